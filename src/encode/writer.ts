import type { DenseMatrix, SparseMatrix } from '../columns/matrix.js';
import type { Dtype, OutputWindow, SparseChunk } from '../kernel/output-window.js';
import type { Plan } from '../plan/compile.js';
import type { Buffers } from './buffers.js';

/** One result to be made. */
export interface Job {
  readonly plan: Plan;
  readonly dtype: Dtype;
  /** The count of source rows. Under `skip` the result can have fewer. */
  readonly rows: number;
  readonly buffers: Buffers;
}

export type Cells =
  Pick<DenseMatrix, 'layout' | 'order' | 'values'> | Pick<SparseMatrix, 'layout' | 'values' | 'indices' | 'indptr'>;

/** Copies the kernel's output to its place in a result. */
export interface Writer {
  /** Takes the first `rows` rows of the window, which become the result's rows from `at` on. */
  write(output: OutputWindow, rows: number, at: number): void;
  finish(numRows: number): Cells;
}

/** Visits the window's rows as CSR chunks. `first` counts the rows before the chunk. */
export function eachSparseChunk(
  output: OutputWindow,
  rows: number,
  dtype: Dtype,
  visit: (chunk: SparseChunk, first: number) => void,
): void {
  for (let first = 0; first < rows; ) {
    const chunk = output.sparseRows(first, rows - first, dtype);
    visit(chunk, first);
    first += chunk.rows;
  }
}
