// Passes on what fitting noticed, in runs over files.
import { quote } from '../errors.js';
import { LEFT_OUT } from '../fit/notes.js';
import { countOfLevels, packedLevelsOf } from '../fit/packed-levels.js';
import type { Spec, StringFactor } from '../fit/spec.js';
import { flatStages, type Model } from '../ml/stage.js';

/** A column with more levels than this is not searched for similar ones. */
const MAX_LEVELS_COMPARED = 20_000;
/** Most columns have none of these characters. Normalizing would not change their levels, so no two can match. */
const NOT_PLAIN = /[^a-z0-9_-]/;

/**
 * Calls `note` with each of a model's notes, but for those about `.`, which opening the files has given already. Files
 * are often typed by hand, so it adds a note for two levels that are nearly equal.
 */
export function noteModel(model: Model, note: (text: string) => void): void {
  for (const text of ('notes' in model && model.notes) || []) if (!text.includes(LEFT_OUT)) note(text);
  for (const stage of flatStages(model))
    if (stage.kind === 'RFormulaModel') noteSimilarLevels(stage.encoder.spec, note);
}

/** Notes levels such as "US" and "us". The fit itself takes levels exactly as they are, as Spark does. */
function noteSimilarLevels({ factors, label }: Spec, note: (text: string) => void): void {
  const columns = [
    ...factors.flatMap((factor) =>
      factor.type === 'string' &&
      factor.call === undefined &&
      countOfLevels(factor) <= MAX_LEVELS_COMPARED &&
      !hasOnlyPlainBytes(factor)
        ? factor
        : [],
    ),
    ...(label?.type === 'string' ? [{ ...label, levels: label.classes?.slice(0, MAX_LEVELS_COMPARED) ?? [] }] : []),
  ];
  for (const { column, levels } of columns) {
    const [first, second] = findSimilarLevels(levels) ?? [];
    if (first === undefined || second === undefined) continue;
    const difference =
      first.normalize() === second.normalize() ? 'how Unicode stores their accents' : 'case, spacing or form';
    note(
      `Column ${quote(column)} has the levels ${quote(first)} and ${quote(second)}, which differ only in ${difference}. They count as two.`,
    );
  }
}

/** Rules out similar levels without making their strings, which the other threads would have to wait for. */
function hasOnlyPlainBytes(factor: StringFactor): boolean {
  const text = packedLevelsOf(factor);
  return text !== undefined && !NOT_PLAIN.test(new TextDecoder('utf-8', { ignoreBOM: true }).decode(text.bytes));
}

/** Finds two levels that differ only in case, spacing, invisible characters, Unicode form or a final period. */
function findSimilarLevels(levels: readonly string[]): [string, string] | undefined {
  if (!NOT_PLAIN.test(levels.join(''))) return undefined;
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
