// Assembles a CSR or CSC matrix from the kernel's output.
//
// The kernel gives the cells that are not zero, row by row, in chunks of a few rows. How many there will be in all is
// not known in advance, and CSC needs them in another order than they come in.
//
// For example, `~ x + c - 1` gives the matrix below. Suppose that it comes in two chunks:
//
//     x  c         x  c_a  c_b
//     2  a         2   1    0      chunk 1:  rowEnds 2 3   indices 0 1 2   values 2 1 1
//     0  b         0   0    1
//     5  a         5   1    0      chunk 2:  rowEnds 2     indices 0 1     values 5 1
//
// CSR appends each chunk to arrays of a guessed size, which grow if need be. A chunk's `rowEnds` count from its own
// start, so the cells before it are added: the 2 of chunk 2 becomes 3 + 2 = 5.
//
//     indptr 0 2 3 5   indices 0 1 2 0 1   values 2 1 1 5 1
//
// CSC encodes the rows twice. The first pass counts the cells of each column (2, 2 and 1), and the running sums say
// where each column starts. The second pass puts each cell in the next free place of its column.
//
//     indptr 0 2 4 5   indices 0 2 0 2 1   values 2 5 1 1 1
import { formatCount, LIMITS, RFormulaError } from '../errors.js';
import type { OutputWindow, SparseChunk, Values } from '../kernel/output-window.js';
import type { SequentialArray } from './sequential-array.js';
import { eachSparseChunk, type MatrixArrays, type MatrixWriter, type WriteJob } from './writer.js';

/** The most cells to allocate on a guess. Memory that is never written costs only address space. */
const MAX_SPECULATIVE_CELLS = 2 ** 27;
/** Caps the first guess for a plan with vectors, since a vector's size says little about how many cells it stores. */
const GUESSED_CELLS_PER_ROW = 32;
/** When the arrays grow, they get this many times the estimated need. */
const GROWTH_MARGIN = 1.25;

/** Throws if a sparse matrix would store more values than the limit allows. */
export function checkStoredValues(count: number): void {
  if (count <= LIMITS.storedValues) return;
  const message = `The sparse result would store more than ${formatCount(LIMITS.storedValues)} values. Stream the rows with encodeBatches.`;
  throw new RFormulaError('LIMIT', message);
}

/** Writes a CSR matrix in one pass over the rows. */
export class CsrWriter implements MatrixWriter {
  private readonly indptr: Int32Array;
  private indices: SequentialArray<Int32Array>;
  private values: SequentialArray<Values>;
  /** The count of cells stored so far. */
  private count = 0;

  constructor(private readonly job: WriteJob) {
    const { plan, rows, buffers } = job;
    const perRow = plan.cells.length > 0 ? Math.min(plan.maxPerRow, GUESSED_CELLS_PER_ROW) : plan.maxPerRow;
    const capacity = Math.min(rows * perRow, MAX_SPECULATIVE_CELLS);
    this.indptr = buffers.take('indptr', Int32Array, rows + 1);
    [this.indices, this.values] = this.arraysFor(capacity);
    this.indptr[0] = 0;
  }

  write(output: OutputWindow, rows: number, at: number): void {
    const append = ({ rows: chunkRows, rowEnds, indices, values }: SparseChunk, first: number): void => {
      const { count } = this;
      const end = count + values.length;
      if (end > this.values.capacity || end > this.indices.capacity) this.grow(end, at + first + chunkRows);
      this.indices.write(indices, count);
      this.values.write(values, count);
      copyShifted(rowEnds, chunkRows, count, this.indptr, at + first + 1);
      this.count = end;
    };
    eachSparseChunk(output, rows, this.job.dtype, append, this.count);
  }

  finish(numRows: number): MatrixArrays {
    const { indptr, indices, values, count } = this;
    return {
      layout: 'csr',
      indptr: indptr.subarray(0, numRows + 1),
      indices: indices.finish(count),
      values: values.finish(count),
    };
  }

  private arraysFor(cells: number): [SequentialArray<Int32Array>, SequentialArray<Values>] {
    const { dtype, buffers } = this.job;
    return [
      buffers.sequential('indices', buffers.take('indices', Int32Array, cells)),
      buffers.sequential('values', buffers.values(dtype, cells)),
    ];
  }

  /**
   * Enlarges the arrays to hold at least `needed` cells. It assumes that the remaining rows are like those so far, but
   * limits the step, so that a few dense rows at the start cannot cause gigabytes to be allocated.
   */
  private grow(needed: number, rowsDone: number): void {
    checkStoredValues(needed);
    const { plan, rows } = this.job;
    const expected = Math.ceil((GROWTH_MARGIN * needed * rows) / rowsDone);
    const capacity = Math.min(
      expected,
      Math.max(2 * needed, MAX_SPECULATIVE_CELLS),
      rows * plan.maxPerRow,
      LIMITS.storedValues,
    );
    const { indices, values, count } = this;
    [this.indices, this.values] = this.arraysFor(capacity);
    this.indices.write(indices.finish(count), 0);
    this.values.write(values.finish(count), 0);
  }
}

function copyShifted(source: Int32Array, count: number, shift: number, target: Int32Array, at: number): void {
  for (let index = 0; index < count; index++) target[at + index] = source[index] + shift;
}

/** Writes a CSC matrix in two passes over the rows. Running the kernel again is cheaper than holding a CSR copy. */
export class CscWriter implements MatrixWriter {
  /** While cells are placed, `indptr[c]` is where the next cell of column `c` goes. */
  private readonly indptr: Int32Array;
  private readonly indices: Int32Array;
  private readonly values: Values;

  /**
   * Runs the first pass, which counts the cells of each column.
   *
   * @param runPass Encodes all the rows, and passes each window of them to the given function.
   */
  constructor(
    private readonly job: WriteJob,
    runPass: (write: MatrixWriter['write']) => void,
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

  finish(): MatrixArrays {
    const { indptr, indices, values } = this;
    // Each entry has advanced to the start of the next column, so shifting them right by one restores the starts.
    indptr.copyWithin(1, 0)[0] = 0;
    return { layout: 'csc', indptr, indices, values };
  }
}
