// Counts of a column's distinct values: how to merge them, and how to sort them into levels as Spark does.
import { formatCount, LIMITS, quote, RFormulaError } from '../errors.js';

/** The values of the `stringIndexerOrderType` param. */
export const LEVEL_ORDERS = ['frequencyDesc', 'frequencyAsc', 'alphabetDesc', 'alphabetAsc'] as const;
/** How levels are sorted: by how often they occur or alphabetically, descending or ascending. */
export type LevelOrder = (typeof LEVEL_ORDERS)[number];

/** How often each distinct value of a column was seen. Plain data, so that workers can send it. */
export interface Tally {
  readonly values: readonly string[];
  readonly counts: readonly number[];
}

/** Throws if a column has more distinct values than the limit on levels. */
export function checkLevelCount(count: number, column: string): void {
  if (count <= LIMITS.levels) return;
  const message = `Column ${quote(column)} has more than ${formatCount(LIMITS.levels)} distinct values. Group them, or leave the column out.`;
  throw new RFormulaError('LIMIT', message, { column });
}

/** Adds up the tallies of several parts of a column. `column` is its name, for error messages. */
export function mergeTallies(tallies: readonly Tally[], column: string): Tally {
  const nonEmpty = tallies.filter(({ values }) => values.length > 0);
  if (nonEmpty.length === 1) return nonEmpty[0];
  const totals = new Map<string, number>();
  for (const { values, counts } of nonEmpty) {
    for (let index = 0; index < values.length; index++) {
      totals.set(values[index], (totals.get(values[index]) ?? 0) + counts[index]);
      checkLevelCount(totals.size, column);
    }
  }
  return { values: [...totals.keys()], counts: [...totals.values()] };
}

/** Sorts the values as Spark does. Ties in frequency are broken alphabetically, which means by UTF-8 bytes. */
export function orderLevels({ values, counts }: Tally, order: LevelOrder): string[] {
  if (order === 'alphabetAsc') return sortAsUtf8([...values]);
  if (order === 'alphabetDesc') return sortAsUtf8([...values]).reverse();
  const byCount = new Map<number, string[]>();
  for (let index = 0; index < values.length; index++) {
    const tied = byCount.get(counts[index]);
    if (tied) tied.push(values[index]);
    else byCount.set(counts[index], [values[index]]);
  }
  const distinctCounts = Float64Array.from(byCount.keys()).sort();
  if (order === 'frequencyDesc') distinctCounts.reverse();
  const levels = [];
  for (const count of distinctCounts)
    for (const level of sortAsUtf8(byCount.get(count) as string[])) levels.push(level);
  return levels;
}

const SURROGATE = /[\ud800-\udfff]/;
const FIRST_SURROGATE = 0xd800;
const LAST_SURROGATE = 0xdfff;
const PAST_BMP = 0x10000;

/**
 * Sorts strings in place by their UTF-8 bytes. JavaScript's own sort compares UTF-16 units, which differs only in that
 * surrogates come before U+E000, so it is used unless a string has one.
 */
function sortAsUtf8(strings: string[]): string[] {
  return strings.some((text) => SURROGATE.test(text)) ? strings.sort(compareCodePoints) : strings.sort();
}

function compareCodePoints(a: string, b: string): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    if (a[at] !== b[at]) return sortKey(a.charCodeAt(at)) - sortKey(b.charCodeAt(at));
  }
  return a.length - b.length;
}

/** Moves surrogates above all other UTF-16 units, where the code points that they encode belong. */
function sortKey(unit: number): number {
  return unit >= FIRST_SURROGATE && unit <= LAST_SURROGATE ? unit + PAST_BMP : unit;
}
