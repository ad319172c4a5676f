// Reads the offsets that say where each row of Arrow strings or lists starts.
import type { Data as ArrowData } from 'apache-arrow';
import { damagedDataError, type Origin } from './column.js';
import { isBigIntArray, wordsOf } from './to-double.js';

/**
 * Returns a function that gives a row's offset, from 32-bit or 64-bit offsets. It checks that there are enough of them,
 * but the caller must check that they ascend and stay within the data.
 */
export function offsetReader(data: ArrowData, origin: Origin): (row: number) => number {
  const offsets: Int32Array | BigInt64Array | undefined = data.valueOffsets;
  if (data.length === 0) return () => 0;
  if (offsets === undefined || offsets.length <= data.length)
    throw damagedDataError(origin, 'it has fewer offsets than rows');
  if (!isBigIntArray(offsets)) return (row) => offsets[row];
  const words = wordsOf(offsets);
  return (row) => (words[2 * row + 1] | 0) * 2 ** 32 + words[2 * row];
}

/** The error for offsets that descend or point outside the data. */
export function badOffsetsError(origin: Origin): Error {
  return damagedDataError(origin, 'its offsets are out of order or out of range');
}
