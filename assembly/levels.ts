// Turns UTF-8 strings into codes through an open-addressing hash table, without ever decoding them.
import {
  CODE_UNSEEN,
  ENTRY_KEY,
  ENTRY_LENGTH,
  ENTRY_POOL_OFFSET,
  ENTRY_WORDS,
  TABLE_BUCKET_BITS,
  TABLE_BUCKETS,
  TABLE_CAPACITY,
  TABLE_ENTRIES,
  TABLE_POOL,
  TABLE_POOL_CAPACITY,
  TABLE_POOL_USED,
  TABLE_SIZE,
} from '../src/kernel/layout';
import { getI32, I32, I64, setI32, V128 } from './memory';

/** 2^64 divided by the golden ratio. */
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;
const KEY_BYTES: u32 = 8;
const KEY_BITS: u64 = 64;
const HALF_KEY_BITS: u64 = 32;
/** For each length up to `KEY_BYTES`, the bits of a key that belong to the string. */
const KEY_MASKS = memory.data<u64>([
  0, 0xff, 0xffff, 0xffffff, 0xffffffff, 0xffffffffff, 0xffffffffffff, 0xffffffffffffff, 0xffffffffffffffff,
]);
const TABLE_FULL = -1;

function mix(key: u64): u64 {
  return (key ^ (key >> HALF_KEY_BITS)) * MULTIPLIER;
}

function shortKey(text: usize, length: u32): u64 {
  return load<u64>(text) & load<u64>(KEY_MASKS + <usize>length * I64);
}

/** Every byte counts, so strings with a long common prefix spread as well as any. */
function longKey(text: usize, length: u32): u64 {
  const lastWord = text + length - KEY_BYTES;
  let hash: u64 = length;
  for (let at = text; at < lastWord; at += KEY_BYTES) hash = mix(hash ^ load<u64>(at));
  return mix(hash) ^ load<u64>(lastWord);
}

function sameLongText(a: usize, b: usize, length: u32): bool {
  const lastWord = length - KEY_BYTES;
  let difference = load<u64>(a + lastWord) ^ load<u64>(b + lastWord);
  for (let at: u32 = 0; at < lastWord; at += KEY_BYTES) difference |= load<u64>(a + at) ^ load<u64>(b + at);
  return difference === 0;
}

function entryAt(entries: usize, number: i32): usize {
  return entries + <usize>number * ENTRY_WORDS * I32;
}

function keyOf(entry: usize): u64 {
  return load<u64>(entry + <usize>ENTRY_KEY * I32);
}

function homeBucket(key: u64, shift: u64): i32 {
  return <i32>(mix(key) >> shift);
}

function shiftOf(table: usize): u64 {
  return KEY_BITS - <u64>getI32(table, TABLE_BUCKET_BITS);
}

/**
 * Writes the code of each string. `bytes` holds the text from the first offset on. With `adding`, a new string
 * gets the next code; otherwise `CODE_UNSEEN`. Returns the rows done, which is fewer when the table is full.
 */
export function findLevels(table: usize, offsets: usize, bytes: usize, rows: i32, codes: usize, adding: bool): i32 {
  const origin = bytes - load<u32>(offsets);
  let row = 0;
  while (true) {
    row = findShortLevels(table, offsets, origin, row, rows, codes);
    // Long strings tend to come in runs, so they stay in this loop.
    for (let length = KEY_BYTES + 1; length > KEY_BYTES; row++) {
      if (row === rows) return rows;
      const start = getI32(offsets, row);
      length = getI32(offsets, row + 1) - start;
      const code = findLevel(table, origin + start, length, adding);
      if (code === TABLE_FULL) return row;
      setI32(codes, row, code);
    }
  }
}

