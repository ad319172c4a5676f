// The types of the matrices that encoding returns.
import type { Dtype } from '../kernel/output-window.js';

/** The typed array that holds values of a dtype. */
export type ValuesOf<D extends Dtype> = D extends 'float32' ? Float32Array : Float64Array;

/** What every layout of matrix has. */
interface MatrixBase<Values, Labels> {
  /** The count of rows. Under `handleInvalid: 'skip'` it can be less than the input's. */
  numRows: number;
  /** The count of columns, one for each feature. */
  numCols: number;
  /** The cells: all of them in a dense matrix, and those that are not zero in a sparse one. */
  values: Values;
  /** The label of each row. It is present only if the data has the formula's response. A missing value is NaN. */
  label?: Labels;
  /** The sum of each row's `offset()` terms. It is present only if the formula has one. */
  offset?: Labels;
  /** The input row that each row came from, counted from 0 across all batches. Skipped rows leave gaps. */
  rowIndex: Uint32Array;
}

/**
 * A matrix that stores every cell in `values`. It is plain data, and needs no disposing.
 *
 * @example
 * const { values, numCols } = model.encode(table);
 * const cell = values[row * numCols + column];
 */
export interface DenseMatrix<Values = Float64Array | Float32Array, Labels = Float64Array>
  extends MatrixBase<Values, Labels> {
  layout: 'dense';
  /** With `'row'`, a cell is at `row * numCols + column`. With `'column'`, it is at `column * numRows + row`. */
  order: 'row' | 'column';
}

/**
 * A matrix in compressed sparse row (CSR) or column (CSC) form, as in SciPy. Indices are sorted, and no zero is stored.
 * It is plain data, and needs no disposing.
 *
 * @example
 * const { indptr, indices, values } = model.encode(table, { layout: 'csr' });
 * for (let at = indptr[row]; at < indptr[row + 1]; at++) console.log(indices[at], values[at]);
 */
export interface SparseMatrix<Values = Float64Array | Float32Array, Labels = Float64Array>
  extends MatrixBase<Values, Labels> {
  layout: 'csr' | 'csc';
  /** Where each row (CSR) or column (CSC) starts in `indices` and `values`. A last entry gives their length. */
  indptr: Int32Array;
  /** The column (CSR) or row (CSC) of each stored value. */
  indices: Int32Array;
}

/** A dense or sparse matrix of features; `layout` says which. It is plain data, so `postMessage` can send it. */
export type Matrix = DenseMatrix | SparseMatrix;

/** How a matrix is stored: `'dense'`, `'csr'` or `'csc'`. */
export type Layout = Matrix['layout'];

/** The kind of matrix that a layout, a dtype and a label dtype give. */
export type MatrixFor<L extends Layout, D extends Dtype, LD extends Dtype = 'float64'> = L extends 'dense'
  ? DenseMatrix<ValuesOf<D>, ValuesOf<LD>>
  : SparseMatrix<ValuesOf<D>, ValuesOf<LD>>;

/** The `rowIndex` of a table that lost no row. */
export function allRows(count: number): Uint32Array {
  return new Uint32Array(count).map((_, row) => row);
}
