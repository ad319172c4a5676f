// The rows that a feature stage works on. A stage is written once, against this class, and runs both on a table
// (table-rows.ts) and on the single row of `predictRow` (single-row.ts).
import { optionName } from '../../advice.js';
import { cellError } from '../../columns/column.js';
import type { CodeCache } from '../../encode/code-cache.js';
import { quote, type RFormulaError, type RFormulaErrorCode } from '../../errors.js';
import { type Input, mayBeSparseInSpark } from './input.js';
import type { LevelFinder } from './level-finder.js';
import { compressed, type Memory, type Numbers, type Vectors } from './values.js';

/**
 * Reads a stage's input columns, and allocates its results. An array that it reads may be the user's own, so a stage
 * never changes one.
 */
export abstract class Rows implements Memory {
  /** Holds 1 for each row that the stage has dropped. It is undefined while there is none. */
  skipped: Uint8Array | undefined;

  /** @param kind is that of the stage, for errors. */
  constructor(
    private readonly kind: string,
    readonly count: number,
  ) {}

  abstract doubles(length: number): Float64Array;
  abstract integers(length: number): Int32Array;
  /** Reads numbers or booleans. */
  abstract numbers(input: Input): Numbers;
  /** Reads vectors that must have this size. They are sparse if the input is. A null one has only zeros. */
  abstract vectorsOrNulls(input: Input, size: number): Vectors;
  /** The length of each vector, or `NULL_VECTOR`. */
  abstract vectorSizes(input: Input): Int32Array;
  /** What the cache gives for each string, or `CODE_NULL`. */
  abstract mapStrings(input: Input, cache: CodeCache): Int32Array;
  /** The index of each value among the levels of the finder's list at `list`, or `CODE_NULL` or `CODE_UNSEEN`. */
  abstract codes(input: Input, finder: LevelFinder, list: number): Int32Array;
  /** One cell, for an error's message. */
  abstract valueAt(input: Input, row: number): unknown;

  /** Reads vectors, and throws on one that is null. */
  vectors(input: Input, size: number): Vectors {
    const vectors = this.vectorsOrNulls(input, size);
    this.refuseMissing(input, vectors);
    return vectors;
  }

  /** Like `vectors`, but a row stores a zero only where Spark's does. They are sparse if `storesAsSparse(input)`. */
  storedVectors(input: Input, size: number): Vectors {
    const vectors = this.vectors(input, size);
    return mayBeSparseInSpark(input) ? compressed(this, this.count, vectors) : vectors;
  }

  /** Throws on the first value that is null. */
  refuseMissing(input: Input, { missing }: Numbers): void {
    const row = missing?.indexOf(1) ?? -1;
    if (row >= 0) throw this.error('MISSING_VALUE', input, row, `column ${quote(input.name)} has no value`);
  }

  /** Leaves a row out of the result. */
  skip(row: number): void {
    this.skipped ??= new Uint8Array(this.count);
    this.skipped[row] = 1;
  }

  /**
   * The error for a cell that the stage cannot take.
   * @param canSkip says whether the stage drops such a row under `handleInvalid: 'skip'`.
   */
  error(code: RFormulaErrorCode, input: Input, row: number, problem: string, { canSkip = false } = {}): RFormulaError {
    const advice = canSkip ? `, or set ${optionName('handleInvalid')} to "skip"` : '';
    const message = `${problem}, which the ${this.kind} cannot take.\nMend or drop such rows${advice}.`;
    return cellError(code, { column: input.name, firstRow: 0 }, row, message);
  }
}

/** Whether `storedVectors` gives sparse vectors. */
export const storesAsSparse = (input: Input): boolean => input.isSparse || mayBeSparseInSpark(input);
