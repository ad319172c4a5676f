// Reads the cells of one row object, for the general path of `RowLoader`.

import { isDate } from '../columns/cells.js';
import type { Row } from '../columns/plain-frames.js';
import type { Input } from '../fit/spec.js';
import { foldName } from '../formula/name-finder.js';

/** Takes the place of a cell that the row lacks, but may have under the same name in another letter case. */
export const MAYBE_OTHER_CASE = Symbol();

// The positions given to a key that is not a wanted column, and to one that differs from such a column only in case.
const UNUSED = -1;
const OTHER_CASE = -2;

/** Extracts the cells of chosen columns from row objects, into an array with one position for each column. */
export class RowCells {
  private readonly columns: string[] = [];
  private readonly positions = new Map<string, number>();
  private readonly foldedNames = new Set<string>();
  /** The keys of the last row, in order. Rows tend to repeat them, so their positions are cached in the next field. */
  private readonly keys: string[] = [];
  private readonly keyPositions: number[] = [];

  /** Adds a column, and returns the position of its cell. Call it before any row is read. */
  add(column: string): number {
    if (!this.positions.has(column)) this.positions.set(column, this.columns.push(column) - 1);
    this.foldedNames.add(foldName(column));
    return this.positions.get(column) as number;
  }

  /**
   * Returns a row's cells by position. It uses a `for...in` loop, which is much faster than lookups by name as long as
   * the rows have their keys in the same order.
   */
  read(row: Row): readonly unknown[] {
    const { keys, keyPositions } = this;
    // The array is new each time, because a getter in the row can call the model that is reading it.
    const cells = new Array(this.columns.length);
    let remaining = cells.length;
    let hasOtherCase = false;
    let at = 0;
    for (const key in row) {
      if (key !== keys[at]) {
        keys[at] = key;
        keyPositions[at] = this.positions.get(key) ?? (this.foldedNames.has(foldName(key)) ? OTHER_CASE : UNUSED);
      }
      const position = keyPositions[at++];
      if (position >= 0) {
        cells[position] = row[key];
        if (--remaining === 0) return cells;
      } else if (position === OTHER_CASE) hasOtherCase = true;
    }
    this.readRest(row, cells, hasOtherCase || this.foldedNames.size < cells.length);
    return cells;
  }

  /**
   * Reads by name the cells that `for...in` does not list, such as the getters of a class. What every object inherits,
   * such as `constructor`, does not count.
   */
  private readRest(row: Row, cells: unknown[], mayHaveOtherCase: boolean): void {
    for (let position = 0; position < cells.length; position++) {
      if (cells[position] !== undefined) continue;
      const column = this.columns[position];
      const cell = row[column];
      if (cell !== undefined && (!(column in Object.prototype) || Object.hasOwn(row, column))) cells[position] = cell;
      else if (mayHaveOtherCase) cells[position] = MAYBE_OTHER_CASE;
    }
  }
}

/** Whether a cell can stand in a column that had this type at fit. Numbers, booleans and bigints pass for strings. */
export function isReadable(cell: unknown, type: Input['type']): boolean {
  if (typeof cell === 'string') return type === 'string' || type === 'date';
  if (type === 'date') return isMissing(cell) || isDate(cell);
  return typeof cell === 'number' || typeof cell === 'boolean' || typeof cell === 'bigint' || isMissing(cell);
}

/** Whether a cell is null or undefined. NaN does not count. */
export function isMissing(cell: unknown): cell is null | undefined {
  return cell === null || cell === undefined;
}

/** Converts a cell to a double. A missing one becomes NaN. */
export function numberOf(cell: unknown): number {
  return typeof cell === 'number' ? cell : isMissing(cell) ? Number.NaN : Number(cell);
}
