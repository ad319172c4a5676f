// Merges the level counts of one column, and puts its levels in order.
import { isUtf8, unpackText } from '../columns/packed-text.js';
import { checkLevelCount, type LevelOrder, mergeTallies, orderLevels, type Tally } from '../columns/tally.js';
import { type PackedCounts, sortLevels } from '../kernel/level-sort.js';
import type { PackedText } from '../kernel/level-table.js';

/** The counts of one column. Arrow's strings stay bytes until their order is known, and JavaScript's stay strings. */
export type LevelCounts = Tally | PackedCounts;

/** Packed parts are merged early, to bound memory, once the new ones exceed both this size and the last merge's. */
const MIN_MERGE_BYTES = 2 ** 24;
const BY_COUNT = { frequencyAsc: 'ascending', frequencyDesc: 'descending' } as const;

/** Adds up the counts of one column from several tables, workers or partitions. */
export class LevelTotals {
  private readonly tallies: Tally[] = [];
  private packed: PackedCounts[] = [];
  private bytesUntilMerge = MIN_MERGE_BYTES;

  constructor(private readonly column: string) {}

  /** Adds the counts of one table, worker or partition. */
  add(part: LevelCounts): void {
    if ('values' in part) {
      if (part.values.length > 0) this.tallies.push(part);
      return;
    }
    this.bytesUntilMerge -= sizeOf(part);
    if (this.packed.push(part) > 1 && this.bytesUntilMerge < 0) {
      this.packed = [this.sorted()];
      this.bytesUntilMerge = Math.max(MIN_MERGE_BYTES, sizeOf(this.packed[0]));
    }
  }

  /** Adds a snapshot of a kernel's level table, and throws if a counted level is not valid UTF-8. */
  addSnapshot(snapshot: PackedCounts): void {
    // A table also holds unused dictionary entries, and the bytes under null cells. Those need not be UTF-8.
    if (!isUtf8(snapshot)) unpackText(sortLevels([snapshot]), this.column);
    this.add(snapshot);
  }

  /** Returns the total counts. They stay packed as bytes if all the parts were. */
  merged(): LevelCounts {
    if (this.tallies.length > 0 || this.packed.length === 0) return this.tally();
    return this.packed.length > 1 ? this.sorted() : this.packed[0];
  }

  /** Returns the total counts, with the levels as JavaScript strings. */
  tally(): Tally {
    const packed = this.packed.length > 0 ? [this.sorted()] : [];
    const unpacked = packed.map((part) => ({ values: unpackText(part, this.column), counts: [...part.counts] }));
    return mergeTallies([...this.tallies, ...unpacked], this.column);
  }

  /** Returns the levels in the order that `orderLevels` would give them, packed as bytes where possible. */
  ordered(order: LevelOrder): string[] | PackedText {
    if (this.tallies.length > 0 || this.packed.length === 0) return orderLevels(this.tally(), order);
    if (order === 'alphabetDesc') return unpackText(this.sorted(), this.column).reverse();
    const { offsets, bytes } = this.sorted(order === 'alphabetAsc' ? undefined : BY_COUNT[order]);
    return { offsets, bytes };
  }

  private sorted(byCount?: 'ascending' | 'descending'): PackedCounts {
    const sorted = sortLevels(this.packed, byCount);
    checkLevelCount(sorted.offsets.length - 1, this.column);
    return sorted;
  }
}

function sizeOf({ bytes, counts }: PackedCounts): number {
  return bytes.length + counts.byteLength;
}
