import { formatCount, LIMITS, RFormulaError } from '../errors.js';
import type { OutputWindow, Values } from '../kernel/output-window.js';
import { type Cells, eachSparseChunk, type Job, type Writer } from './writer.js';

/** Room that is never written costs only addresses, so up to this many cells are taken on the chance of needing them. */
const MOST_CELLS_ON_TRUST = 2 ** 27;
/** A vector's size says little of how many cells it stores. */
const GUESSED_CELLS_PER_ROW = 32;
const GROWTH = 1.25;

export function checkStoredValues(count: number): void {
  if (count <= LIMITS.storedValues) return;
  const message = `The sparse result would store more than ${formatCount(LIMITS.storedValues)} values. Stream the rows with encodeBatches.`;
  throw new RFormulaError('LIMIT', message);
}

export class CsrWriter implements Writer {
  private readonly indptr: Int32Array;
  private indices: Int32Array;
  private values: Values;
  private count = 0;

  constructor(private readonly job: Job) {
    const { plan, rows, dtype, buffers } = job;
    const perRow = plan.cells.length > 0 ? Math.min(plan.mostPerRow, GUESSED_CELLS_PER_ROW) : plan.mostPerRow;
    const capacity = Math.min(rows * perRow, MOST_CELLS_ON_TRUST);
    this.indptr = buffers.take('indptr', Int32Array, rows + 1);
    this.indices = buffers.take('indices', Int32Array, capacity);
    this.values = buffers.values(dtype, capacity);
    this.indptr[0] = 0;
  }

  write(output: OutputWindow, rows: number, at: number): void {
    eachSparseChunk(output, rows, this.job.dtype, ({ rows: chunkRows, rowEnds, indices, values }, first) => {
      const { count } = this;
      const end = count + values.length;
      if (end > this.values.length || end > this.indices.length) this.grow(end, at + first + chunkRows);
      this.indices.set(indices, count);
      this.values.set(values, count);
      copyShifted(rowEnds, chunkRows, count, this.indptr, at + first + 1);
      this.count = end;
    });
  }

  finish(numRows: number): Cells {
    const { indptr, indices, values, count } = this;
    return {
      layout: 'csr',
      indptr: indptr.subarray(0, numRows + 1),
      indices: indices.subarray(0, count),
      values: values.subarray(0, count),
    };
  }

  /** Expects the remaining rows to be like those so far, but does not trust a few rows with gigabytes. */
  private grow(needed: number, rowsDone: number): void {
    checkStoredValues(needed);
    const { plan, rows, dtype, buffers } = this.job;
    const expected = Math.ceil((GROWTH * needed * rows) / rowsDone);
    const capacity = Math.min(
      expected,
      Math.max(2 * needed, MOST_CELLS_ON_TRUST),
      rows * plan.mostPerRow,
      LIMITS.storedValues,
    );
    const { indices, values, count } = this;
    this.indices = buffers.take('indices', Int32Array, capacity);
    this.values = buffers.values(dtype, capacity);
    this.indices.set(indices.subarray(0, count));
    this.values.set(values.subarray(0, count));
  }
}

function copyShifted(source: Int32Array, count: number, shift: number, target: Int32Array, at: number): void {
  for (let index = 0; index < count; index++) target[at + index] = source[index] + shift;
}

/** CSC takes two passes over the rows: running the kernel again is cheaper than the memory for a CSR copy. */
export class CscWriter implements Writer {
  /** While cells are placed, `indptr[c]` is where the next cell of column `c` goes. */
  private readonly indptr: Int32Array;
  private readonly indices: Int32Array;
  private readonly values: Values;

  /** @param runPass runs all the rows through a function like `write`. */
  constructor(
    private readonly job: Job,
    runPass: (write: Writer['write']) => void,
  ) {
    const { plan, dtype, buffers } = job;
    const indptr = buffers.zeroed('indptr', buffers.take('indptr', Int32Array, plan.width + 1), plan.width + 1);
    let count = 0;
    runPass((output, rows) =>
      eachSparseChunk(output, rows, dtype, ({ indices }) => {
        count += indices.length;
        checkStoredValues(count);
        for (let cell = 0; cell < indices.length; cell++) indptr[indices[cell] + 1]++;
      }),
    );
    for (let column = 0; column < plan.width; column++) indptr[column + 1] += indptr[column];
    this.indptr = indptr;
    this.indices = buffers.take('indices', Int32Array, count).subarray(0, count);
    this.values = buffers.values(dtype, count).subarray(0, count);
  }

  write(output: OutputWindow, rows: number, at: number): void {
    const { indptr, indices, values } = this;
    eachSparseChunk(output, rows, this.job.dtype, (chunk, first) => {
      for (let row = 0, cell = 0; row < chunk.rows; row++) {
        for (const end = chunk.rowEnds[row]; cell < end; cell++) {
          const to = indptr[chunk.indices[cell]]++;
          indices[to] = at + first + row;
          values[to] = chunk.values[cell];
        }
      }
    });
  }

  finish(): Cells {
    const { indptr, indices, values } = this;
    // Each entry has moved on to the start of the next column.
    indptr.copyWithin(1, 0)[0] = 0;
    return { layout: 'csc', indptr, indices, values };
  }
}
