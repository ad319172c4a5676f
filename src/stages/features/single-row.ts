// Presents the row of `predictRow` to a feature stage, as a table of one row that reuses its memory.
import { NULL_VECTOR } from '../../columns/column.js';
import { type VectorValue, writeDenseIndices } from '../../columns/vector-chunks.js';
import type { CodeCache } from '../../encode/code-cache.js';
import { CODE_NULL } from '../../kernel/layout.js';
import type { PipelineRow } from '../../ml/pipeline-row.js';
import type { Input } from './input.js';
import type { LevelFinder } from './level-finder.js';
import { Rows } from './rows.js';
import { NEW_MEMORY, type Numbers, type Vectors } from './values.js';

/** Thrown on a cell that is not of the type that the stage has planned for. The row must then go through a table. */
export const UNPLANNED_CELL = Symbol('unplanned cell');

const ONE_MISSING = Uint8Array.of(1);

export class SingleRow extends Rows {
  private row!: PipelineRow;
  private readonly doubleArrays = new ArrayPool(NEW_MEMORY.doubles);
  private readonly integerArrays = new ArrayPool(NEW_MEMORY.integers);

  constructor(kind: string) {
    super(kind, 1);
  }

  /** Moves on to another row. The arrays that were given out for the one before are then reused. */
  load(row: PipelineRow): void {
    this.row = row;
    this.skipped = undefined;
    this.doubleArrays.reset();
    this.integerArrays.reset();
  }

  doubles(length: number): Float64Array {
    return this.doubleArrays.take(length);
  }

  integers(length: number): Int32Array {
    return this.integerArrays.take(length);
  }

  numbers(input: Input): Numbers {
    const cell = this.scalar(input);
    const values = this.doubles(1);
    values[0] = cell === null ? Number.NaN : input.numberFormat === 'float' ? Math.fround(Number(cell)) : Number(cell);
    return { values, missing: cell === null ? ONE_MISSING : undefined };
  }

  vectorsOrNulls(input: Input, size: number): Vectors {
    const vector = this.vector(input);
    if (vector?.size !== size) throw UNPLANNED_CELL;
    const { values } = vector;
    let { indices } = vector;
    if (!input.isSparse) {
      if (!indices) return { size, values };
      const dense = this.doubles(size);
      for (let at = 0; at < values.length; at++) dense[indices[at]] = values[at];
      return { size, values: dense };
    }
    if (!indices) {
      indices = this.integers(size);
      writeDenseIndices(indices, 0, size);
    }
    const indptr = this.integers(2);
    indptr[1] = values.length;
    return { size, values, indptr, indices };
  }

  vectorSizes(input: Input): Int32Array {
    return this.integers(1).fill(this.vector(input)?.size ?? NULL_VECTOR);
  }

  mapStrings(input: Input, cache: CodeCache): Int32Array {
    const [cell, codes] = [this.scalar(input), this.integers(1)];
    codes[0] = cell === null ? CODE_NULL : cache.get(cell);
    return codes;
  }

  codes(input: Input, finder: LevelFinder, list: number): Int32Array {
    const codes = this.integers(1);
    codes[0] = finder.codeOf(list, this.scalar(input), input.numberFormat);
    return codes;
  }

  valueAt({ name }: Input): unknown {
    return this.row.get(name);
  }

  private scalar({ name, type }: Input): string | number | boolean | null {
    const cell = this.row.get(name);
    if (cell === null || typeof cell === type) return cell as string | number | boolean | null;
    throw UNPLANNED_CELL;
  }

  private vector({ name, type }: Input): VectorValue | undefined {
    const vector = this.row.vector(name);
    if (vector ? type === 'vector' : this.row.get(name) === null) return vector;
    throw UNPLANNED_CELL;
  }
}

/** Gives out the same arrays for row after row. A stage asks for them in the same order each time. */
class ArrayPool<T extends Float64Array | Int32Array> {
  private readonly arrays: T[] = [];
  private next = 0;

  constructor(private readonly make: (length: number) => T) {}

  reset(): void {
    this.next = 0;
  }

  take(length: number): T {
    const place = this.next++;
    const array = this.arrays[place];
    if (array === undefined || array.length < length) {
      this.arrays[place] = this.make(length);
      return this.arrays[place];
    }
    for (let at = 0; at < length; at++) array[at] = 0;
    return array.length === length ? array : (array.subarray(0, length) as T);
  }
}
