import type { Frame } from '../columns/frame.js';
import { type Formula, namesIn } from '../formula/tree.js';
import { KnownColumns } from './known-columns.js';
import { type Counts, StatsCollector } from './stats-collector.js';
import type { Variables } from './variables.js';

/**
 * One pass of a fit over batches of data. When a batch brings a new column or type, the terms can change, so a new
 * `StatsCollector` takes over. Arrow data needs only one, since its first batch has the whole schema.
 */
export class FitPass {
  private readonly known = new KnownColumns();
  private readonly sizes = new Map<string, number>();
  /** The counts of the earlier collectors. */
  private readonly finished: Counts[] = [];
  private readonly formulaNames: ReturnType<typeof namesIn>;
  private collector: StatsCollector | undefined;

  constructor(
    formula: Formula,
    private readonly resolve: (known: KnownColumns, tolerant: boolean) => Variables,
  ) {
    this.formulaNames = namesIn(formula);
  }

  /** Counts all the rows of a frame. */
  add(frame: Frame): void {
    this.open(frame)(0, frame.numRows);
  }

  /** Records a frame's columns, and returns a function that counts a range of its rows, valid until the next `open`. */
  open(frame: Frame): (start: number, count: number) => void {
    const changed = this.columnsToDescribe(frame).filter((name) => this.known.record(frame.describe(name)));
    if (!this.collector || changed.length > 0) {
      const variables = this.resolve(new KnownColumns(this.known.list()), frame.mayOmitColumns);
      if (this.collector) this.finished.push(this.collector.finish());
      this.collector = new StatsCollector(variables, this.sizes);
    }
    return this.collector.open(frame);
  }

  /** Returns roughly how many distinct values the current collector has seen, in all the columns together. */
  levelCount(): number {
    return this.collector?.levelCount() ?? 0;
  }

  /** Lists the known columns whose cells are needed. Later frames that may omit columns need no others. */
  columnsToRead(): string[] {
    return this.collector?.columnsToRead() ?? [];
  }

  /** Releases the kernel. Call it after a failure, instead of `finish`. */
  release(): void {
    this.collector?.release();
  }

  /** Ends the pass, and returns the counts for `FitSession.finalize`. */
  finish(): Counts[] {
    return this.collector ? [...this.finished, this.collector.finish()] : [];
  }

  /**
   * Lists the columns whose types the fit needs. Listing all the keys of row objects costs a pass over them, so that is
   * done only for a formula with a `.`, or with a name that has no exact match.
   */
  columnsToDescribe(frame: Frame): readonly string[] {
    const { names, hasDot } = this.formulaNames;
    return !hasDot && names.every((name) => frame.has(name)) ? names : frame.names();
  }
}
