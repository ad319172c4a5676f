// Allocates and grows the hash tables that give strings their codes. assembly/level-table.ts searches them.
import { Block, type Kernel } from './kernel.js';
import {
  ENTRY_LENGTH,
  ENTRY_POOL_OFFSET,
  ENTRY_WORDS,
  TABLE_BUCKETS,
  TABLE_CAPACITY,
  TABLE_ENTRIES,
  TABLE_HASH_SHIFT,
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

const HASH_BITS = 64;
const MIN_CAPACITY = 64;
const TYPICAL_LEVEL_BYTES = 8;
// A collision costs a second search, so small tables are kept nearly empty. Large ones are denser, to fit the cache.
const SPARSE_BUCKETS_PER_LEVEL = 32;
const MAX_SPARSE_BUCKETS = 2 ** 15;
const DENSE_BUCKETS_PER_LEVEL = 3;
/** A table this large misses the cache in any case, and each page of new memory costs more than a collision. */
const MIN_HUGE_CAPACITY = 2 ** 19;
const HUGE_BUCKETS_PER_LEVEL = 2;
/** An outgrown block is never freed, so blocks grow fourfold up to this size, and only then twofold. */
const MAX_FOURFOLD_BYTES = 2 ** 23;
/** The length of entry 0, which empty buckets point at. No string has it, so that entry never matches. */
const NO_LENGTH = -1;
/** A count is a 64-bit integer, in two words. */
const COUNT_WORDS = 2;

/** The levels of one column, in a kernel's memory. Each distinct string gets the next code when it is added. */
export class LevelTable {
  private readonly header: Block<Int32Array>;
  private readonly entries: Block<Int32Array>;
  private readonly pool: Block<Uint8Array>;
  /** The count of each level, after one spare count that absorbs the null rows. */
  private counts: Block<Uint32Array> | undefined;
  /** The levels before this one have been counted at least once. */
  private firstUncounted = 0;

  constructor(
    readonly kernel: Kernel,
    levels = 0,
    bytes = 0,
  ) {
    const capacity = Math.max(levels, MIN_CAPACITY);
    this.header = new Block(kernel, Int32Array, TABLE_WORDS);
    this.entries = new Block(kernel, Int32Array, (capacity + 1) * ENTRY_WORDS);
    this.pool = new Block(kernel, Uint8Array, Math.max(bytes, MIN_CAPACITY * TYPICAL_LEVEL_BYTES));
    this.header.view.fill(0);
    this.entries.view.fill(0, 0, ENTRY_WORDS)[ENTRY_LENGTH] = NO_LENGTH;
    this.updateLayout();
  }

  /**
   * Builds a table from distinct strings, each with its index as its code. The offsets must start at 0, and are not
   * checked.
   */
  static of(kernel: Kernel, { offsets, bytes }: PackedText): LevelTable {
    const table = new LevelTable(kernel, offsets.length - 1, bytes.length);
    const starts = new Block(kernel, Int32Array, offsets.length);
    starts.view.set(offsets);
    table.pool.view.set(bytes);
    kernel.exports.fillLevels(table.header.address, starts.address, offsets.length - 1);
    return table;
  }

  /** The number of levels. */
  get size(): number {
    return this.header.view[TABLE_SIZE];
  }

  /**
   * Writes the code of each string in the window to `codes`, from the index `at` on. A new string is added if `adding`
   * is set, and otherwise gets `CODE_UNSEEN`. Returns false, having read no text, if the offsets ever decrease.
   */
  find(text: TextWindow, rows: number, codes: Block<Int32Array>, at: number, adding: boolean): boolean {
    const { findLevels, resolveMisses } = this.kernel.exports;
    const [table, offsets, bytes, misses] = [
      this.header.address,
      text.offsets.address,
      text.bytes.address,
      text.misses,
    ];
    const count = findLevels(table, offsets, bytes, rows, codes.addressOf(at), misses.address);
    if (count < 0) return false;
    for (let done = 0; done < count; ) {
      done += resolveMisses(table, offsets, bytes, codes.addressOf(at), misses.addressOf(done), count - done, adding);
      if (done < count) this.grow(text.lengthAt(misses.view[done]));
    }
    return true;
  }

  /** Adds one to the count of each row's level. Rows with `CODE_NULL` are left out. */
  count(codes: Block<Int32Array>, rows: number): void {
    this.counts ??= new Block(this.kernel, Uint32Array, 0);
    this.counts.reserve((this.header.view[TABLE_CAPACITY] + 1) * COUNT_WORDS);
    this.kernel.exports.countLevels(codes.address, rows, this.counts.addressOf(COUNT_WORDS));
  }

  /** Tells whether any level still has a count of 0, as an unused dictionary entry does. */
  hasUncountedLevel(): boolean {
    const words = this.counts?.view;
    while (this.firstUncounted < this.size && words?.[(this.firstUncounted + 1) * COUNT_WORDS]) this.firstUncounted++;
    return this.firstUncounted < this.size;
  }

  /** Copies the levels and their counts out of the kernel, in the order of their codes. */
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

  /** Grows the entries and the pool as needed to add one string of this many bytes. */
  private grow(bytes: number): void {
    const { size, entries, pool } = this;
    if (size === this.header.view[TABLE_CAPACITY])
      entries.reserve((size * growthFactor(entries.view) + 1) * ENTRY_WORDS);
    const needed = this.header.view[TABLE_POOL_USED] + bytes;
    if (needed > pool.length) pool.reserve(Math.max(needed, pool.length * growthFactor(pool.view)));
    this.updateLayout();
  }

  /** Writes the blocks' addresses and capacities to the header, and rehashes if more buckets are needed. */
  private updateLayout(): void {
    const capacity = this.entries.length / ENTRY_WORDS - 1;
    const sparse = Math.min(capacity * SPARSE_BUCKETS_PER_LEVEL, MAX_SPARSE_BUCKETS);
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
    header[TABLE_HASH_SHIFT] = HASH_BITS - bits;
    this.kernel.exports.rehash(this.header.address);
  }
}

function growthFactor({ byteLength }: ArrayBufferView): number {
  return byteLength <= MAX_FOURFOLD_BYTES ? 4 : 2;
}
