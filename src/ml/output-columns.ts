// The columns that models add to a table. They are all built here, for `transform` and for files alike, so that the
// same values get the same type, metadata and nulls wherever they go.
import type { Field, Table } from 'apache-arrow';
import { Int32, makeData } from '../columns/arrow.js';
import { denseVectorType, doublesToArrow, vectorsToArrow } from '../columns/arrow-output.js';
import type { Column } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import type { Matrix } from '../columns/matrix.js';
import { type Attribute, vectorMlAttr } from '../columns/ml-attr.js';
import { outputField } from '../columns/output-field.js';
import { plainToArrow } from '../columns/plain-to-arrow.js';
import { extendTable, type NewColumn, partsOf } from '../columns/table-parts.js';
import { takeRows } from '../columns/take.js';

/** A class of a response, in the response's own type. */
export type ClassValue = string | number | boolean;

/** A column of doubles, with no nulls. It shares the memory of `values`. */
export function numberColumn(name: string, values: Float64Array, mlAttr?: string): NewColumn {
  return {
    field: outputField(name, undefined, mlAttr),
    chunk: (from, to) => doublesToArrow(values.subarray(from, to)),
  };
}

const nominalMlAttr = (numClasses: number): string => JSON.stringify({ type: 'nominal', num_vals: numClasses });

/** A column of 32-bit integers, with no nulls, which may be the numbers of classes. It shares the memory of `values`. */
export function integerColumn(name: string, values: Int32Array, numClasses?: number): NewColumn {
  const type = new Int32();
  return {
    field: outputField(name, type, numClasses === undefined ? undefined : nominalMlAttr(numClasses)),
    chunk: (from, to) => makeData({ type, data: values.subarray(from, to) }),
  };
}

/** A classifier's predictions as class numbers from 0, marked as nominal as Spark marks them. */
export function classIndexColumn(name: string, classes: Float64Array, numClasses: number): NewColumn {
  return numberColumn(name, classes, nominalMlAttr(numClasses));
}

/** A classifier's predictions as values of the response. Each of `classes` is an index into `labels`. */
export function classValueColumn(name: string, classes: Uint32Array, labels: readonly ClassValue[]): NewColumn {
  const origin = { column: name, firstRow: 0 };
  const [values] = plainToArrow(labels, origin);
  return {
    field: outputField(name, values.type),
    chunk: (from, to) => takeRows(values, classes.subarray(from, to), origin),
  };
}

/** A column of dense vectors of `numCols` numbers each. It shares the memory of `values`, which go row by row. */
export function vectorColumn(
  name: string,
  values: Float64Array,
  numCols: number,
  cells?: readonly Attribute[],
): NewColumn {
  return {
    field: outputField(name, denseVectorType(numCols), vectorMlAttr(numCols, cells)),
    chunk: (from, to) => vectorsToArrow({ layout: 'dense', numCols, values }, from, to),
  };
}

/** The rows of a dense or CSR matrix as a column of vectors. The field's type must match the layout. */
export function matrixColumn(field: Field, matrix: Matrix): NewColumn {
  return { field, chunk: (from, to) => vectorsToArrow(matrix, from, to) };
}

/**
 * The label of encoded rows. A matrix has NaN for both a null and a NaN, so the response is asked which it was.
 * @param firstRow is the number that `matrix.rowIndex` gives the response's first row.
 */
export function labelColumn(field: Field, matrix: Matrix, response: Column, firstRow = 0): NewColumn {
  const label = matrix.label as Float64Array;
  const isNull = (row: number): boolean =>
    Number.isNaN(label[row]) && response.valueAt(matrix.rowIndex[row] - firstRow) === null;
  return {
    field,
    chunk(from, to) {
      const values = label.subarray(from, to);
      return doublesToArrow(values, values.includes(Number.NaN) ? (row) => isNull(from + row) : undefined);
    },
  };
}

/** The rows of `frame` that `rowIndex` lists, with new columns. As in Spark, one with an empty name is left out. */
export function withOutputs(frame: Frame, rowIndex: Uint32Array, columns: readonly NewColumn[]): Table {
  return extendTable(
    partsOf(frame),
    rowIndex,
    columns.filter(({ field }) => field.name !== ''),
  );
}
