// Merges and sorts lists of levels in the kernel, without decoding their strings.
import { Block, type Kernel } from './kernel.js';
import { borrowKernel, returnKernel } from './lease.js';
import type { PackedText } from './level-table.js';

/**
 * UTF-8 strings, and how often each was seen. A string with a count of 0 is not a level. It is plain data, so workers
 * can send it.
 */
export interface PackedCounts extends PackedText {
  readonly counts: Float64Array;
}

/**
 * Returns the distinct strings of all the parts with their total counts, in byte order. Strings with a count of 0 are
 * left out.
 * @param byCount If given, sorts by count, with ties in byte order. The result's `counts` is then empty.
 */
export function sortLevels(parts: readonly PackedCounts[], byCount?: 'ascending' | 'descending'): PackedCounts {
  const rows = parts.reduce((sum, { counts }) => sum + counts.length, 0);
  const length = parts.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const kernel = borrowKernel();
  const input = allocateBlocks(kernel, rows, length);
  const { offsets: toOffsets, bytes: toBytes, counts: toCounts } = allocateBlocks(kernel, rows, length);
  const records = new Block(kernel, Float64Array, rows).address;
  concatenate(parts, input);
  const { offsets, bytes, counts } = input;
  const { exports } = kernel;
  // A record is as large as a count, so the block for the sorted counts is scratch space until they are written.
  const size = exports.sortLevels(offsets.address, bytes.address, counts.address, rows, records, toCounts.address);
  if (byCount) exports.sortLevelsByCount(records, size, byCount === 'descending');
  exports.copySortedLevels(records, size, toOffsets.address, toBytes.address, byCount ? 0 : toCounts.address);
  const sorted = {
    offsets: toOffsets.view.slice(0, size + 1),
    bytes: toBytes.view.slice(0, toOffsets.view[size]),
    counts: toCounts.view.slice(0, byCount ? 0 : size),
  };
  returnKernel(kernel);
  return sorted;
}

/** Counted strings in a kernel's memory. */
interface LevelBlocks {
  readonly offsets: Block<Int32Array>;
  readonly bytes: Block<Uint8Array>;
  readonly counts: Block<Float64Array>;
}

function allocateBlocks(kernel: Kernel, rows: number, byteLength: number): LevelBlocks {
  return {
    offsets: new Block(kernel, Int32Array, rows + 1),
    bytes: new Block(kernel, Uint8Array, byteLength),
    counts: new Block(kernel, Float64Array, rows),
  };
}

/** Copies the parts into the blocks, one after another. */
function concatenate(parts: readonly PackedCounts[], { offsets, bytes, counts }: LevelBlocks): void {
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
}
