import { Block, type Kernel } from './kernel.js';
import {
  ENTRY_LENGTH,
  ENTRY_POOL_OFFSET,
  ENTRY_WORDS,
  TABLE_BUCKETS,
  TABLE_CAPACITY,
  TABLE_ENTRIES,
  TABLE_LAST_BUCKET,
  TABLE_POOL,
  TABLE_POOL_CAPACITY,
  TABLE_POOL_USED,
  TABLE_SIZE,
  TABLE_WORDS,
} from './layout.js';
import type { TextWindow } from './text-window.js';

/** Strings packed end to end, as Arrow holds them. */
export interface PackedText {
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
}

const LEAST_CAPACITY = 64;
const USUAL_LEVEL_BYTES = 8;
// A collision costs a second search, so small tables are kept nearly empty. Large ones would then miss the cache.
const SPARSE_BUCKETS_PER_LEVEL = 32;
const MOST_SPARSE_BUCKETS = 2 ** 15;
const DENSE_BUCKETS_PER_LEVEL = 3;
/** A table this large misses the cache in any case, and each page of new memory costs more than a collision. */
const MIN_HUGE_CAPACITY = 2 ** 19;
const HUGE_BUCKETS_PER_LEVEL = 2;
/** An outgrown block is never freed, so blocks grow fourfold up to this size, and only then twofold. */
const MAX_FOURFOLD_BYTES = 2 ** 23;
const NO_LENGTH = -1;
const COUNT_WORDS = 2;

/** The levels of one column in the kernel: each distinct string has a code, in the order of adding. */
export class LevelTable {
  private readonly header: Block<Int32Array>;
  private readonly entries: Block<Int32Array>;
  private readonly pool: Block<Uint8Array>;
  private counts: Block<Uint32Array> | undefined;
  /** The levels before this one have been counted at least once. */
  private firstUncounted = 0;

  constructor(
    readonly kernel: Kernel,
    levels = 0,
    bytes = 0,
  ) {
    const capacity = Math.max(levels, LEAST_CAPACITY);
    this.header = new Block(kernel, Int32Array, TABLE_WORDS);
    this.entries = new Block(kernel, Int32Array, (capacity + 1) * ENTRY_WORDS);
    this.pool = new Block(kernel, Uint8Array, Math.max(bytes, LEAST_CAPACITY * USUAL_LEVEL_BYTES));
    this.header.view.fill(0);
    this.entries.view.fill(0, 0, ENTRY_WORDS)[ENTRY_LENGTH] = NO_LENGTH;
    this.layOut();
  }

  /** A table of distinct strings, each with its place as its code. The offsets start at 0 and are trusted. */
  static of(kernel: Kernel, { offsets, bytes }: PackedText): LevelTable {
    const table = new LevelTable(kernel, offsets.length - 1, bytes.length);
    const starts = new Block(kernel, Int32Array, offsets.length);
    starts.view.set(offsets);
    table.pool.view.set(bytes);
    kernel.exports.fillLevels(table.header.address, starts.address, offsets.length - 1);
    return table;
  }

  get size(): number {
    return this.header.view[TABLE_SIZE];
  }

  /**
   * Writes the code of each string in the window. A new string is added, or else gets `CODE_UNSEEN`.
   * Returns false, having read no text, if the offsets do not ascend.
   */
  find(text: TextWindow, rows: number, codes: Block<Int32Array>, at: number, adding: boolean): boolean {
    const { findLevels, settleMisses } = this.kernel.exports;
    const [table, offsets, bytes, misses] = [
      this.header.address,
      text.offsets.address,
      text.bytes.address,
      text.misses,
    ];
    const count = findLevels(table, offsets, bytes, rows, codes.addressOf(at), misses.address);
    if (count < 0) return false;
    for (let done = 0; done < count; ) {
      done += settleMisses(table, offsets, bytes, codes.addressOf(at), misses.addressOf(done), count - done, adding);
      if (done < count) this.makeRoom(text.lengthAt(misses.view[done]));
    }
    return true;
  }

  /** Counts codes of this table. Rows with `CODE_NULL` are left out. */
  count(codes: Block<Int32Array>, rows: number): void {
    this.counts ??= new Block(this.kernel, Uint32Array, 0);
    this.counts.reserve((this.header.view[TABLE_CAPACITY] + 1) * COUNT_WORDS);
    this.kernel.exports.countLevels(codes.address, rows, this.counts.addressOf(COUNT_WORDS));
  }

  hasUncountedLevel(): boolean {
    const words = this.counts?.view;
    while (this.firstUncounted < this.size && words?.[(this.firstUncounted + 1) * COUNT_WORDS]) this.firstUncounted++;
    return this.firstUncounted < this.size;
  }

  /** A copy of the levels and their counts, by code. */
  snapshot(): PackedText & { readonly counts: Float64Array } {
    const { size } = this;
    const entries = this.entries.view;
    const words = this.counts?.view ?? new Uint32Array();
    const offsets = new Int32Array(size + 1);
    const counts = new Float64Array(size);
    for (let code = 0; code < size; code++) offsets[code] = entries[(code + 1) * ENTRY_WORDS + ENTRY_POOL_OFFSET];
    for (let code = 0, word = COUNT_WORDS; code < size && word < words.length; code++, word += COUNT_WORDS) {
      counts[code] = words[word] + words[word + 1] * 2 ** 32;
    }
    offsets[size] = this.header.view[TABLE_POOL_USED];
    return { offsets, counts, bytes: this.pool.view.slice(0, offsets[size]) };
  }

  private makeRoom(bytes: number): void {
    const { size, entries, pool } = this;
    if (size === this.header.view[TABLE_CAPACITY]) entries.reserve((size * growthOf(entries.view) + 1) * ENTRY_WORDS);
    const needed = this.header.view[TABLE_POOL_USED] + bytes;
    if (needed > pool.length) pool.reserve(Math.max(needed, pool.length * growthOf(pool.view)));
    this.layOut();
  }

  private layOut(): void {
    const capacity = this.entries.length / ENTRY_WORDS - 1;
    const sparse = Math.min(capacity * SPARSE_BUCKETS_PER_LEVEL, MOST_SPARSE_BUCKETS);
    const dense = capacity * (capacity < MIN_HUGE_CAPACITY ? DENSE_BUCKETS_PER_LEVEL : HUGE_BUCKETS_PER_LEVEL);
    const bits = Math.ceil(Math.log2(Math.max(sparse, dense)));
    const lastBucket = (2 ** bits - 1) * Int32Array.BYTES_PER_ELEMENT;
    const buckets =
      lastBucket > this.header.view[TABLE_LAST_BUCKET] ? new Block(this.kernel, Int32Array, 2 ** bits) : null;
    const header = this.header.view;
    header[TABLE_ENTRIES] = this.entries.address;
    header[TABLE_CAPACITY] = capacity;
    header[TABLE_POOL] = this.pool.address;
    header[TABLE_POOL_CAPACITY] = this.pool.length;
    if (!buckets) return;
    buckets.view.fill(0);
    header[TABLE_BUCKETS] = buckets.address;
    header[TABLE_LAST_BUCKET] = lastBucket;
    this.kernel.exports.rehash(this.header.address);
  }
}

function growthOf({ byteLength }: ArrayBufferView): number {
  return byteLength <= MAX_FOURFOLD_BYTES ? 4 : 2;
}
