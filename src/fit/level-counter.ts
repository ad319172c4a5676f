import type { Column, StringsPiece, TextPiece } from '../columns/column.js';
import { checkLevelCount } from '../columns/tally.js';
import { TextCoder } from '../columns/text-coder.js';
import { quote, RFormulaError } from '../errors.js';
import { Block, type Kernel } from '../kernel/kernel.js';
import { CODE_NULL } from '../kernel/layout.js';
import { LevelTable } from '../kernel/level-table.js';
import { Tenant } from '../kernel/tenant.js';
import { TextWindow } from '../kernel/text-window.js';
import { type LevelCounts, LevelTotals } from './level-totals.js';

export const WINDOW_ROWS = TextWindow.ROWS;

/** The part of a fit that lives in a kernel: a level table for each column of Arrow strings. */
class CountingRoom {
  readonly codes: Block<Int32Array>;
  readonly coders = new Map<LevelCounter, TextCoder>();
  private readonly text: TextWindow;

  constructor(private readonly kernel: Kernel) {
    this.text = new TextWindow(kernel);
    this.codes = new Block(kernel, Int32Array, WINDOW_ROWS);
  }

  coderFor(counter: LevelCounter): TextCoder {
    const coder = this.coders.get(counter) ?? new TextCoder(new LevelTable(this.kernel), this.text, true);
    this.coders.set(counter, coder);
    return coder;
  }
}

export type CountingTenant = Tenant<CountingRoom>;

/** When it leaves its kernel, each counter takes its counts along. */
export function countingTenant(): CountingTenant {
  return new Tenant(
    (kernel) => new CountingRoom(kernel),
    (room) => {
      for (const [counter, { table }] of room.coders) counter.snapshots.push(table.snapshot());
    },
  );
}

/**
 * Counts the distinct values of one column. Under `skip`, `excluded` has a byte for each row: a marked row is
 * not counted, and a null marks its row for the columns that are counted later.
 */
export class LevelCounter {
  readonly snapshots: ReturnType<LevelTable['snapshot']>[] = [];
  private readonly indices = new Map<string | number, number>();
  private readonly counts: number[] = [];
  private readonly totals: LevelTotals;
  private tableSize = 0;

  /** @param isExact is false where it only matters which levels occur. Their counts may then be too low. */
  constructor(
    private readonly columnName: string,
    private readonly tenant: CountingTenant,
    private readonly isExact = true,
  ) {
    this.totals = new LevelTotals(columnName);
  }

  /** About how many distinct values have been met. */
  get size(): number {
    return this.counts.length + this.tableSize;
  }

  countStrings(column: Column, start: number, count: number, excluded: Uint8Array | undefined): void {
    // Other fits can take the kernel between any two batches, and the copies that leaves must not pile up.
    this.addSnapshots();
    column.each<TextPiece>(start, count, (piece, from, rows, done) => {
      for (let row = 0; row < rows; row += WINDOW_ROWS) {
        const rowsNow = Math.min(WINDOW_ROWS, rows - row);
        const mask = excluded?.subarray(done + row);
        if (piece.encoding === 'strings') this.countCells(piece, from + row, rowsNow, mask);
        else this.countBytes(piece, from + row, rowsNow, mask);
      }
    });
  }

  /** Counts the classes of a numeric label. As in Spark, NaN is no class and -0 is one of its own. */
  countNumbers(numbers: Float64Array, excluded: Uint8Array | undefined, integers: boolean): void {
    for (let row = 0; row < numbers.length; row++) {
      const value = numbers[row];
      if (Number.isNaN(value) || excluded?.[row]) continue;
      if (integers && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
        const message = `Column ${quote(this.columnName)} has classes beyond 2^53, which doubles cannot tell apart. Make it a string column.`;
        throw new RFormulaError('INVALID_LABEL', message, { column: this.columnName });
      }
      this.add(Object.is(value, -0) ? '-0' : value);
    }
  }

  /** Call it once the tenant has left its kernel. Numbers are given as JavaScript's text. */
  tally(): LevelCounts {
    this.addSnapshots();
    this.totals.add({ values: Array.from(this.indices.keys(), String), counts: this.counts });
    return this.totals.merged();
  }

  private countCells(piece: StringsPiece, from: number, rows: number, excluded: Uint8Array | undefined): void {
    const cells = piece.readStrings(from, rows);
    for (let row = 0; row < rows; row++) {
      const cell = cells[row];
      if (cell === null || cell === undefined) {
        if (excluded) excluded[row] = 1;
      } else if (!excluded?.[row]) {
        this.add(cell);
      }
    }
  }

  private countBytes(piece: Exclude<TextPiece, StringsPiece>, from: number, rows: number, excluded?: Uint8Array): void {
    this.tenant.use((room) => {
      const coder = room.coderFor(this);
      coder.read(piece, from, rows, room.codes, 0);
      this.tableSize = coder.table.size;
      checkLevelCount(this.tableSize, this.columnName);
      if (excluded) exclude(room.codes.view, rows, excluded);
      if (this.isExact || coder.table.hasUncountedLevel()) coder.table.count(room.codes, rows);
    });
  }

  private add(value: string | number): void {
    const index = this.indices.get(value);
    if (index !== undefined) {
      this.counts[index]++;
      return;
    }
    checkLevelCount(this.counts.length + 1, this.columnName);
    this.indices.set(value, this.counts.push(1) - 1);
  }

  private addSnapshots(): void {
    for (const snapshot of this.snapshots.splice(0)) this.totals.addSnapshot(snapshot);
  }
}

function exclude(codes: Int32Array, rows: number, excluded: Uint8Array): void {
  for (let row = 0; row < rows; row++) {
    if (codes[row] === CODE_NULL) excluded[row] = 1;
    else if (excluded[row] === 1) codes[row] = CODE_NULL;
  }
}
