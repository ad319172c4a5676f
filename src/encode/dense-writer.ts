// Assembles a dense matrix from the kernel's output.
//
// The kernel encodes a few rows at a time into its own memory, but the caller wants one array for all rows, in row or
// column order. And the array must be allocated before we know how many rows `handleInvalid: 'skip'` will drop. So it
// is sized for every input row, each chunk of output is copied to its place, and the array is trimmed at the end.
//
// For example, `~ x + c - 1` under `skip` turns four input rows into three:
//
//     x     c         x  c_a  c_b
//     2     a         2   1    0
//     null  a         (skipped)
//     0     b         0   0    1
//     5     a         5   1    0
//
// In row order, a chunk takes one copy, and the unused cells (.) are all at the end. In column order, a chunk takes one
// copy for each column. Every column then ends in a gap, which `finish` closes:
//
//     order    after write                    after finish
//     row      2 1 0  0 0 1  5 1 0  . . .     2 1 0  0 0 1  5 1 0
//     column   2 0 5 .  1 0 1 .  0 1 0 .      2 0 5  1 0 1  0 1 0
//
// For a plan with vectors, or a very wide one, the kernel makes only sparse rows. Then the array starts as zeros, and
// each stored cell is scattered to its place.
import { formatCount, LIMITS, RFormulaError } from '../errors.js';
import { OutputWindow, type Values } from '../kernel/output-window.js';
import type { SequentialArray } from './sequential-array.js';
import { eachSparseChunk, type MatrixArrays, type MatrixWriter, type WriteJob } from './writer.js';

const GIB = 2 ** 30;

/** Writes a dense matrix in row or column order. The constructor throws if it would take more than 4 GiB. */
export class DenseWriter implements MatrixWriter {
  private readonly values: Values;
  /** True if the kernel makes sparse rows for this plan, which `scatter` then spreads out. */
  private readonly scatters: boolean;
  /** Stands in for `values` when whole rows are written one after another. */
  private readonly sequential: SequentialArray<Values> | undefined;

  constructor(
    private readonly job: WriteJob,
    private readonly order: 'row' | 'column',
  ) {
    const { plan, rows, dtype, buffers } = job;
    const cells = rows * plan.width;
    const bytes = cells * (dtype === 'float32' ? Float32Array : Float64Array).BYTES_PER_ELEMENT;
    if (bytes > LIMITS.denseBytes) {
      const message =
        `A dense result of ${formatCount(rows)} rows and ${formatCount(plan.width)} features would take ${(bytes / GIB).toFixed(1)} GiB; the limit is 4 GiB. ` +
        `Ask for sparse output (layout: 'csr'), or stream the rows with encodeBatches.`;
      throw new RFormulaError('LIMIT', message);
    }
    this.scatters = plan.cells.length > 0 || plan.width > OutputWindow.MAX_DENSE_WIDTH;
    const values = buffers.values(dtype, cells);
    this.values = this.scatters ? buffers.zeroed('values', values, cells) : values;
    if (!this.scatters && order === 'row') this.sequential = buffers.sequential('values', values);
  }

  write(output: OutputWindow, rows: number, at: number): void {
    if (this.job.plan.width === 0) return;
    if (this.scatters) this.scatter(output, rows, at);
    else if (this.sequential) this.copyRows(output, rows, at, this.sequential);
    else this.copyColumns(output, rows, at);
  }

  finish(numRows: number): MatrixArrays {
    const { plan, rows } = this.job;
    // Skipped rows left a gap at the end of each column.
    if (this.order === 'column' && numRows < rows) {
      for (let column = 1; column < plan.width; column++) {
        this.values.copyWithin(column * numRows, column * rows, column * rows + numRows);
      }
    }
    const cells = numRows * plan.width;
    return {
      layout: 'dense',
      order: this.order,
      values: this.sequential?.finish(cells) ?? this.values.subarray(0, cells),
    };
  }

  private copyRows(output: OutputWindow, rows: number, at: number, out: SequentialArray<Values>): void {
    for (let first = 0; first < rows; ) {
      const chunk = output.denseRows(first, rows - first, this.job.dtype);
      out.write(chunk.values, (at + first) * this.job.plan.width);
      first += chunk.rows;
    }
  }

  private copyColumns(output: OutputWindow, rows: number, at: number): void {
    const { width } = this.job.plan;
    for (let first = 0; first < rows; ) {
      const chunk = output.denseColumns(first, rows - first, this.job.dtype);
      // The kernel pads its columns, so they can be longer than `chunk.rows`.
      const columnRows = chunk.values.length / width;
      for (let column = 0, from = 0; column < width; column++, from += columnRows) {
        this.values.set(chunk.values.subarray(from, from + chunk.rows), column * this.job.rows + at + first);
      }
      first += chunk.rows;
    }
  }

  private scatter(output: OutputWindow, rows: number, at: number): void {
    const [rowStep, columnStep] = this.order === 'row' ? [this.job.plan.width, 1] : [1, this.job.rows];
    const out = this.values;
    eachSparseChunk(output, rows, this.job.dtype, ({ rows: chunkRows, rowEnds, indices, values }, first) => {
      for (let row = 0, cell = 0; row < chunkRows; row++) {
        const rowStart = (at + first + row) * rowStep;
        for (const end = rowEnds[row]; cell < end; cell++) out[rowStart + indices[cell] * columnStep] = values[cell];
      }
    });
  }
}
