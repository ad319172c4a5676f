// What the dense and sparse writers share. The WebAssembly kernel holds only a limited range of the input's rows at a
// time, called a window. A writer copies the kernel's output, window by window, into one matrix.
import type { DenseMatrix, SparseMatrix } from '../columns/matrix.js';
import type { Dtype, OutputWindow, SparseChunk } from '../kernel/output-window.js';
import type { Plan } from '../plan/compile.js';
import type { ResultBuffers } from './buffers.js';

/** Describes the matrix that a writer is to make. */
export interface WriteJob {
  readonly plan: Plan;
  readonly dtype: Dtype;
  /** The count of input rows. With `handleInvalid: 'skip'` the result can have fewer. */
  readonly rows: number;
  readonly buffers: ResultBuffers;
}

/** The fields of a Matrix that depend on its layout. */
export type MatrixArrays =
  Pick<DenseMatrix, 'layout' | 'order' | 'values'> | Pick<SparseMatrix, 'layout' | 'values' | 'indices' | 'indptr'>;

/** Copies the kernel's output to its place in a result. */
export interface MatrixWriter {
  /** Encodes the first `rows` rows of the window, and stores them as the result's rows from `at` on. */
  write(output: OutputWindow, rows: number, at: number): void;
  /** Returns the arrays, trimmed to the `numRows` rows that were written. */
  finish(numRows: number): MatrixArrays;
}

/**
 * Encodes the window's rows as CSR chunks, and visits each. `first` counts the rows before the chunk. A chunk is a view
 * of the kernel's memory, and is valid only during its visit.
 * @param stored The index that the first chunk will be copied to. It matters only for speed.
 */
export function eachSparseChunk(
  output: OutputWindow,
  rows: number,
  dtype: Dtype,
  visit: (chunk: SparseChunk, first: number) => void,
  stored = 0,
): void {
  for (let first = 0, at = stored; first < rows; ) {
    const chunk = output.sparseRows(first, rows - first, dtype, at);
    at += chunk.values.length;
    visit(chunk, first);
    first += chunk.rows;
  }
}
