import { formatCount, quote } from '../errors.js';
import type { Spec } from '../fit/spec.js';

const LEAST_ID_LEVELS = 100;
const MOST_LEVELS_COMPARED = 20_000;

/** Levels are taken as they are, as in Spark, but some were most likely not meant so. */
export function noteDoubtfulLevels({ factors, label }: Spec, rows: number, note: (text: string) => void): void {
  const columns = [
    ...factors.flatMap((factor) => (factor.type === 'string' && factor.call === undefined ? [{ ...factor }] : [])),
    ...(label?.type === 'string' ? [{ ...label, levels: label.classes ?? [] }] : []),
  ];
  for (const { column, levels } of columns) {
    if (levels.length >= LEAST_ID_LEVELS && levels.length > rows / 2) {
      note(
        `Column ${quote(column)} has ${formatCount(levels.length)} levels in ${formatCount(rows)} rows. If it is an id or free text, leave it out of the formula.`,
      );
    } else if (levels.length <= MOST_LEVELS_COMPARED) {
      const [first, second] = lookAlikes(levels) ?? [];
      if (first === undefined || second === undefined) continue;
      const how =
        first.normalize() === second.normalize() ? 'how Unicode stores their accents' : 'case, spacing or form';
      note(
        `Column ${quote(column)} has the levels ${quote(first)} and ${quote(second)}, which differ only in ${how}. They count as two.`,
      );
    }
  }
}

function lookAlikes(levels: readonly string[]): [string, string] | undefined {
  // Most levels are already in the form in which they would be compared.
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
