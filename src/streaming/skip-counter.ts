import type { Column } from '../columns/column.js';
import type { InvalidRowsListener } from '../encode/inputs.js';
import { formatCount, pluralize, quote } from '../errors.js';

/** The summary lists this many reasons, and adds up the rest as "other reasons". */
const MAX_REASONS = 8;

/** Counts the rows that `handleInvalid: 'skip'` drops, each under the first reason that is found for it. */
export class SkipCounter {
  private readonly counts = new Map<string, number>();
  /** Holds 1 for each row of the current range that has been counted already. */
  private isCounted = new Uint8Array();

  /** The callback through which the encoder reports the invalid rows of each column. */
  readonly onInvalid: InvalidRowsListener = (column, hasLevels, start, marks, isFirst) => {
    if (isFirst) this.isCounted = new Uint8Array(marks.length);
    // The first count is of missing values, and the second of unseen levels.
    const tally = [0, 0];
    for (let row = marks.indexOf(1); row >= 0; row = marks.indexOf(1, row + 1)) {
      if (this.isCounted[row] === 0) tally[Number(hasLevels && hasValue(column, start + row))]++;
      this.isCounted[row] = 1;
    }
    this.add([
      [`no value in ${quote(column.name)}`, tally[0]],
      [`a level of ${quote(column.name)} not seen during fit`, tally[1]],
    ]);
  };

  /** Adds counts by reason, such as those that another thread's `take` returned. */
  add(counts: Iterable<readonly [string, number]>): void {
    for (const [reason, count] of counts)
      if (count > 0) this.counts.set(reason, (this.counts.get(reason) ?? 0) + count);
  }

  /** Returns the counts so far, and resets them. */
  take(): [string, number][] {
    const counts = [...this.counts];
    this.counts.clear();
    return counts;
  }

  get total(): number {
    return [...this.counts.values()].reduce((sum, count) => sum + count, 0);
  }

  /** Returns a sentence for the user, with the most frequent reason first. */
  describe(rowsRead: number): string {
    const reasons = [...this.counts].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
    const rest = reasons.splice(MAX_REASONS).reduce((sum, [, count]) => sum + count, 0);
    const listed = [...reasons, ...(rest > 0 ? [['other reasons', rest] as const] : [])].map(
      ([reason, count]) => `${formatCount(count)} for ${reason}`,
    );
    return `Skipped ${formatCount(this.total)} of ${pluralize(rowsRead, 'row')}: ${listed.join(', ')}.`;
  }
}

function hasValue(column: Column, row: number): boolean {
  const value = column.valueAt(row);
  return value !== null && !Number.isNaN(value);
}
