import type { Column } from '../columns/column.js';
import type { InvalidRows } from '../encode/inputs.js';
import { counted, formatCount, quote } from '../errors.js';

const MOST_REASONS = 8;

/** Counts the rows that `skip` drops, each under the first reason that is found. */
export class Skips {
  private readonly counts = new Map<string, number>();
  private blamed = new Uint8Array();

  readonly onInvalid: InvalidRows = (column, hasLevels, start, marks, isFirst) => {
    if (isFirst) this.blamed = new Uint8Array(marks.length);
    const tally = [0, 0];
    for (let row = marks.indexOf(1); row >= 0; row = marks.indexOf(1, row + 1)) {
      if (this.blamed[row] === 0) tally[Number(hasLevels && hasValue(column, start + row))]++;
      this.blamed[row] = 1;
    }
    this.add([
      [`no value in ${quote(column.name)}`, tally[0]],
      [`a level of ${quote(column.name)} not seen during fit`, tally[1]],
    ]);
  };

  add(counts: Iterable<readonly [string, number]>): void {
    for (const [reason, count] of counts)
      if (count > 0) this.counts.set(reason, (this.counts.get(reason) ?? 0) + count);
  }

  /** Hands over the counts so far. */
  take(): [string, number][] {
    const counts = [...this.counts];
    this.counts.clear();
    return counts;
  }

  get total(): number {
    return [...this.counts.values()].reduce((sum, count) => sum + count, 0);
  }

  describe(rowsRead: number): string {
    const reasons = [...this.counts].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
    const rest = reasons.splice(MOST_REASONS).reduce((sum, [, count]) => sum + count, 0);
    const listed = [...reasons, ...(rest > 0 ? [['other reasons', rest] as const] : [])].map(
      ([reason, count]) => `${formatCount(count)} for ${reason}`,
    );
    return `Skipped ${formatCount(this.total)} of ${counted(rowsRead, 'row')}: ${listed.join(', ')}.`;
  }
}

function hasValue(column: Column, row: number): boolean {
  const value = column.valueAt(row);
  return value !== null && !Number.isNaN(value);
}
