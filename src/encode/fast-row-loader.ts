// The fast path of `RowLoader`: one loop over a row's keys, which writes each cell straight to its slot in the plan. It
// serves only models in which each factor has a column to itself. It gives up on a row with a missing, unseen or
// unexpected value, and `RowLoader` then takes its general path.

import type { Row } from '../columns/plain-frames.js';
import { foldName } from '../formula/name-finder.js';
import type { RowPlan } from '../plan/row-plan.js';

/** A column that gives a numeric factor. */
export interface FastNumberColumn {
  readonly name: string;
  readonly slot: number;
  /** A function of the formula, such as `log`, which is applied to the slot in place. */
  readonly change?: (cells: Float64Array) => void;
}

/** A column that is a factor with levels. */
export interface FastLevelColumn {
  readonly name: string;
  readonly slot: number;
  /** Looks up a cell's code. It gives a negative number or undefined for a cell that is not a fitted level. */
  readonly codes: { get(cell: unknown): number | undefined };
}

/** A column that is only validated and is not a feature, such as the response. A row may lack it. */
export interface CheckedColumn {
  readonly name: string;
  accepts(cell: unknown): boolean;
}

// Each key of a row has a "use", which is one integer. From 0 up, it is the number slot to fill. Otherwise it is one of
// these, where `FIRST_LEVEL_COLUMN - n` stands for the column `levels[n]`.
const UNUSED = -1;
const CHECKED_IN_OTHER_CASE = -2;
const FIRST_LEVEL_COLUMN = -3;

/** Loads rows that hold an ordinary value for every factor. */
export class FastRowLoader {
  /** The use of each factor's column, by name. */
  private readonly uses = new Map<string, number>();
  private readonly changes: { change: (cells: Float64Array) => void; cells: Float64Array }[] = [];
  /** The keys of the last row, in order. Rows tend to repeat them, so their uses are cached in the next field. */
  private readonly keys: string[] = [];
  private readonly keyUses: number[] = [];
  private loadCount = 0;

  constructor(
    private readonly plan: RowPlan,
    numbers: readonly FastNumberColumn[],
    private readonly levels: readonly FastLevelColumn[],
    private readonly checks: readonly CheckedColumn[],
  ) {
    for (const { name, slot, change } of numbers) {
      this.uses.set(name, slot);
      if (change) this.changes.push({ change, cells: plan.numbers.subarray(slot, slot + 1) });
    }
    for (const [at, { name }] of levels.entries()) this.uses.set(name, FIRST_LEVEL_COLUMN - at);
  }

  /** Fills the slots from a row. Returns false if it gives up, and then the slots hold nothing of use. */
  load(row: Row): boolean {
    const { checks, changes } = this;
    const loadCount = ++this.loadCount;
    let lacksCheckedColumn = false;
    for (let at = 0; at < checks.length; at++) {
      const cell = row[checks[at].name];
      if (cell === undefined) lacksCheckedColumn = true;
      else if (!checks[at].accepts(cell)) return false;
    }
    // A getter in the row may have called this same model, and so overwritten the slots.
    if (!this.readCells(row, lacksCheckedColumn) || this.loadCount !== loadCount) return false;
    for (let at = 0; at < changes.length; at++) {
      const { change, cells } = changes[at];
      change(cells);
      if (Number.isNaN(cells[0])) return false;
    }
    return true;
  }

  /**
   * Copies the cells to their slots, and returns whether every factor got one.
   *
   * @param lacksCheckedColumn Makes it look at all keys, since one may be that column in another letter case.
   */
  private readCells(row: Row, lacksCheckedColumn: boolean): boolean {
    const { keys, keyUses } = this;
    const { numbers } = this.plan;
    let remaining = this.uses.size;
    let at = 0;
    for (const key in row) {
      if (at === keys.length || key !== keys[at]) this.setKey(at, key);
      const use = keyUses[at++];
      if (use >= 0) {
        const cell = row[key];
        // Only NaN fails the comparison, which is faster here than `Number.isNaN`.
        if (typeof cell === 'number' && cell >= -Infinity) numbers[use] = cell;
        else if (typeof cell === 'boolean') numbers[use] = cell ? 1 : 0;
        else return false;
      } else if (use <= FIRST_LEVEL_COLUMN) {
        const { codes, slot } = this.levels[FIRST_LEVEL_COLUMN - use];
        const code = codes.get(row[key]);
        if (code === undefined || code < 0) return false;
        this.plan.codes[slot] = code;
      } else if (use === UNUSED) continue;
      else return false;
      if (--remaining === 0 && !lacksCheckedColumn) break;
    }
    return remaining === 0;
  }

  /** Caches the use of the key at a position. */
  private setKey(at: number, key: string): void {
    const differsInCase = ({ name }: CheckedColumn): boolean => name !== key && foldName(name) === foldName(key);
    this.keys[at] = key;
    this.keyUses[at] = this.checks.some(differsInCase) ? CHECKED_IN_OTHER_CASE : (this.uses.get(key) ?? UNUSED);
  }
}
