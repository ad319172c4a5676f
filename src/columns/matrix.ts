import type { Dtype } from '../kernel/output-window.js';

export type ValuesOf<D extends Dtype> = D extends 'float32' ? Float32Array : Float64Array;

interface MatrixBase<Values> {
  numRows: number;
  numCols: number;
  values: Values;
  /** Present where the data has the response. A missing value is NaN. */
  label?: Float64Array;
  /** Present where the formula has `offset()`. */
  offset?: Float64Array;
  /** The source row of each row, counted across batches. */
  rowIndex: Uint32Array;
}

/** Every cell, row after row or column after column. */
export interface DenseMatrix<Values = Float64Array | Float32Array> extends MatrixBase<Values> {
  layout: 'dense';
  order: 'row' | 'column';
}

/** Compressed sparse rows or columns, as SciPy has them. Indices are sorted, and no zero is stored. */
export interface SparseMatrix<Values = Float64Array | Float32Array> extends MatrixBase<Values> {
  layout: 'csr' | 'csc';
  indptr: Int32Array;
  indices: Int32Array;
}

/** Encoded rows. It is plain data, so it survives `postMessage`. */
export type Matrix = DenseMatrix | SparseMatrix;

export type Layout = Matrix['layout'];

/** The kind of matrix that a layout and a dtype give. */
export type MatrixFor<L extends Layout, D extends Dtype> = L extends 'dense'
  ? DenseMatrix<ValuesOf<D>>
  : SparseMatrix<ValuesOf<D>>;

/** The `rowIndex` of a table that lost no row. */
export function allRows(count: number): Uint32Array {
  return new Uint32Array(count).map((_, row) => row);
}
