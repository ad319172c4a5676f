// An open-addressing hash table that gives each distinct UTF-8 string (a level) a code, without decoding it.
// src/kernel/layout.ts defines its records, and src/kernel/level-table.ts allocates and grows it. lookup.ts has the
// fast path for lookups.
import {
  CODE_UNSEEN,
  ENTRY_KEY,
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
} from '../src/kernel/layout';
import { homeBucket, keyOfText, NUMBER_MASK, sameText, tagOf, WORD_BYTES } from './keys';
import { getI32, I32, I64, setI32, V128 } from './memory';

const TABLE_FULL = -1;
const PREFETCH_ENTRIES = 128;
/** Where prefetched words are stored. WebAssembly has no prefetch, and an unused load would be optimized away. */
const PREFETCHED = memory.data(sizeof<i32>());

/** Returns the address of an entry. The number may still carry its bucket's tag, which overflows out of the address. */
export function entryAt(entries: usize, entryNumber: i32): usize {
  return entries + <usize>entryNumber * ENTRY_WORDS * I32;
}

/** Returns the key of an entry's string. */
export function keyOf(entry: usize): u64 {
  return load<u64>(entry, ENTRY_KEY * sizeof<i32>());
}

/** Returns the length of an entry's string, in bytes. */
export function lengthOf(entry: usize): u32 {
  return load<u32>(entry, ENTRY_LENGTH * sizeof<i32>());
}

/** Returns where an entry's string starts in the pool, the buffer that holds the text of all levels. */
export function poolOffsetOf(entry: usize): u32 {
  return load<u32>(entry, ENTRY_POOL_OFFSET * sizeof<i32>());
}

/**
 * Runs a full search for each row that `findLevels` listed in `misses`, and writes its code. A new string gets the next
 * code if `adding` is set, and otherwise `CODE_UNSEEN`. Returns how many rows it resolved, which is fewer than `count`
 * when the table is full.
 */
export function resolveMisses(
  table: usize,
  offsets: usize,
  bytes: usize,
  codes: usize,
  misses: usize,
  count: i32,
  adding: bool,
): i32 {
  const origin = bytes - load<u32>(offsets);
  for (let miss = 0; miss < count; miss++) {
    const row = getI32(misses, miss);
    const start = getI32(offsets, row);
    const code = search(table, origin + start, getI32(offsets, row + 1) - start, adding);
    if (code === TABLE_FULL) return miss;
    setI32(codes, row, code);
  }
  return count;
}

/** Finds a string by linear probing. Returns its code, `CODE_UNSEEN` or `TABLE_FULL`. */
function search(table: usize, text: usize, length: u32, adding: bool): i32 {
  const buckets: usize = getI32(table, TABLE_BUCKETS);
  const lastBucket: usize = getI32(table, TABLE_LAST_BUCKET);
  const key = inline.always(keyOfText(text, length));
  const tag = inline.always(tagOf(key));
  let bucket = inline.always(homeBucket(key, <u64>getI32(table, TABLE_HASH_SHIFT)));
  for (let entryNumber = load<i32>(buckets + bucket); entryNumber !== 0; entryNumber = load<i32>(buckets + bucket)) {
    const entry = entryAt(getI32(table, TABLE_ENTRIES), entryNumber);
    if ((entryNumber & ~NUMBER_MASK) === tag && keyOf(entry) === key && lengthOf(entry) === length) {
      if (length <= WORD_BYTES || sameText(text, getI32(table, TABLE_POOL) + poolOffsetOf(entry), length))
        return (entryNumber & NUMBER_MASK) - 1;
    }
    bucket = (bucket + I32) & lastBucket;
  }
  return adding ? addLevel(table, buckets + bucket, key, text, length) : CODE_UNSEEN;
}

/** Adds a string at an empty bucket. Returns its code, or `TABLE_FULL` if the entries or the pool are full. */
function addLevel(table: usize, bucket: usize, key: u64, text: usize, length: u32): i32 {
  const code = getI32(table, TABLE_SIZE);
  const used = getI32(table, TABLE_POOL_USED);
  if (code === getI32(table, TABLE_CAPACITY) || length > <u32>(getI32(table, TABLE_POOL_CAPACITY) - used))
    return TABLE_FULL;
  setEntry(table, code, key, length, used);
  const stored: usize = getI32(table, TABLE_POOL) + used;
  for (let at: usize = 0; at < length; at += V128) v128.store(stored + at, v128.load(text + at));
  setI32(table, TABLE_POOL_USED, used + length);
  setI32(table, TABLE_SIZE, code + 1);
  store<i32>(bucket, (code + 1) | tagOf(key));
  return code;
}

function setEntry(table: usize, code: i32, key: u64, length: u32, poolOffset: u32): void {
  const entry = entryAt(getI32(table, TABLE_ENTRIES), code + 1);
  store<u64>(entry + <usize>ENTRY_KEY * I32, key);
  setI32(entry, ENTRY_LENGTH, length);
  setI32(entry, ENTRY_POOL_OFFSET, poolOffset);
}

/** Fills an empty table from distinct strings that already lie in its pool. No string needs to be searched for. */
export function fillLevels(table: usize, offsets: usize, size: i32): void {
  for (let code = 0; code < size; code++) {
    const start = getI32(offsets, code);
    const length = getI32(offsets, code + 1) - start;
    setEntry(table, code, keyOfText(getI32(table, TABLE_POOL) + start, length), length, start);
  }
  setI32(table, TABLE_SIZE, size);
  setI32(table, TABLE_POOL_USED, getI32(offsets, size));
  rehash(table);
}

/** Fills empty buckets from the entries, after the table has grown. */
export function rehash(table: usize): void {
  const buckets: usize = getI32(table, TABLE_BUCKETS);
  const lastBucket: usize = getI32(table, TABLE_LAST_BUCKET);
  for (let entryNumber = 1; entryNumber <= getI32(table, TABLE_SIZE); entryNumber++) {
    if (entryNumber % PREFETCH_ENTRIES === 0) prefetchBuckets(table, entryNumber);
    const key = keyOf(entryAt(getI32(table, TABLE_ENTRIES), entryNumber));
    let bucket = inline.always(homeBucket(key, <u64>getI32(table, TABLE_HASH_SHIFT)));
    while (load<i32>(buckets + bucket) !== 0) bucket = (bucket + I32) & lastBucket;
    store<i32>(buckets + bucket, entryNumber | tagOf(key));
  }
}

/** Reads the buckets of the next entries with no branch, so that their cache misses overlap. */
function prefetchBuckets(table: usize, first: i32): void {
  const buckets: usize = getI32(table, TABLE_BUCKETS);
  const shift = <u64>getI32(table, TABLE_HASH_SHIFT);
  const entries: usize = getI32(table, TABLE_ENTRIES);
  let bits = 0;
  for (
    let entryNumber = first, last = min(first + PREFETCH_ENTRIES, getI32(table, TABLE_SIZE));
    entryNumber <= last;
    entryNumber++
  )
    bits |= load<i32>(buckets + inline.always(homeBucket(keyOf(entryAt(entries, entryNumber)), shift)));
  store<i32>(PREFETCHED, bits);
}

/** Adds one to the 64-bit count of each row's level. A null row has code -1, so `counts` has a spare cell before it. */
export function countLevels(codes: usize, rows: i32, counts: usize): void {
  for (const end = codes + <usize>rows * I32; codes < end; codes += I32) {
    const count = counts + <usize>load<i32>(codes) * I64;
    store<u64>(count, load<u64>(count) + 1);
  }
}
