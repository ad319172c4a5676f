// The shortest way from a row to a plan's slots: one loop over its keys, which writes each cell where it belongs.
// It serves models in which each factor has a column to itself, and gives up on a row with any missing or odd cell.
import type { Row } from '../columns/plain-frames.js';
import type { RowPlan } from '../plan/row-plan.js';

/** A column that is a numeric factor, as it is or after a change in place, such as `log`. */
export interface PlainNumbers {
  readonly name: string;
  readonly slot: number;
  readonly change?: (cells: Float64Array) => void;
}

/** A column that is a factor with levels. */
export interface PlainLevels {
  readonly name: string;
  readonly slot: number;
  /** Negative or undefined for a cell that gives no fitted level. */
  readonly codes: { get(cell: unknown): number | undefined };
}

/** A column that is no feature, such as the response. A row may lack it. */
export interface PlainCheck {
  readonly name: string;
  accepts(cell: unknown): boolean;
}

// What a key is for, unless it has a number slot. The columns with levels count down from the last of these.
const UNUSED = -1;
const RESPELLED_CHECK = -2;
const FIRST_LEVELS = -3;

export class PlainRowLoader {
  private readonly uses = new Map<string, number>();
  private readonly changes: { change: (cells: Float64Array) => void; cells: Float64Array }[] = [];
  /** The keys of the last row in its order, and the use of each. */
  private readonly keys: string[] = [];
  private readonly keyUses: number[] = [];
  private loadCount = 0;

  constructor(
    private readonly plan: RowPlan,
    numbers: readonly PlainNumbers[],
    private readonly levels: readonly PlainLevels[],
    private readonly checks: readonly PlainCheck[],
  ) {
    for (const { name, slot, change } of numbers) {
      this.uses.set(name, slot);
      if (change) this.changes.push({ change, cells: plan.numbers.subarray(slot, slot + 1) });
    }
    for (const [at, { name }] of levels.entries()) this.uses.set(name, FIRST_LEVELS - at);
  }

  /** Returns false if the row is not plain. Then the slots hold nothing of use. */
  load(row: Row): boolean {
    const { checks, changes } = this;
    const loadCount = ++this.loadCount;
    let lacksCheck = false;
    for (let at = 0; at < checks.length; at++) {
      const cell = row[checks[at].name];
      if (cell === undefined) lacksCheck = true;
      else if (!checks[at].accepts(cell)) return false;
    }
    // A getter in the row may have called this very model, and so written over the slots.
    if (!this.readCells(row, lacksCheck) || this.loadCount !== loadCount) return false;
    for (let at = 0; at < changes.length; at++) {
      const { change, cells } = changes[at];
      change(cells);
      if (Number.isNaN(cells[0])) return false;
    }
    return true;
  }

  /** @param lacksCheck has it look at all keys, since one may be a checked column in another case. */
  private readCells(row: Row, lacksCheck: boolean): boolean {
    const { keys, keyUses } = this;
    const { numbers } = this.plan;
    let missing = this.uses.size;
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
      } else if (use <= FIRST_LEVELS) {
        const { codes, slot } = this.levels[FIRST_LEVELS - use];
        const code = codes.get(row[key]);
        if (code === undefined || code < 0) return false;
        this.plan.codes[slot] = code;
      } else if (use === UNUSED) continue;
      else return false;
      if (--missing === 0 && !lacksCheck) break;
    }
    return missing === 0;
  }

  private setKey(at: number, key: string): void {
    const isRespelled = ({ name }: PlainCheck): boolean => name !== key && name.toLowerCase() === key.toLowerCase();
    this.keys[at] = key;
    this.keyUses[at] = this.checks.some(isRespelled) ? RESPELLED_CHECK : (this.uses.get(key) ?? UNUSED);
  }
}
