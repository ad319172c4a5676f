// The values that the compiler turns operands into. Each has a type, and computes its cells a window of rows at a time.
import type { ColumnInfo } from '../columns/column.js';
import type { Strings, TextToNumber } from '../columns/read-strings.js';
import type { Contrast } from './contrasts.js';
import type { Zone } from './dates/zone.js';

/**
 * The rows that a function computes at once: a few thousand of a table, or the single row of `encodeRow`. In the second
 * case `read` runs once for every row, so it should do little besides its loop.
 */
export interface Window {
  readonly rows: number;
  readNumbers(column: string, out: Float64Array): void;
  readStrings(column: string): Strings;
  /** A faster way to turn a column's strings into numbers, which a single row lacks. A null gives NaN. */
  mapStrings?(column: string, numberOf: TextToNumber, out: Float64Array): void;
  /** Tells how these rows hold a column of dates, which can differ from how the fitted data did. */
  describeDates(column: string): DatesInfo;
  /** Returns one cell as the data holds it, which is slow. Rows are counted from the window's start. */
  valueAt(column: string, row: number): unknown;
}

/** Whether dates come as text, and if not, their zone and whether they are whole days. */
export type DatesInfo = Pick<ColumnInfo, 'type' | 'isDay' | 'zone'>;

/**
 * One number for each row. Booleans are 0 and 1, and a missing value is NaN. The type `null` is for a column in which
 * no value has been seen yet.
 */
export interface NumberValue {
  readonly type: 'number' | 'boolean' | 'null';
  /** The name of the input column, if the cells are that column's, unchanged. */
  readonly column?: string;
  /** If the numbers are the codes of a factor, from 1: its levels, once they are known. */
  readonly codedLevels?: readonly string[];
  /** Set if the value is an in-place change of one input column. Encoding a single row calls it instead of `read`. */
  readonly changeColumn?: (cells: Float64Array) => void;
  /** Computes the cells into `out`, which has one for each row. */
  read(window: Window, out: Float64Array): void;
}

/** One string for each row, or null where it is missing. */
export interface TextValue {
  readonly type: 'string';
  /** The name of the input column, if the cells are that column's, unchanged. */
  readonly column?: string;
  /**
   * Whether this is a factor in R's sense. A factor keeps the levels of rows that are dropped later; plain text does
   * not.
   */
  readonly isFactor?: boolean;
  /** Whether the levels come from a dictionary. `arrange` then gives all its entries, and fit drops the unused ones. */
  readonly isDeclared?: boolean;
  /** Whether this is an ordered factor, which `factor()` leaves ordered. */
  readonly isOrdered?: boolean;
  /** Whether the texts were made from numbers, which R sorts by value. */
  readonly isNumbers?: boolean;
  /** The dates that the texts were made from, if any. */
  readonly dates?: DateValue;
  /** The levels, if they are known without counting the data. */
  readonly levels?: readonly string[];
  /** The contrasts that the call asks for, if any. */
  readonly contrast?: Contrast;
  /** Computes the final levels from those seen in the data, which it gets in the dialect's usual order. */
  arrange?(seen: readonly string[]): readonly string[];
  read(window: Window): Strings;
}

/** One instant for each row, in seconds since 1970. A missing one is NaN. */
export interface DateValue {
  readonly type: 'date';
  /** Whether these are whole days, as R's `Date` is. Each is then its midnight in UTC. */
  readonly isDay?: boolean;
  /** Computes the cells into `out`, and returns the zone whose clock they are on. */
  read(window: Window, out: Float64Array): Zone;
}

/** Several numbers for each row, as `poly` and splines give. A missing value is NaN in all of them. */
export interface BasisValue {
  readonly type: 'basis';
  /** How many numbers each row has. */
  readonly size: number;
  read(window: Window, outs: readonly Float64Array[]): void;
}

/** A compiled variable of a formula. A date has become a number by then. */
export type Value = NumberValue | TextValue | BasisValue;
/** A compiled operand or call. */
export type OperandValue = Value | DateValue;
/** An operand with one cell for each row. */
export type SingleValue = Exclude<OperandValue, BasisValue>;

/** Returns the final levels of a text value, given those seen in the data. */
export function levelsOf({ levels, arrange }: TextValue, seen: readonly string[]): readonly string[] {
  return levels ?? arrange?.(seen) ?? seen;
}

/** Like `levelsOf`, but without the levels that the data lacks. */
export function usedLevelsOf(value: TextValue, seen: readonly string[]): readonly string[] {
  const used = new Set(seen);
  return levelsOf(value, seen).filter((level) => used.has(level));
}

/** Returns a function that reads the numbers into a reused buffer. Its result is valid until its next call. */
export function buffered(numbers: NumberValue): (window: Window) => Float64Array {
  let buffer = new Float64Array();
  let cells = buffer;
  return (window) => {
    if (cells.length !== window.rows) {
      if (buffer.length < window.rows) buffer = new Float64Array(window.rows);
      cells = buffer.subarray(0, window.rows);
    }
    numbers.read(window, cells);
    return cells;
  };
}

/** Returns a value that reads `numbers` and then applies `change` to the cells in place. */
export function mapInPlace(
  numbers: NumberValue,
  change: (cells: Float64Array) => void,
  type: NumberValue['type'] = 'number',
): NumberValue {
  const { column, changeColumn: first } = numbers;
  const changeTwice = (cells: Float64Array): void => {
    first?.(cells);
    change(cells);
  };
  return {
    type,
    changeColumn: column === undefined ? first && changeTwice : change,
    read(window, out) {
      numbers.read(window, out);
      change(out);
    },
  };
}

/** Returns a value with the number that `numberOf` gives for each text. It is missing where the text is. */
export function mapTexts(texts: TextValue, numberOf: TextToNumber): NumberValue {
  return {
    type: 'number',
    read(window, out) {
      if (texts.column !== undefined && window.mapStrings) return window.mapStrings(texts.column, numberOf, out);
      const cells = texts.read(window);
      for (let row = 0; row < out.length; row++) {
        const text = cells[row];
        out[row] = text === null ? Number.NaN : numberOf(text);
      }
    },
  };
}

/** Returns a basis of `size` columns, which `fill` computes from the cells of `x`. */
export function basisOf(
  x: NumberValue,
  size: number,
  fill: (cells: Float64Array, outs: readonly Float64Array[]) => void,
): BasisValue {
  const read = buffered(x);
  return { type: 'basis', size, read: (window, outs) => fill(read(window), outs) };
}

/** Returns a placeholder for a basis that has not been learned yet. It is missing in the same rows as the real one. */
export function unlearnedBasis(x: NumberValue): BasisValue {
  return { type: 'basis', size: 1, read: (window, [out]) => x.read(window, out) };
}
