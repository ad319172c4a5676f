// The fast path for turning strings into codes. Each string is tried in one bucket only, with no branch, so that the
// cache misses of many rows overlap. Rows that are not found there are listed for `resolveMisses` in level-table.ts.
import { TABLE_BUCKETS, TABLE_ENTRIES, TABLE_LAST_BUCKET, TABLE_POOL, TABLE_SIZE } from '../src/kernel/layout';
import {
  firstMask,
  homeBucket,
  homeBuckets,
  NUMBER_MASK,
  secondMask,
  TWO_WORD_BYTES,
  twoWordKey,
  WORD_BYTES,
} from './keys';
import { entryAt, keyOf, lengthOf, poolOffsetOf } from './level-table';
import { getI32, I32, I64, setI32, V128 } from './memory';

const BAD_OFFSETS = -1;
const MIXED_LENGTHS = -2;
/** How many 32-bit codes fit in a vector. */
const LANES = 4;
/** Up to this many levels, short strings of equal length are compared with every level instead of being hashed. */
const FEW_LEVELS = 4;

/**
 * Writes the code of each string that is found at the first try, lists the other rows in `misses`, and returns their
 * count. `bytes` holds the text from the first offset on. Returns -1 if the offsets ever decrease. The caller has
 * checked the first and the last, so that is the only way for a string to be out of range.
 */
export function findLevels(table: usize, offsets: usize, bytes: usize, rows: i32, codes: usize, misses: usize): i32 {
  const length = commonLength(offsets, rows);
  if (length === BAD_OFFSETS) return BAD_OFFSETS;
  if (<u32>length > WORD_BYTES) probeAnyLengths(table, offsets, bytes - load<u32>(offsets), rows, codes);
  else if (getI32(table, TABLE_SIZE) <= FEW_LEVELS) compareWithFew(table, bytes, length, rows, codes);
  else probeEqualLengths(table, bytes, length, rows, codes);
  return listMisses(codes, rows, misses);
}

/** Returns the length that all the strings share, or else `MIXED_LENGTHS` or `BAD_OFFSETS`. */
function commonLength(offsets: usize, rows: i32): i32 {
  const length = getI32(offsets, 1) - getI32(offsets, 0);
  const lengths = i32x4.splat(length);
  let descents = i32x4.splat(0);
  let differences = i32x4.splat(0);
  let row = 0;
  for (; row + LANES <= rows; row += LANES) {
    const starts = v128.load(offsets + <usize>row * I32);
    const ends = v128.load(offsets + <usize>row * I32, I32);
    descents = v128.or(descents, i32x4.gt_s(starts, ends));
    differences = v128.or(differences, v128.xor(i32x4.sub(ends, starts), lengths));
  }
  let mixed = v128.any_true(differences);
  for (; row < rows; row++) {
    if (getI32(offsets, row) > getI32(offsets, row + 1)) return BAD_OFFSETS;
    if (getI32(offsets, row + 1) - getI32(offsets, row) !== length) mixed = true;
  }
  if (v128.any_true(descents)) return BAD_OFFSETS;
  return mixed ? MIXED_LENGTHS : length;
}

/** Returns the entry's code if `difference` is 0, and otherwise -1. */
function codeIfEqual(difference: u64, entryNumber: i32): i32 {
  return select<i32>(entryNumber & NUMBER_MASK, 0, difference === 0) - 1;
}

/**
 * Looks up strings that all have the same length of at most 8 bytes, as country codes and ids often do. They are evenly
 * spaced, so four are tried at once.
 */
function probeEqualLengths(table: usize, text: usize, length: u32, rows: i32, codes: usize): void {
  const buckets: usize = getI32(table, TABLE_BUCKETS);
  const entries: usize = getI32(table, TABLE_ENTRIES);
  const lastBuckets = v128.load32_splat(table + <usize>TABLE_LAST_BUCKET * I32);
  const masks = i64x2.splat(firstMask(length));
  const lengths = i32x4.splat(length);
  const numberMasks = i32x4.splat(NUMBER_MASK);
  for (const end = codes + <usize>rows * I32; codes < end; codes += V128) {
    const first = v128.and(loadTwoWords(text, length), masks);
    const second = v128.and(loadTwoWords(text + 2 * length, length), masks);
    const lows = v128.shuffle<i32>(first, second, 0, 2, 4, 6);
    const highs = v128.shuffle<i32>(first, second, 1, 3, 5, 7);
    const homes = homeBuckets(lows, highs, lastBuckets);
    const a = load<i32>(buckets + i32x4.extract_lane(homes, 0));
    const b = load<i32>(buckets + i32x4.extract_lane(homes, 1));
    const c = load<i32>(buckets + i32x4.extract_lane(homes, 2));
    const d = load<i32>(buckets + i32x4.extract_lane(homes, 3));
    const found = matchEntries(
      entryAt(entries, a),
      entryAt(entries, b),
      entryAt(entries, c),
      entryAt(entries, d),
      first,
      second,
      lengths,
    );
    v128.store(codes, i32x4.sub(v128.and(v128.and(i32x4(a, b, c, d), numberMasks), found), i32x4.splat(1)));
    text += <u32>LANES * length;
  }
}

