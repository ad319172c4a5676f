// Converts a table's features, label and offset columns to a matrix, for the libsvm, npy and npz formats.
import { type Data, Type } from 'apache-arrow';
import type { ArrowFrame } from '../../columns/arrow-frame.js';
import { cellError, NULL_VECTOR, type Origin } from '../../columns/column.js';
import type { Matrix } from '../../columns/matrix.js';
import { vectorMlAttr } from '../../columns/ml-attr.js';
import { arrowNumberChunk } from '../../columns/number-chunks.js';
import { isBigIntArray } from '../../columns/to-double.js';
import { arrowVectorChunk } from '../../columns/vector-chunks.js';
import { quote, RFormulaError } from '../../errors.js';
import type { FormatName } from './format-names.js';
import type { OutputRows, OutputShape } from './output.js';
import type { VectorColumn } from './vector-columns.js';

/** The numeric columns that each format can hold in addition to the features. */
const NUMBER_COLUMNS: Partial<Record<FormatName, readonly string[]>> = { libsvm: ['label'], npz: ['label', 'offset'] };

/**
 * Returns a table's output shape, and a function that converts its chunks to a matrix. The features are the vector
 * column named "features", or else the first vector column. Throws if the format would lose any column.
 */
export function matrixColumns(
  table: ArrowFrame,
  vectors: readonly VectorColumn[],
  format: FormatName,
  layout: 'dense' | 'csr',
): { shape: OutputShape; rowsOf(columns: readonly Data[], firstRow: number): OutputRows } {
  const features = vectors.find(({ name }) => name === 'features') ?? vectors[0];
  if (!features) {
    const message = `${format} holds a matrix, but the data has no column of vectors. Transform it with a model first, or write Parquet or CSV.`;
    throw new RFormulaError('COLUMN_NOT_FOUND', message, { column: 'features' });
  }
  const names = table.names();
  const allowed = NUMBER_COLUMNS[format] ?? [];
  const isNumbers = (name: string): boolean => ['number', 'null'].includes(table.describe(name).type);
  const lost = names.filter((name) => name !== features.name && !(allowed.includes(name) && isNumbers(name)));
  if (lost.length > 0) {
    const others = allowed.length > 0 ? ` and numbers called ${allowed.map((name) => quote(name)).join(' and ')}` : '';
    const message =
      `${format} holds only ${quote(features.name)}${others}, so ${lost.map((name) => quote(name)).join(', ')} would be lost. ` +
      'Select the columns that it holds, or write Parquet or CSV.';
    throw new RFormulaError('COLUMN_TYPE', message, { column: lost[0] });
  }
  const columnIndexOf = (name: string): number => (name === features.name ? -1 : names.indexOf(name));
  const [result, offset] = ['label', 'offset'].map((name) => table.schema.fields[columnIndexOf(name)]);
  const mlAttr = (): string => vectorMlAttr(features.width);
  return {
    shape: { kept: [], result, offset, vectors: { ...features, layout, dtype: 'float64', mlAttr } },
    rowsOf(columns, firstRow) {
      const { length } = columns[0];
      for (const [at, column] of names.entries()) checkFitsDoubles(columns[at], column);
      const [label, offset] = ['label', 'offset'].map((column) => {
        const data = columns[columnIndexOf(column)];
        return data && numbersOf(data, { column, firstRow });
      });
      const origin = { column: features.name, firstRow };
      const cells = sparseCells(columns[names.indexOf(features.name)], origin, layout === 'dense');
      const rowIndex = new Uint32Array(length).map((_, row) => firstRow + row);
      const common = { numRows: length, numCols: features.width, label, offset, rowIndex };
      const matrix: Matrix =
        layout === 'csr'
          ? { ...common, ...cells, layout }
          : { ...common, layout, order: 'row', values: denseValues(cells, features.width) };
      return { length, columns: [], matrix };
    },
  };
}

/** Throws if the column has a 64-bit integer that a double cannot hold exactly. */
function checkFitsDoubles({ typeId, values, children, length }: Data, column: string): void {
  for (const child of children) checkFitsDoubles(child, column);
  if (typeId !== Type.Int || !isBigIntArray(values)) return;
  const rounded = values.subarray(0, length).find((value: bigint) => BigInt(Number(value)) !== value);
  if (rounded === undefined) return;
  const message = `Column ${quote(column)} holds ${rounded}, which a matrix of doubles would round. Write Parquet or CSV.`;
  throw new RFormulaError('COLUMN_TYPE', message, { column });
}

/** Reads a column as doubles. A null becomes NaN, as it does in any matrix. */
function numbersOf(data: Data, origin: Origin): Float64Array {
  const numbers = new Float64Array(data.length).fill(Number.NaN);
  if (data.typeId !== Type.Null) arrowNumberChunk(data, origin).readNumbers(0, data.length, numbers, 0);
  return numbers;
}

/** The arrays of a CSR matrix. */
interface CsrArrays {
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/** Reads a column of vectors as CSR. Throws for a null. `keepsZeros` keeps stored zeros, and so the sign of -0. */
function sparseCells(data: Data, origin: Origin, keepsZeros: boolean): CsrArrays {
  const vectors = arrowVectorChunk(data, origin);
  const missing = (row: number): Error => {
    const message = `the vector in column ${quote(origin.column)} is null, or has a null in it, which a matrix cannot hold. Drop or fill such rows first.`;
    return cellError('MISSING_VALUE', origin, row, message);
  };
  let capacity = 0;
  for (let row = 0; row < data.length; row++) {
    if (vectors.sizeAt(row) === NULL_VECTOR) throw missing(row);
    capacity += vectors.storedAt(row);
  }
  const [indices, values] = [new Int32Array(capacity), new Float64Array(capacity)];
  const indptr = new Int32Array(data.length + 1);
  let stored = 0;
  for (let row = 0; row < data.length; row++) {
    if (vectors.readCells(row, indices, values, stored)) throw missing(row);
    for (let cell = stored, end = stored + vectors.storedAt(row); cell < end; cell++) {
      if (values[cell] === 0 && !keepsZeros) continue;
      indices[stored] = indices[cell];
      values[stored++] = values[cell];
    }
    indptr[row + 1] = stored;
  }
  return { indptr, indices: indices.subarray(0, stored), values: values.subarray(0, stored) };
}

function denseValues({ indptr, indices, values }: CsrArrays, width: number): Float64Array {
  const dense = new Float64Array((indptr.length - 1) * width);
  for (let row = 0; row + 1 < indptr.length; row++)
    for (let cell = indptr[row]; cell < indptr[row + 1]; cell++) dense[row * width + indices[cell]] = values[cell];
  return dense;
}
