// Reads the features column of a table, for a model to train on or to score.

import { ArrowFrame } from '../columns/arrow-frame.js';
import { denseToSparse } from '../columns/dense-to-sparse.js';
import type { Frame } from '../columns/frame.js';
import { allRows, type SparseMatrix } from '../columns/matrix.js';
import { vectorAttributes } from '../columns/ml-attr.js';
import { sparseView } from '../columns/sparse-view.js';
import type { VectorValue } from '../columns/vector-chunks.js';
import { formatCount, quote, RFormulaError } from '../errors.js';
import { NameFinder } from '../formula/name-finder.js';
import { readVectors } from './matrix-of.js';
import { checkFinite, checkLabels, noRowsError } from './row-checks.js';
import { statedVectorSize } from './vector-size.js';

/** Features as a CSR matrix of doubles, which is the form in which every model takes them. */
export type FeatureRows = SparseMatrix<Float64Array>;

/** Reads a vector column. It throws unless all the values are finite, and each vector has `width` of them, if given. */
export function readFeatureRows(
  frame: Frame,
  featuresCol: string,
  width: number | undefined,
  labelCol?: string,
): FeatureRows {
  const column = new NameFinder(frame).require(featuresCol);
  const rows = readAnyFeatureRows(frame, column, width, labelCol);
  checkFinite(rows, (feature) => ({ name: cellName(frame, column, feature), column }));
  return rows;
}

/** The name of one cell of a vector column: that in its metadata, or else the column's with the cell's index. */
export function cellName(frame: Frame, featuresCol: string, feature: number): string {
  const info = frame.describe(new NameFinder(frame).require(featuresCol));
  return vectorAttributes(info).cells.find(({ idx }) => idx === feature)?.name ?? `${info.name}_${feature}`;
}

/** Like `readFeatureRows`, but the values may be NaN or infinite. */
export function readAnyFeatureRows(
  frame: Frame,
  featuresCol: string,
  width: number | undefined,
  labelCol?: string,
): FeatureRows {
  const column = new NameFinder(frame).require(featuresCol);
  const rows =
    rowsOfOutput(frame, column, labelCol) ?? (readVectors(frame, column, labelCol, { layout: 'csr' }) as FeatureRows);
  if (width !== undefined && rows.numCols !== width) {
    const message = `The vectors in column ${quote(column)} have length ${formatCount(rows.numCols)}, but the model was trained on ${formatCount(width)} features.`;
    throw new RFormulaError('VECTOR_LENGTH', message, { column });
  }
  return rows;
}

const FIRST_ROW = new Uint32Array(1);

/** One vector as a matrix of one row. It is undefined where reading the vector from a table would throw. */
export function rowOfVector(
  vector: VectorValue | undefined,
  width: number,
  takesNonFinite = false,
): FeatureRows | undefined {
  if (vector?.size !== width) return undefined;
  const { values } = vector;
  if (!takesNonFinite) for (let at = 0; at < values.length; at++) if (!Number.isFinite(values[at])) return undefined;
  const indptr = new Int32Array(2);
  indptr[1] = values.length;
  const indices = vector.indices ?? denseIndices(width);
  return { layout: 'csr', numRows: 1, numCols: width, values, indptr, indices, rowIndex: FIRST_ROW };
}

let ascending = new Int32Array();

/** The indices of a dense vector. All callers share them, since a new array for each row would be slow. */
function denseIndices(width: number): Int32Array {
  if (ascending.length < width) ascending = new Int32Array(width).map((_, index) => index);
  return ascending.length === width ? ascending : ascending.subarray(0, width);
}

