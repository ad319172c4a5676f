// The fast path for turning strings into codes. Each string is tried in one bucket only, with no search, so that the
// cache misses of many rows overlap. Rows that are not found there are listed for `resolveMisses` in level-table.ts.
//
// A lookup takes two loops. The first writes the entry in each string's bucket, its candidate, and the second compares
// the string with it. Separate loops have shorter chains of steps, so the CPU can overlap more rows.
import { TABLE_BUCKETS, TABLE_ENTRIES, TABLE_HASH_SHIFT, TABLE_POOL, TABLE_SIZE } from '../src/kernel/layout';
import { firstMask, homeBucket, keyOfText, NUMBER_MASK, sameText, WORD_BYTES } from './keys';
import { entryAt, keyOf, lengthOf, poolOffsetOf } from './level-table';
import { getI32, I32, setI32, V128 } from './memory';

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
  if (<u32>length > WORD_BYTES) {
    const origin = bytes - load<u32>(offsets);
    pickForAnyLengths(table, offsets, origin, rows, codes);
    checkAnyLengths(table, offsets, origin, rows, codes);
  } else if (getI32(table, TABLE_SIZE) > FEW_LEVELS) {
    pickForEqualLengths(table, bytes, length, rows, codes);
    checkEqualLengths(table, bytes, length, rows, codes);
  } else compareWithFew(table, bytes, length, rows, codes);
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

/** Returns the number of the entry in a key's bucket, or 0 if that is empty. */
function candidateFor(key: u64, buckets: usize, shift: u64): i32 {
  return load<i32>(buckets + inline.always(homeBucket(key, shift)));
}

/**
 * Writes the candidates of strings that all have the same length of at most 8 bytes, as country codes and ids often do.
 * It fills whole vectors, so that `checkEqualLengths` finds an entry's number in every lane.
 */
function pickForEqualLengths(table: usize, text: usize, length: u32, rows: i32, codes: usize): void {
  const buckets: usize = getI32(table, TABLE_BUCKETS);
  const shift = <u64>getI32(table, TABLE_HASH_SHIFT);
  const mask = firstMask(length);
  for (const end = codes + <usize>rows * I32; codes < end; codes += V128, text += <u32>LANES * length) {
    store<i32>(codes, inline.always(candidateFor(load<u64>(text) & mask, buckets, shift)));
    store<i32>(codes, inline.always(candidateFor(load<u64>(text + length) & mask, buckets, shift)), I32);
    store<i32>(codes, inline.always(candidateFor(load<u64>(text + 2 * length) & mask, buckets, shift)), 2 * I32);
    store<i32>(codes, inline.always(candidateFor(load<u64>(text + 3 * length) & mask, buckets, shift)), 3 * I32);
  }
}

/** Replaces each of those candidates by its code, or by -1 if it is another string. It takes four rows at once. */
function checkEqualLengths(table: usize, text: usize, length: u32, rows: i32, codes: usize): void {
  const entries: usize = getI32(table, TABLE_ENTRIES);
  const masks = i64x2.splat(firstMask(length));
  const lengths = i32x4.splat(length);
  for (const end = codes + <usize>rows * I32; codes < end; codes += V128) {
    const found = matchEntries(
      entryAt(entries, load<i32>(codes)),
      entryAt(entries, load<i32>(codes, I32)),
      entryAt(entries, load<i32>(codes, 2 * I32)),
      entryAt(entries, load<i32>(codes, 3 * I32)),
      v128.and(loadTwoWords(text, length), masks),
      v128.and(loadTwoWords(text + 2 * length, length), masks),
      lengths,
    );
    const numbers = v128.and(v128.load(codes), i32x4.splat(NUMBER_MASK));
    v128.store(codes, i32x4.add(v128.and(numbers, found), i32x4.splat(-1)));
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

/** Writes the candidates of strings of any lengths. */
function pickForAnyLengths(table: usize, offsets: usize, origin: usize, rows: i32, codes: usize): void {
  const buckets: usize = getI32(table, TABLE_BUCKETS);
  const shift = <u64>getI32(table, TABLE_HASH_SHIFT);
  for (const end = codes + <usize>rows * I32; codes < end; codes += I32, offsets += I32) {
    const start = load<u32>(offsets);
    const key = inline.always(keyOfText(origin + start, load<u32>(offsets, I32) - start));
    store<i32>(codes, inline.always(candidateFor(key, buckets, shift)));
  }
}

/** Replaces each of those candidates by its code, or by -1 if it is another string. */
function checkAnyLengths(table: usize, offsets: usize, origin: usize, rows: i32, codes: usize): void {
  const entries: usize = getI32(table, TABLE_ENTRIES);
  const pool: usize = getI32(table, TABLE_POOL);
  for (const end = codes + <usize>rows * I32; codes < end; codes += I32, offsets += I32) {
    const start = load<u32>(offsets);
    const length = load<u32>(offsets, I32) - start;
    const entry = entryAt(entries, load<i32>(codes));
    const isSame =
      lengthOf(entry) === length && inline.always(sameText(origin + start, pool + poolOffsetOf(entry), length));
    store<i32>(codes, select<i32>(load<i32>(codes) & NUMBER_MASK, 0, isSame) - 1);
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
