// String factors whose levels stay as UTF-8 bytes after a fit on Arrow data. Encoding more Arrow data needs only the
// bytes, and creating a million JavaScript strings costs as much as the rest of the fit. So the strings are created
// when `levels` is first read.
import { unpackText } from '../columns/packed-text.js';
import type { PackedText } from '../kernel/level-table.js';
import type { Factor, Source, StringFactor } from './spec.js';

const partsByFactor = new WeakMap<Factor, PackedFactorParts>();

/**
 * Creates a factor with lazy levels, which can be read, copied and saved like any other. `text` must be valid UTF-8.
 */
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
  partsByFactor.set(factor, { source, text });
  return factor;
}

/** Returns the bytes of a factor's levels, or undefined if `packedFactor` did not create it. */
export function packedLevelsOf(factor: StringFactor): PackedText | undefined {
  return partsByFactor.get(factor)?.text;
}

/** A factor whose levels are bytes, as plain data for another thread. `packedFactor` makes a factor of it again. */
export interface PackedFactorParts {
  readonly source: Source;
  readonly text: PackedText;
}

/** Returns what a factor was made from, or undefined if `packedFactor` did not create it. */
export function packedPartsOf(factor: Factor): PackedFactorParts | undefined {
  return partsByFactor.get(factor);
}

/** Returns the first `count` levels, without creating the strings of the others. */
export function firstLevels(factor: StringFactor, count: number): readonly string[] {
  const text = packedLevelsOf(factor);
  if (!text) return factor.levels.slice(0, count);
  return unpackText({ ...text, offsets: text.offsets.subarray(0, count + 1) }, factor.column);
}

/** Returns `factor.levels.length` without creating the strings. */
export function countOfLevels(factor: StringFactor): number {
  const text = packedLevelsOf(factor);
  return text ? text.offsets.length - 1 : factor.levels.length;
}
