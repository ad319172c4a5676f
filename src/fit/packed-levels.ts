// Levels that were fitted from Arrow's strings. Encoding more Arrow data needs only their bytes, and a million
// JavaScript strings cost as much to make as the rest of the fit, so they are made when `levels` is first read.
import { unpackText } from '../columns/packed-text.js';
import type { PackedText } from '../kernel/level-table.js';
import type { Source, StringFactor } from './spec.js';

const packedByFactor = new WeakMap<StringFactor, PackedText>();

/** A factor that is read, copied and saved like any other. The text is valid UTF-8. */
export function packedFactor(source: Source, text: PackedText): StringFactor {
  let levels: readonly string[] | undefined;
  const factor: StringFactor = {
    ...source,
    type: 'string',
    get levels() {
      levels ??= unpackText(text, source.column);
      return levels;
    },
  };
  packedByFactor.set(factor, text);
  return factor;
}

/** The bytes of a factor that `packedFactor` made. */
export function packedLevelsOf(factor: StringFactor): PackedText | undefined {
  return packedByFactor.get(factor);
}

/** `factor.levels.length`, without making the strings. */
export function countOfLevels(factor: StringFactor): number {
  const text = packedByFactor.get(factor);
  return text ? text.offsets.length - 1 : factor.levels.length;
}
