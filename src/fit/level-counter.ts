// Counts the distinct values of a column during fit: Arrow's strings in the kernel, and other values in a Map.
import type { Column, StringsChunk, TextChunk } from '../columns/column.js';
import { checkLevelCount } from '../columns/tally.js';
import { TextCoder } from '../columns/text-coder.js';
import { quote, RFormulaError } from '../errors.js';
import { Block, type Kernel } from '../kernel/kernel.js';
import { CODE_NULL } from '../kernel/layout.js';
import { KernelLease } from '../kernel/lease.js';
import { LevelTable } from '../kernel/level-table.js';
import { TextWindow } from '../kernel/text-window.js';
import { type LevelCounts, LevelTotals } from './level-totals.js';

/** The most rows that are counted at a time. */
export const WINDOW_ROWS = TextWindow.ROWS;

/** The state of a fit inside a kernel: a level table for each column of Arrow strings. */
class CountingState {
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

/** The lease on a kernel that the level counters of one collector share. */
export type CountingLease = KernelLease<CountingState>;

/** Creates a lease for counting. Whenever it loses its kernel, each counter gets a snapshot of its table. */
export function createCountingLease(): CountingLease {
  return new KernelLease(
    (kernel) => new CountingState(kernel),
    (state) => {
      for (const [counter, { table }] of state.coders) counter.snapshots.push(table.snapshot());
    },
  );
}

/**
 * Counts the distinct values of one column. Under `skip`, `excluded` has a byte for each row. A marked row is not
 * counted, and a null marks its row for the columns that are counted later.
 */
export class LevelCounter {
  /** Copies of this counter's kernel table, taken when the lease lost its kernel and not yet added to the totals. */
  readonly snapshots: ReturnType<LevelTable['snapshot']>[] = [];
  private readonly indices = new Map<string | number, number>();
  private readonly counts: number[] = [];
  private readonly totals: LevelTotals;
  private tableSize = 0;

  /** @param isExact False if it only matters which levels occur. Their counts may then be too low. */
  constructor(
    private readonly columnName: string,
    private readonly lease: CountingLease,
    private readonly isExact = true,
  ) {
    this.totals = new LevelTotals(columnName);
  }

  /** Roughly how many distinct values have been seen. */
  get size(): number {
    return this.counts.length + this.tableSize;
  }

  /** Counts `count` rows of a string column from `start`. */
  countStrings(column: Column, start: number, count: number, excluded: Uint8Array | undefined): void {
    // Another fit can take the kernel between any two batches. Each time leaves a snapshot, and they must not pile up.
    this.addSnapshots();
    column.eachChunk<TextChunk>(start, count, (chunk, from, rows, done) => {
      for (let row = 0; row < rows; row += WINDOW_ROWS) {
        const rowsNow = Math.min(WINDOW_ROWS, rows - row);
        const mask = excluded?.subarray(done + row);
        if (chunk.encoding === 'strings') this.countCells(chunk, from + row, rowsNow, mask);
        else this.countBytes(chunk, from + row, rowsNow, mask);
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

  /** Returns the final counts, with numbers as their JavaScript text. Call it once, after the lease is released. */
  tally(): LevelCounts {
    this.addSnapshots();
    this.totals.add({ values: Array.from(this.indices.keys(), String), counts: this.counts });
    return this.totals.merged();
  }

  private countCells(chunk: StringsChunk, from: number, rows: number, excluded: Uint8Array | undefined): void {
    const cells = chunk.readStrings(from, rows);
    for (let row = 0; row < rows; row++) {
      const cell = cells[row];
      if (cell === null || cell === undefined) {
        if (excluded) excluded[row] = 1;
      } else if (!excluded?.[row]) {
        this.add(cell);
      }
    }
  }

  private countBytes(chunk: Exclude<TextChunk, StringsChunk>, from: number, rows: number, excluded?: Uint8Array): void {
    this.lease.use((state) => {
      const coder = state.coderFor(this);
      coder.read(chunk, from, rows, state.codes, 0);
      this.tableSize = coder.table.size;
      checkLevelCount(this.tableSize, this.columnName);
      if (excluded) exclude(state.codes.view, rows, excluded);
      if (this.isExact || coder.table.hasUncountedLevel()) coder.table.count(state.codes, rows);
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

/** Marks the rows whose code is null, and sets the code of each marked row to null so that it is not counted. */
function exclude(codes: Int32Array, rows: number, excluded: Uint8Array): void {
  for (let row = 0; row < rows; row++) {
    if (codes[row] === CODE_NULL) excluded[row] = 1;
    else if (excluded[row] === 1) codes[row] = CODE_NULL;
  }
}
