// What an operand becomes once its types are known: something that computes a window of rows.
import type { Strings } from '../columns/read-strings.js';
import type { Contrast } from './contrasts.js';

/**
 * The rows that a function computes at once: a few thousand of a table, or the one of `encodeRow`. So `read` runs
 * once for each single row, and should do little besides its loop.
 */
export interface Window {
  readonly rows: number;
  readNumbers(column: string, out: Float64Array): void;
  readStrings(column: string): Strings;
  /** One cell as the data holds it, slowly. Rows are counted from the window's start. */
  valueAt(column: string, row: number): unknown;
}

/** Booleans are 0 and 1, and a missing value is NaN. `null` is the type of a column that has shown no value yet. */
export interface Numbers {
  readonly type: 'number' | 'boolean' | 'null';
  /** Set where the cells are those of a column. */
  readonly column?: string;
  /** Set where the cells are those of a column after this change in place. A single row calls it without `read`. */
  readonly changeColumn?: (cells: Float64Array) => void;
  /** `out` has one cell for each row. */
  read(window: Window, out: Float64Array): void;
}

export interface Texts {
  readonly type: 'string';
  readonly column?: string;
  /** As in R, a factor keeps the levels of rows that are later dropped, and plain text does not. */
  readonly isFactor?: boolean;
  /** Set where the levels do not depend on what is counted. */
  readonly levels?: readonly string[];
  readonly contrast?: Contrast;
  /** Gives the levels, from those that were seen, in the dialect's usual order. */
  arrange?(seen: readonly string[]): readonly string[];
  read(window: Window): Strings;
}

/** Several numbers for each row. A missing value is NaN in all of them. */
export interface Basis {
  readonly type: 'basis';
  readonly size: number;
  read(window: Window, outs: readonly Float64Array[]): void;
}

export type Value = Numbers | Texts | Basis;

export function levelsOf({ levels, arrange }: Texts, seen: readonly string[]): readonly string[] {
  return levels ?? arrange?.(seen) ?? seen;
}

/** Gives a function that reads numbers into room of its own. They are valid until its next call. */
export function buffered(numbers: Numbers): (window: Window) => Float64Array {
  let room = new Float64Array();
  let cells = room;
  return (window) => {
    if (cells.length !== window.rows) {
      if (room.length < window.rows) room = new Float64Array(window.rows);
      cells = room.subarray(0, window.rows);
    }
    numbers.read(window, cells);
    return cells;
  };
}

/** Changes the cells of other numbers in place. */
export function changed(
  numbers: Numbers,
  change: (cells: Float64Array) => void,
  type: Numbers['type'] = 'number',
): Numbers {
  return {
    type,
    changeColumn: numbers.column === undefined ? undefined : change,
    read(window, out) {
      numbers.read(window, out);
      change(out);
    },
  };
}

export function basisOf(
  x: Numbers,
  size: number,
  fill: (cells: Float64Array, outs: readonly Float64Array[]) => void,
): Basis {
  const read = buffered(x);
  return { type: 'basis', size, read: (window, outs) => fill(read(window), outs) };
}

/** Stands in for a basis that has yet to learn. It is missing in the same rows. */
export function unlearnedBasis(x: Numbers): Basis {
  return { type: 'basis', size: 1, read: (window, [out]) => x.read(window, out) };
}
