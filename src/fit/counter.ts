import type { Frame } from '../columns/frame.js';
import { type Formula, namesIn } from '../formula/tree.js';
import { KnownColumns } from './known-columns.js';
import { type Counts, Survey } from './survey.js';
import type { Variables } from './variables.js';

/**
 * Counts batch after batch. When one shows a new column or type, the terms can change, so a new survey begins.
 * For Arrow data, whose first batch shows everything, there is only ever one.
 */
export class Counter {
  private readonly known = new KnownColumns();
  private readonly sizes = new Map<string, number>();
  private readonly finished: Counts[] = [];
  private readonly named: ReturnType<typeof namesIn>;
  private survey: Survey | undefined;

  constructor(
    formula: Formula,
    private readonly resolve: (known: KnownColumns, tolerant: boolean) => Variables,
  ) {
    this.named = namesIn(formula);
  }

  add(frame: Frame): void {
    this.open(frame)(0, frame.numRows);
  }

  /** Takes in a frame's columns, and returns a function that counts rows of it, until the next frame is opened. */
  open(frame: Frame): (start: number, count: number) => void {
    const news = this.columnsToKnow(frame).filter((name) => this.known.learn(frame.describe(name)));
    if (!this.survey || news.length > 0) {
      const variables = this.resolve(new KnownColumns(this.known.list()), frame.mayOmitColumns);
      if (this.survey) this.finished.push(this.survey.finish());
      this.survey = new Survey(variables, this.sizes);
    }
    return this.survey.open(frame);
  }

  /** About how many distinct values have been met, in all the columns together. */
  levelCount(): number {
    return this.survey?.levelCount() ?? 0;
  }

  /** Of the columns met so far, those whose cells are counted. Later frames that may omit columns need no others. */
  columnsToRead(): string[] {
    return this.survey?.columnsToRead() ?? [];
  }

  /** Frees the kernel after a failure. */
  release(): void {
    this.survey?.release();
  }

  finish(): Counts[] {
    return this.survey ? [...this.finished, this.survey.finish()] : [];
  }

  /** Listing the keys of row objects costs a pass over them, so it is done only where the formula calls for it. */
  columnsToKnow(frame: Frame): readonly string[] {
    const { names, hasDot } = this.named;
    return !hasDot && names.every((name) => frame.has(name)) ? names : frame.names();
  }
}
