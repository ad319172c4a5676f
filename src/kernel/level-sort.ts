import { Block } from './kernel.js';
import type { PackedText } from './level-table.js';
import { borrowKernel, returnKernel } from './tenant.js';

/** UTF-8 strings, with how often each was seen. One with a count of 0 is no level. Plain data, which workers can send. */
export interface PackedTally extends PackedText {
  readonly counts: Float64Array;
}

/**
 * The distinct strings of all the parts with their total counts, in byte order. Those never counted are left out.
 * @param byCount sorts by the counts first, if it is given. The result's counts are then left empty.
 */
export function sortLevels(parts: readonly PackedTally[], byCount?: 'ascending' | 'descending'): PackedTally {
  const rows = parts.reduce((sum, { counts }) => sum + counts.length, 0);
  const length = parts.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const kernel = borrowKernel();
  const [[offsets, bytes, counts], [toOffsets, toBytes, toCounts]] = [0, 1].map(
    () =>
      [
        new Block(kernel, Int32Array, rows + 1),
        new Block(kernel, Uint8Array, length),
        new Block(kernel, Float64Array, rows),
      ] as const,
  );
  const records = new Block(kernel, Float64Array, rows).address;
  let [row, used] = [0, 0];
  for (const part of parts) {
    const starts = offsets.view.subarray(row);
    starts.set(part.offsets);
    if (used > 0) for (let at = 0; at < part.offsets.length; at++) starts[at] += used;
    bytes.view.set(part.bytes, used);
    counts.view.set(part.counts, row);
    row += part.counts.length;
    used += part.bytes.length;
  }
  const { exports } = kernel;
  // A record is as large as a count, so the sorted counts' place serves as scratch until they are written.
  const size = exports.sortLevels(offsets.address, bytes.address, counts.address, rows, records, toCounts.address);
  if (byCount) exports.sortLevelsByCount(records, size, byCount === 'descending');
  exports.takeLevels(records, size, toOffsets.address, toBytes.address, byCount ? 0 : toCounts.address);
  const sorted = {
    offsets: toOffsets.view.slice(0, size + 1),
    bytes: toBytes.view.slice(0, toOffsets.view[size]),
    counts: toCounts.view.slice(0, byCount ? 0 : size),
  };
  returnKernel(kernel);
  return sorted;
}
