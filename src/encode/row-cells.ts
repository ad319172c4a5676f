// The cells of one row object, as the encoder and the functions of formulas read them.
import type { Row } from '../columns/plain-frames.js';
import type { Strings } from '../columns/read-strings.js';
import type { Window } from '../functions/values.js';

/** The cell of a column that the row lacks, but may have under a name in another case. */
export const MAYBE_RESPELLED = Symbol();

// The positions of keys that are no column.
const UNUSED = -1;
const OTHER_CASE = -2;

/** Takes the cells of some columns from row objects. */
export class RowCells {
  private readonly columns: string[] = [];
  private readonly positions = new Map<string, number>();
  private readonly inLowerCase = new Set<string>();
  /** The keys of the last row in its order, and the position of each among the columns. */
  private readonly keys: string[] = [];
  private readonly keyPositions: number[] = [];

  /** Adds a column, before any row is read. Returns the position of its cell. */
  add(column: string): number {
    if (!this.positions.has(column)) this.positions.set(column, this.columns.push(column) - 1);
    this.inLowerCase.add(column.toLowerCase());
    return this.positions.get(column) as number;
  }

  /** A `for...in` loop reads a row's values much faster than lookups by name, while its keys keep their order. */
  read(row: Row): readonly unknown[] {
    const { keys, keyPositions } = this;
    // A new array each time, since a getter in the row can call the very model that is reading it.
    const cells = new Array(this.columns.length);
    let missing = cells.length;
    let hasOtherCase = false;
    let at = 0;
    for (const key in row) {
      if (key !== keys[at]) {
        keys[at] = key;
        keyPositions[at] = this.positions.get(key) ?? (this.inLowerCase.has(key.toLowerCase()) ? OTHER_CASE : UNUSED);
      }
      const position = keyPositions[at++];
      if (position >= 0) {
        cells[position] = row[key];
        if (--missing === 0) return cells;
      } else if (position === OTHER_CASE) hasOtherCase = true;
    }
    this.readRest(row, cells, hasOtherCase || this.inLowerCase.size < cells.length);
    return cells;
  }

  /** Reads by name what a loop does not list, such as the getters of a class. What every object inherits is no cell. */
  private readRest(row: Row, cells: unknown[], mayBeRespelled: boolean): void {
    for (let position = 0; position < cells.length; position++) {
      if (cells[position] !== undefined) continue;
      const column = this.columns[position];
      const cell = row[column];
      if (cell !== undefined && (!(column in Object.prototype) || Object.hasOwn(row, column))) cells[position] = cell;
      else if (mayBeRespelled) cells[position] = MAYBE_RESPELLED;
    }
  }
}

/** Whether a cell can be read as a number, or with `takesText` as a level. */
export function isReadable(cell: unknown, takesText: boolean): boolean {
  if (typeof cell === 'string') return takesText;
  return typeof cell === 'number' || typeof cell === 'boolean' || typeof cell === 'bigint' || isMissing(cell);
}

export function isMissing(cell: unknown): cell is null | undefined {
  return cell === null || cell === undefined;
}

export function numberOf(cell: unknown): number {
  return typeof cell === 'number' ? cell : isMissing(cell) ? Number.NaN : Number(cell);
}

/** Shows a call the cells of its columns, which are readable, as a window of one row. */
export class RowWindow implements Window {
  readonly rows = 1;
  cells: readonly unknown[] = [];

  constructor(private readonly inputs: readonly { readonly column: string; readonly position: number }[]) {}

  readNumbers(column: string, out: Float64Array): void {
    out[0] = numberOf(this.valueAt(column));
  }

  readStrings(column: string): Strings {
    const cell = this.valueAt(column);
    return [typeof cell === 'string' ? cell : isMissing(cell) || Number.isNaN(cell) ? null : String(cell)];
  }

  /** A call has few columns, so a search is faster than a `Map`. */
  valueAt(column: string): unknown {
    let at = 0;
    while (this.inputs[at].column !== column) at++;
    return this.cells[this.inputs[at].position];
  }
}
