import type { Strings } from '../columns/read-strings.js';
import type { DatesInfo, Window } from '../functions/values.js';
import { isMissing, numberOf } from './row-cells.js';

const TEXT: DatesInfo = { type: 'string' };
const DATE: DatesInfo = { type: 'date' };

/** Presents the cells of one row to a formula's function, as a window of one row. They must pass `isReadable`. */
export class RowWindow implements Window {
  readonly rows = 1;
  /** The current row's cells, from `RowCells.read`. Set it before each use. */
  cells: readonly unknown[] = [];

  constructor(private readonly inputs: readonly { readonly column: string; readonly position: number }[]) {}

  readNumbers(column: string, out: Float64Array): void {
    const cell = this.valueAt(column);
    out[0] = typeof cell === 'object' && cell ? (cell as Date).getTime() / 1000 : numberOf(cell);
  }

  describeDates(column: string): DatesInfo {
    return typeof this.valueAt(column) === 'string' ? TEXT : DATE;
  }

  readStrings(column: string): Strings {
    const cell = this.valueAt(column);
    return [typeof cell === 'string' ? cell : isMissing(cell) || Number.isNaN(cell) ? null : String(cell)];
  }

  /** Returns a column's cell. A function reads few columns, so a linear search is faster than a `Map`. */
  valueAt(column: string): unknown {
    let at = 0;
    while (this.inputs[at].column !== column) at++;
    return this.cells[this.inputs[at].position];
  }
}