/** Compares each string with all of up to four levels, which is less work than finding its bucket. */
function compareWithFew(table: usize, text: usize, length: u32, rows: i32, codes: usize): void {
  const entries: usize = getI32(table, TABLE_ENTRIES);
  const masks = i64x2.splat(firstMask(length));
  const keyA = i64x2.splat(keyOf(entryAt(entries, 1)));
  const keyB = i64x2.splat(keyOf(entryAt(entries, 2)));
  const keyC = i64x2.splat(keyOf(entryAt(entries, 3)));
  const keyD = i64x2.splat(keyOf(entryAt(entries, 4)));
  const a = numberIfSameLength(table, 1, length);
  const b = numberIfSameLength(table, 2, length);
  const c = numberIfSameLength(table, 3, length);
  const d = numberIfSameLength(table, 4, length);
  for (const end = codes + <usize>rows * I32; codes < end; codes += V128) {
    const first = v128.and(loadTwoWords(text, length), masks);
    const second = v128.and(loadTwoWords(text + 2 * length, length), masks);
    const lower = v128.or(v128.and(sameKeys(first, second, keyA), a), v128.and(sameKeys(first, second, keyB), b));
    const upper = v128.or(v128.and(sameKeys(first, second, keyC), c), v128.and(sameKeys(first, second, keyD), d));
    v128.store(codes, i32x4.sub(v128.or(lower, upper), i32x4.splat(1)));
    text += <u32>LANES * length;
  }
}

/** Returns in every lane the entry's number if it exists and has this length, and otherwise 0. */
function numberIfSameLength(table: usize, entryNumber: i32, length: u32): v128 {
  const exists = entryNumber <= getI32(table, TABLE_SIZE);
  return i32x4.splat(
    exists && lengthOf(entryAt(getI32(table, TABLE_ENTRIES), entryNumber)) === length ? entryNumber : 0,
  );
}

/** Returns a mask of which of four keys, two in `first` and two in `second`, equal `key`. */
function sameKeys(first: v128, second: v128, key: v128): v128 {
  return v128.shuffle<i32>(i64x2.eq(first, key), i64x2.eq(second, key), 0, 2, 4, 6);
}

/** Loads the first 8 bytes of two strings that start `step` bytes apart. */
function loadTwoWords(text: usize, step: u32): v128 {
  return v128.load64_lane(text + step, v128.load64_zero(text), 1);
}

/**
 * Returns a mask of which of four entries have the wanted key and length. The keys are two in `first` and two in
 * `second`. An entry is exactly one vector, so it takes one load.
 */
function matchEntries(a: usize, b: usize, c: usize, d: usize, first: v128, second: v128, lengths: v128): v128 {
  const entryA = v128.load(a);
  const entryB = v128.load(b);
  const entryC = v128.load(c);
  const entryD = v128.load(d);
  const sameFirst = i64x2.eq(v128.shuffle<i64>(entryA, entryB, 0, 2), first);
  const sameSecond = i64x2.eq(v128.shuffle<i64>(entryC, entryD, 0, 2), second);
  const stored = v128.shuffle<i32>(
    v128.shuffle<i64>(entryA, entryB, 1, 3),
    v128.shuffle<i64>(entryC, entryD, 1, 3),
    0,
    2,
    4,
    6,
  );
  return v128.and(v128.shuffle<i32>(sameFirst, sameSecond, 0, 2, 4, 6), i32x4.eq(stored, lengths));
}

/** Looks up strings of any length, one at a time. A string of more than 16 bytes is always a miss here. */
function probeAnyLengths(table: usize, offsets: usize, origin: usize, rows: i32, codes: usize): void {
  const buckets: usize = getI32(table, TABLE_BUCKETS);
  const lastBucket: usize = getI32(table, TABLE_LAST_BUCKET);
  const entries: usize = getI32(table, TABLE_ENTRIES);
  const pool: usize = getI32(table, TABLE_POOL);
  for (const end = codes + <usize>rows * I32; codes < end; codes += I32) {
    const start = load<u32>(offsets);
    const length = load<u32>(offsets, I32) - start;
    const covered = min(length, TWO_WORD_BYTES);
    const mask = secondMask(covered);
    const second = load<u64>(origin + start, I64) & mask;
    const key = twoWordKey(load<u64>(origin + start) & firstMask(covered), second);
    const entryNumber = load<i32>(buckets + homeBucket(key, lastBucket));
    const entry = entryAt(entries, entryNumber);
    const storedSecond = load<u64>(pool + poolOffsetOf(entry), I64) & mask;
    const lengthsDiffer = (lengthOf(entry) ^ length) | (length ^ covered);
    store<i32>(codes, codeIfEqual((keyOf(entry) ^ key) | (storedSecond ^ second) | lengthsDiffer, entryNumber));
    offsets += I32;
  }
}

/** Lists the rows whose code is negative, and returns their count. */
function listMisses(codes: usize, rows: i32, misses: usize): i32 {
  const GROUP_ROWS = 4 * LANES;
  let count = 0;
  for (let first = 0; first < rows; first += GROUP_ROWS) {
    const at = codes + <usize>first * I32;
    // Narrowing saturates, so it keeps each code's sign.
    const low = i16x8.narrow_i32x4_s(v128.load(at), v128.load(at, V128));
    const high = i16x8.narrow_i32x4_s(v128.load(at, 2 * V128), v128.load(at, 3 * V128));
    for (let signs = i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)); signs !== 0; signs &= signs - 1) {
      const row = first + ctz(signs);
      if (row >= rows) break;
      setI32(misses, count++, row);
    }
  }
  return count;
}

/**
 * Replaces each dictionary index by its code in `byEntry`. Stops and returns false at an index that is not below
 * `size`.
 */
export function mapCodes(codes: usize, rows: i32, byEntry: usize, size: u32): bool {
  for (const end = codes + <usize>rows * I32; codes < end; codes += I32) {
    const entry = load<u32>(codes);
    if (entry >= size) return false;
    store<i32>(codes, getI32(byEntry, entry));
  }
  return true;
}