/** The fast way to the rows, for a column that is laid out as a formula's output is. Sparse rows are not copied. */
function rowsOfOutput(frame: Frame, column: string, labelCol: string | undefined): FeatureRows | undefined {
  const info = frame.describe(column);
  const chunks = frame instanceof ArrowFrame && info.type === 'vector' ? frame.columnData(column) : [];
  const cells = (chunks.length === 1 ? sparseView(chunks[0]) : undefined) ?? denseToSparse(chunks);
  if (!cells || (statedVectorSize(info) ?? cells.numCols) !== cells.numCols) return undefined;
  const { numRows } = frame;
  const rows: FeatureRows = { layout: 'csr', numRows, ...cells, rowIndex: allRows(numRows) };
  return labelCol === undefined ? rows : { ...rows, label: readNumberColumn(frame, labelCol) };
}

/** Reads the features and the labels, of at least one row. With `binary`, each label must be 0 or 1. */
export function readLabelledRows(
  frame: Frame,
  columns: { featuresCol: string; labelCol: string },
  binary: boolean,
  width?: number,
): FeatureRows {
  if (frame.numRows === 0) throw noRowsError(columns.labelCol);
  const name = requireLabelColumn(frame, columns.labelCol);
  const rows = readFeatureRows(frame, columns.featuresCol, width, name);
  checkLabels(rows, name, binary);
  return rows;
}

/** The label column's name as the data spells it. It throws unless the column is there, and holds numbers. */
export function requireLabelColumn(frame: Frame, labelCol: string): string {
  return requireNumbers(frame, labelCol, 'a label must be a number. RFormula indexes a string response');
}

function requireNumbers(frame: Frame, column: string, demand: string): string {
  const { name, type, holds } = frame.describe(new NameFinder(frame).require(column));
  if (['number', 'boolean', 'null'].includes(type)) return name;
  throw new RFormulaError('COLUMN_TYPE', `Column ${quote(name)} holds ${holds}, but ${demand}.`, { column: name });
}

/** Reads each row's weight or offset. It throws on one that is missing or infinite, and on a negative weight. */
export function readRowNumbers(frame: Frame, name: string, noun: 'weight' | 'offset'): Float64Array {
  const column = requireNumbers(frame, name, `each ${noun} must be a number`);
  const values = readNumberColumn(frame, column);
  const isWeight = noun === 'weight';
  const row = values.findIndex((value) => !Number.isFinite(value) || (isWeight && value < 0));
  if (row < 0) return values;
  const found = Number.isNaN(values[row]) ? 'missing' : values[row];
  const message = `Row ${row}: the ${noun} in column ${quote(column)} is ${found}, but it must be a finite number${isWeight ? ' from 0 up' : ''}.`;
  throw new RFormulaError('MISSING_VALUE', message, { column, row });
}

/** Copies a column of numbers or booleans. A null becomes NaN. */
export function readNumberColumn(frame: Frame, name: string): Float64Array {
  const values = new Float64Array(frame.numRows);
  frame.column(name).readNumbers(0, frame.numRows, values, 0);
  return values;
}

/** The places of the labels that are not missing. */
export function rowsWithLabel(labels: Float64Array): Uint32Array {
  return allRows(labels.length).filter((row) => !Number.isNaN(labels[row]));
}

/** Copies the rows at these ascending places. */
export function selectRows(rows: FeatureRows, places: Uint32Array): FeatureRows {
  const indptr = new Int32Array(places.length + 1);
  const [indices, values] = [new Int32Array(rows.indices.length), new Float64Array(rows.values.length)];
  let length = 0;
  for (let at = 0; at < places.length; at++) {
    for (let cell = rows.indptr[places[at]]; cell < rows.indptr[places[at] + 1]; cell++) {
      indices[length] = rows.indices[cell];
      values[length++] = rows.values[cell];
    }
    indptr[at + 1] = length;
  }
  const pick = (perRow?: Float64Array): Float64Array | undefined =>
    perRow && new Float64Array(places).map((place) => perRow[place]);
  return {
    ...rows,
    numRows: places.length,
    indptr,
    indices: indices.subarray(0, length),
    values: values.subarray(0, length),
    rowIndex: places.map((place) => rows.rowIndex[place]),
    label: pick(rows.label),
    offset: pick(rows.offset),
  };
}
