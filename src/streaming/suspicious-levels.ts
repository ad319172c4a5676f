// Warns about string levels that are probably mistakes in the data or the formula.
import { formatCount, quote } from '../errors.js';
import type { Spec } from '../fit/spec.js';

/** A column with fewer levels than this is never reported as a likely id. */
const MIN_ID_LEVELS = 100;
/** A column with more levels than this is not searched for similar ones. */
const MAX_LEVELS_COMPARED = 20_000;

/**
 * Calls `note` for each string column that looks like an id or free text, or that has two nearly equal levels, such as
 * "US" and "us". The fit itself takes levels exactly as they are, as Spark does.
 */
export function noteSuspiciousLevels({ factors, label }: Spec, rows: number, note: (text: string) => void): void {
  const columns = [
    ...factors.flatMap((factor) => (factor.type === 'string' && factor.call === undefined ? [{ ...factor }] : [])),
    ...(label?.type === 'string' ? [{ ...label, levels: label.classes ?? [] }] : []),
  ];
  for (const { column, levels } of columns) {
    if (levels.length >= MIN_ID_LEVELS && levels.length > rows / 2) {
      note(
        `Column ${quote(column)} has ${formatCount(levels.length)} levels in ${formatCount(rows)} rows. If it is an id or free text, leave it out of the formula.`,
      );
    } else if (levels.length <= MAX_LEVELS_COMPARED) {
      const [first, second] = findSimilarLevels(levels) ?? [];
      if (first === undefined || second === undefined) continue;
      const difference =
        first.normalize() === second.normalize() ? 'how Unicode stores their accents' : 'case, spacing or form';
      note(
        `Column ${quote(column)} has the levels ${quote(first)} and ${quote(second)}, which differ only in ${difference}. They count as two.`,
      );
    }
  }
}

/** Finds two levels that differ only in case, spacing, invisible characters, Unicode form or a final period. */
function findSimilarLevels(levels: readonly string[]): [string, string] | undefined {
  // Most columns have only levels that normalizing would not change, so no two of them can match.
  if (!/[^a-z0-9_-]/.test(levels.join(''))) return undefined;
  const seen = new Map<string, string>();
  for (const level of levels) {
    const key = level
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\s\p{Cc}\p{Cf}]|\.$/gu, '');
    if (seen.has(key)) return [seen.get(key) as string, level];
    seen.set(key, level);
  }
  return undefined;
}
