import type { Data } from 'apache-arrow';
import { damaged, type Origin } from './column.js';
import { isBigIntArray, wordsOf } from './to-double.js';

/** Reads the 32-bit or 64-bit offsets of a chunk of strings or lists. They are not yet checked against its contents. */
export function offsetReader(data: Data, origin: Origin): (row: number) => number {
  const offsets: Int32Array | BigInt64Array | undefined = data.valueOffsets;
  if (data.length === 0) return () => 0;
  if (offsets === undefined || offsets.length <= data.length) throw damaged(origin, 'it has fewer offsets than rows');
  if (!isBigIntArray(offsets)) return (row) => offsets[row];
  const words = wordsOf(offsets);
  return (row) => (words[2 * row + 1] | 0) * 2 ** 32 + words[2 * row];
}

export function badOffsets(origin: Origin): Error {
  return damaged(origin, 'its offsets are out of order or out of range');
}
