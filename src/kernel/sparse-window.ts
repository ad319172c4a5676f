import { Block, type Kernel } from './kernel.js';

/** The arrays of rows in CSR form. */
export interface CsrRows {
  readonly numRows: number;
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/** The most rows in a window. */
export const SPARSE_WINDOW_ROWS = 1024;
const WINDOW_CELLS = 2 ** 13;

/** Passes sparse rows through a kernel, a few at a time. `starts` keeps the offsets of the whole matrix. */
export class SparseWindow {
  readonly starts: Block<Int32Array>;
  readonly indices: Block<Int32Array>;
  readonly values: Block<Float64Array>;

  constructor(kernel: Kernel) {
    this.starts = new Block(kernel, Int32Array, SPARSE_WINDOW_ROWS + 1);
    this.indices = new Block(kernel, Int32Array, WINDOW_CELLS);
    this.values = new Block(kernel, Float64Array, WINDOW_CELLS);
  }

  /** Copies the rows in a window at a time, and calls `visit` for each window. The blocks may move between calls. */
  forEach({ numRows, indptr, indices, values }: CsrRows, visit: (first: number, rows: number) => void): void {
    for (let first = 0; first < numRows; ) {
      let rows = Math.min(SPARSE_WINDOW_ROWS, numRows - first);
      while (rows > 1 && indptr[first + rows] - indptr[first] > WINDOW_CELLS) rows >>= 1;
      const [from, to] = [indptr[first], indptr[first + rows]];
      this.indices.reserve(to - from);
      this.values.reserve(to - from);
      this.starts.view.set(indptr.subarray(first, first + rows + 1));
      this.indices.view.set(indices.subarray(from, to));
      this.values.view.set(values.subarray(from, to));
      visit(first, rows);
      first += rows;
    }
  }
}