/** The common case, with no calls: strings that fit in a key and are in the table. Stops at any other. */
function findShortLevels(table: usize, offsets: usize, origin: usize, row: i32, rows: i32, codes: usize): i32 {
  const buckets = getI32(table, TABLE_BUCKETS);
  const entries = getI32(table, TABLE_ENTRIES);
  const shift = shiftOf(table);
  const lastBucket = (1 << getI32(table, TABLE_BUCKET_BITS)) - 1;
  for (; row < rows; row++) {
    const start = getI32(offsets, row);
    const length = <u32>(getI32(offsets, row + 1) - start);
    if (length > KEY_BYTES) return row;
    const key = shortKey(origin + start, length);
    let bucket = homeBucket(key, shift);
    let number = getI32(buckets, bucket);
    while (keyOf(entryAt(entries, number)) !== key || <u32>getI32(entryAt(entries, number), ENTRY_LENGTH) !== length) {
      if (number === 0) return row;
      bucket = (bucket + 1) & lastBucket;
      number = getI32(buckets, bucket);
    }
    setI32(codes, row, number - 1);
  }
  return rows;
}

function findLevel(table: usize, text: usize, length: u32, adding: bool): i32 {
  const buckets = getI32(table, TABLE_BUCKETS);
  const lastBucket = (1 << getI32(table, TABLE_BUCKET_BITS)) - 1;
  const short = length <= KEY_BYTES;
  const key = short ? shortKey(text, length) : longKey(text, length);
  let bucket = homeBucket(key, shiftOf(table));
  for (let number = getI32(buckets, bucket); number !== 0; number = getI32(buckets, bucket)) {
    const entry = entryAt(getI32(table, TABLE_ENTRIES), number);
    if (keyOf(entry) === key && <u32>getI32(entry, ENTRY_LENGTH) === length) {
      const stored = getI32(table, TABLE_POOL) + getI32(entry, ENTRY_POOL_OFFSET);
      if (short || sameLongText(text, stored, length)) return number - 1;
    }
    bucket = (bucket + 1) & lastBucket;
  }
  return adding ? addLevel(table, bucket, key, text, length) : CODE_UNSEEN;
}

function addLevel(table: usize, bucket: i32, key: u64, text: usize, length: u32): i32 {
  const code = getI32(table, TABLE_SIZE);
  const used = getI32(table, TABLE_POOL_USED);
  if (code === getI32(table, TABLE_CAPACITY) || length > <u32>(getI32(table, TABLE_POOL_CAPACITY) - used)) {
    return TABLE_FULL;
  }
  const entry = entryAt(getI32(table, TABLE_ENTRIES), code + 1);
  store<u64>(entry + <usize>ENTRY_KEY * I32, key);
  setI32(entry, ENTRY_LENGTH, length);
  setI32(entry, ENTRY_POOL_OFFSET, used);
  const stored: usize = getI32(table, TABLE_POOL) + used;
  for (let at: usize = 0; at < length; at += V128) v128.store(stored + at, v128.load(text + at));
  setI32(table, TABLE_POOL_USED, used + length);
  setI32(table, TABLE_SIZE, code + 1);
  setI32(getI32(table, TABLE_BUCKETS), bucket, code + 1);
  return code;
}

/** Fills empty buckets from the entries, after the table has grown. */
export function rehash(table: usize): void {
  const buckets = getI32(table, TABLE_BUCKETS);
  const lastBucket = (1 << getI32(table, TABLE_BUCKET_BITS)) - 1;
  for (let number = 1; number <= getI32(table, TABLE_SIZE); number++) {
    let bucket = homeBucket(keyOf(entryAt(getI32(table, TABLE_ENTRIES), number)), shiftOf(table));
    while (getI32(buckets, bucket) !== 0) bucket = (bucket + 1) & lastBucket;
    setI32(buckets, bucket, number);
  }
}

/** Adds one to the 64-bit count of each row's level. A null row has code -1, so `counts` has a spare cell before it. */
export function countLevels(codes: usize, rows: i32, counts: usize): void {
  for (let row = 0; row < rows; row++) {
    const count = counts + <usize>getI32(codes, row) * I64;
    store<u64>(count, load<u64>(count) + 1);
  }
}

/** Whether offsets never step back. With the first and the last in range, every string then is. */
export function offsetsAscend(offsets: usize, rows: i32): bool {
  const LANES = 4;
  let descents = i32x4.splat(0);
  let row = 0;
  for (; row + LANES <= rows; row += LANES) {
    const at = offsets + <usize>row * I32;
    descents = v128.or(descents, i32x4.gt_s(v128.load(at), v128.load(at, I32)));
  }
  for (; row < rows; row++) {
    if (getI32(offsets, row) > getI32(offsets, row + 1)) return false;
  }
  return !v128.any_true(descents);
}
