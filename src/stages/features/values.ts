// The values that feature stages read and make: a whole column at a time, in typed arrays.
import { writeDenseIndices } from '../../columns/vector-chunks.js';
import { allocate, formatCount, LIMITS, RFormulaError } from '../../errors.js';

/** A number for each row. */
export interface Numbers {
  /** A missing number is NaN here. */
  readonly values: Float64Array;
  /** Holds 1 for each row that is null. It may be absent if none is. */
  readonly missing?: Uint8Array;
}

/** A vector for each row, all of one size. */
export interface Vectors extends Numbers {
  readonly size: number;
  /** Where each row starts in `values`, and the last ends. Dense vectors have none: each takes `size` values. */
  readonly indptr?: Int32Array;
  /** The cell of each value, ascending within a row. Dense vectors have none. A stored value may be zero. */
  readonly indices?: Int32Array;
}

/** Where a row's values start. They end where those of the next row start. */
export function startOf({ indptr, size }: Vectors, row: number): number {
  return indptr ? indptr[row] : row * size;
}

/** Gives the memory for results. Each array is filled with zeros. */
export interface Memory {
  doubles(length: number): Float64Array;
  integers(length: number): Int32Array;
}

function checked<T>(length: number, make: () => T): T {
  if (length <= LIMITS.storedValues) return allocate('the output of a stage', make);
  const message = `A stage would make ${formatCount(length)} values at once. Transform the data in smaller parts.`;
  throw new RFormulaError('LIMIT', message);
}

/** New arrays, for results that the caller keeps. */
export const NEW_MEMORY: Memory = {
  doubles: (length) => checked(length, () => new Float64Array(length)),
  integers: (length) => checked(length, () => new Int32Array(length)),
};

/** Builds sparse vectors, a row at a time. */
export class SparseBuilder {
  private readonly indptr: Int32Array;
  private readonly indices: Int32Array;
  private readonly values: Float64Array;
  private row = 0;
  private end = 0;

  /** @param capacity is the most values that all the rows together will store. */
  constructor(
    memory: Memory,
    numRows: number,
    private readonly size: number,
    capacity: number,
  ) {
    this.indptr = memory.integers(numRows + 1);
    this.indices = memory.integers(capacity);
    this.values = memory.doubles(capacity);
  }

  /** Stores a cell that comes after all those of the current row. */
  push(index: number, value: number): void {
    this.indices[this.end] = index;
    this.values[this.end++] = value;
  }

  /** Adds to a cell anywhere in the current row. It is quick as long as the row has few cells after that one. */
  add(index: number, value: number): void {
    const { indices, values } = this;
    const start = this.indptr[this.row];
    let at = this.end;
    while (at > start && indices[at - 1] > index) at--;
    if (at > start && indices[at - 1] === index) {
      values[at - 1] += value;
      return;
    }
    for (let to = this.end++; to > at; to--) {
      indices[to] = indices[to - 1];
      values[to] = values[to - 1];
    }
    indices[at] = index;
    values[at] = value;
  }

  endRow(): void {
    this.indptr[++this.row] = this.end;
  }

  /** Ends a row of non-zero cells. Where Spark would store it as a dense vector, its zeros are stored too. */
  endCompressedRow(): void {
    const { indices, values, size } = this;
    const start = this.indptr[this.row];
    if (!sparkKeepsSparse(this.end - start, size)) {
      for (let cell = size - 1, from = this.end - 1; cell >= 0; cell--)
        values[start + cell] = from >= start && indices[from] === cell ? values[from--] : 0;
      writeDenseIndices(indices, start, size);
      this.end = start + size;
    }
    this.endRow();
  }

  /** The vectors. Their arrays may be longer than the last row's end. */
  finish(missing?: Uint8Array): Vectors {
    return { size: this.size, indptr: this.indptr, indices: this.indices, values: this.values, missing };
  }
}

/** What a sparse cell costs, in doubles: its value and its index. */
const SPARSE_CELL_COST = 1.5;

/** The rule of Spark's `Vector.compressed`: a vector is sparse if that takes less memory. */
const sparkKeepsSparse = (nonZeros: number, size: number): boolean => SPARSE_CELL_COST * (nonZeros + 1) < size;

/** The capacity that `endCompressedRow` needs, for rows that have at most `nonZeros` such cells in all. */
export function compressedCapacity(numRows: number, size: number, nonZeros: number): number {
  return Math.min(numRows * size, Math.ceil(SPARSE_CELL_COST * (nonZeros + numRows)));
}

/** Dense vectors as sparse ones that store, row by row, just the cells that Spark's `Vector.compressed` stores. */
export function compressed(memory: Memory, numRows: number, { size, values, missing }: Vectors): Vectors {
  const out = new SparseBuilder(memory, numRows, size, numRows * size);
  for (let row = 0, at = 0; row < numRows; row++) {
    for (let cell = 0; cell < size; cell++, at++) if (values[at] !== 0) out.push(cell, values[at]);
    out.endCompressedRow();
  }
  return out.finish(missing);
}

/** The same vectors, dense. They are a copy unless they were dense already. */
export function toDense(memory: Memory, numRows: number, vectors: Vectors): Vectors {
  const { size, indptr, indices, missing } = vectors;
  if (!indptr || !indices) return vectors;
  const values = memory.doubles(numRows * size);
  for (let row = 0; row < numRows; row++)
    for (let at = indptr[row]; at < indptr[row + 1]; at++) values[row * size + indices[at]] = vectors.values[at];
  return { size, values, missing };
}

/** Vectors that store the same cells, with other values. */
export function withValues({ size, indptr, indices }: Vectors, values: Float64Array): Vectors {
  return { size, indptr, indices, values };
}
