// Sorts packed strings by their bytes or by their counts, without decoding them. The strings stay in place. What is
// sorted is an 8-byte record for each, a 32-bit key and then the string's row, so a pass reads memory in order.
import { WORD_BYTES } from './keys';
import { BYTE_BITS, F64, getF64, getI32, I32, I64, setF64, setI32, V128 } from './memory';

const RECORD_BYTES = I64;
/** The byte offset of the row in a record. The key is at offset 0. */
const RECORD_ROW = I32;
/** The row of a record whose string was merged into an equal one. */
const MERGED = -1;
const BYTE_MASK = 255;
const KEY_BITS = 32;
/** A key holds this many bytes of text, and then the remaining length, so that "a" sorts before "a\0". */
const KEY_TEXT_BYTES: u32 = 3;
const MAX_INSERTION_RECORDS: usize = 32;
const BIN_COUNT: usize = 256;
/** For each value of a key's byte, the address where the radix sort puts the next such record. */
const BIN_ADDRESSES = memory.data(<i32>BIN_COUNT * sizeof<u32>());

// The arguments of the last `sortLevels`, which the calls after it use too.
let offsets: usize = 0;
let bytes: usize = 0;
let counts: usize = 0;
let scratch: usize = 0;
let rowCount = 0;

function rowOf(record: usize): i32 {
  return load<i32>(record, RECORD_ROW);
}

function textOf(record: usize): usize {
  return bytes + getI32(offsets, rowOf(record));
}

function lengthOf(record: usize): u32 {
  return getI32(offsets, rowOf(record) + 1) - getI32(offsets, rowOf(record));
}

/**
 * Fills `records` with the distinct strings in byte order, and returns how many there are. The counts of equal
 * strings are added up, and a count of 0 leaves its string out. `spare` is as large as `records`.
 */
export function sortLevels(
  textOffsets: usize,
  textBytes: usize,
  textCounts: usize,
  rows: i32,
  records: usize,
  spare: usize,
): i32 {
  offsets = textOffsets;
  bytes = textBytes;
  counts = textCounts;
  scratch = spare;
  rowCount = rows;
  let end = records;
  for (let row = 0; row < rows; row++) {
    store<i32>(end, row, RECORD_ROW);
    if (getF64(counts, row) > 0) end += RECORD_BYTES;
  }
  sortByText(records, end, 0);
  let kept = records;
  for (let record = records; record < end; record += RECORD_BYTES) {
    store<u64>(kept, load<u64>(record));
    if (rowOf(record) >= 0) kept += RECORD_BYTES;
  }
  return <i32>((kept - records) / RECORD_BYTES);
}

/**
 * Sorts the records of `sortLevels` by count, and keeps their order among equal counts. Positive doubles sort as their
 * bits do, so it sorts by the low 32 bits and then by the high 32.
 */
export function sortLevelsByCount(records: usize, size: i32, isDescending: bool): void {
  const end = records + <usize>size * RECORD_BYTES;
  for (let word = counts; word < counts + F64; word += I32) {
    if (!countsDiffer(word)) continue;
    for (let record = records; record < end; record += RECORD_BYTES)
      store<i32>(record, load<i32>(word + <usize>rowOf(record) * F64) ^ -(<i32>isDescending));
    sortByKey(records, end);
  }
}

/** Tells whether the counts differ in one half of their bits. `word` points at that half of the first count. */
function countsDiffer(word: usize): bool {
  for (let row = 1; row < rowCount; row++) if (load<i32>(word + <usize>row * F64) !== load<i32>(word)) return true;
  return false;
}

/** Copies the strings out in the order of the sorted records, and their counts too unless `toCounts` is 0. */
export function copySortedLevels(records: usize, size: i32, toOffsets: usize, toBytes: usize, toCounts: usize): void {
  // The strings are located first and copied after, so that the cache misses of many overlap.
  let used: u32 = 0;
  for (let row = 0, record = records; row < size; row++, record += RECORD_BYTES) {
    store<usize>(record, textOf(record));
    setI32(toOffsets, row, used);
    if (toCounts !== 0) setF64(toCounts, row, getF64(counts, rowOf(record)));
    used += lengthOf(record);
  }
  setI32(toOffsets, size, used);
  for (let row = 0; row < size; row++, records += RECORD_BYTES) {
    const end = toBytes + getI32(toOffsets, row + 1);
    for (let from = load<usize>(records), to = toBytes + getI32(toOffsets, row); to < end; from += V128, to += V128)
      v128.store(to, v128.load(from));
  }
}

/** Sorts strings that agree in their first `depth` bytes: by a key of the next few, and then each run of equal keys. */
function sortByText(start: usize, end: usize, depth: u32): void {
  while (end - start > RECORD_BYTES) {
    depth = commonPrefixLength(start, end, depth);
    for (let record = start; record < end; record += RECORD_BYTES) store<u32>(record, keyAt(record, depth));
    sortByKey(start, end);
    depth += KEY_TEXT_BYTES;
    // A run of more than half is left to this loop, which keeps the stack shallow for any input.
    let longStart: usize = 0;
    let longEnd: usize = 0;
    for (let run = start, next = start; run < end; run = next) {
      const key = load<u32>(run);
      while (next < end && load<u32>(next) === key) next += RECORD_BYTES;
      if (next - run === RECORD_BYTES) continue;
      if ((key & BYTE_MASK) <= KEY_TEXT_BYTES) mergeEqual(run, next);
      else if (next - run <= (end - start) / 2) sortByText(run, next, depth);
      else {
        longStart = run;
        longEnd = next;
      }
    }
    start = longStart;
    end = longEnd;
  }
}

/** Returns the length of the prefix that all the strings share, which is at least `known`. */
function commonPrefixLength(start: usize, end: usize, known: u32): u32 {
  const first = textOf(start);
  let common = lengthOf(start);
  for (let record = start + RECORD_BYTES; record < end && common > known; record += RECORD_BYTES) {
    const text = textOf(record);
    common = min(common, lengthOf(record));
    for (let at = known; at < common; at += WORD_BYTES) {
      const difference = load<u64>(first + at) ^ load<u64>(text + at);
      if (difference !== 0) common = min(common, at + <u32>ctz(difference) / BYTE_BITS);
    }
  }
  return common;
}

/** Returns the sort key for a string's bytes from `depth` on. */
function keyAt(record: usize, depth: u32): u32 {
  const remaining = min(lengthOf(record) - depth, KEY_TEXT_BYTES + 1);
  const mask = ~(u32.MAX_VALUE >> (min(remaining, KEY_TEXT_BYTES) * BYTE_BITS));
  return (bswap(load<u32>(textOf(record) + depth)) & mask) | remaining;
}

/** Merges the records of equal strings. The first gets the sum of the counts, and the rest are marked `MERGED`. */
function mergeEqual(start: usize, end: usize): void {
  for (let record = start + RECORD_BYTES; record < end; record += RECORD_BYTES) {
    setF64(counts, rowOf(start), getF64(counts, rowOf(start)) + getF64(counts, rowOf(record)));
    store<i32>(record, MERGED, RECORD_ROW);
  }
}

/** Sorts records by key, with a stable radix sort from the lowest byte up. It skips bytes that all keys share. */
function sortByKey(start: usize, end: usize): void {
  const size = end - start;
  if (size <= MAX_INSERTION_RECORDS * RECORD_BYTES) {
    sortByInsertion(start, end);
    return;
  }
  let differences: u32 = 0;
  for (let record = start; record < end; record += RECORD_BYTES) differences |= load<u32>(record) ^ load<u32>(start);
  let from = start;
  for (let shift = 0; shift < KEY_BITS; shift += BYTE_BITS) {
    if (((differences >> shift) & BYTE_MASK) === 0) continue;
    const to = from === start ? scratch : start;
    distribute(from, from + size, to, shift);
    from = to;
  }
  memory.copy(start, from, size);
}

/** Runs one pass of the radix sort: it copies the records to `to`, ordered by one byte of their keys. */
function distribute(start: usize, end: usize, to: usize, shift: i32): void {
  memory.fill(BIN_ADDRESSES, 0, BIN_COUNT * I32);
  for (let record = start; record < end; record += RECORD_BYTES) fetchAndAdd(binOf(record, shift), RECORD_BYTES);
  for (let bin = BIN_ADDRESSES; bin < BIN_ADDRESSES + BIN_COUNT * I32; bin += I32) {
    const size = load<usize>(bin);
    store<usize>(bin, to);
    to += size;
  }
  for (let record = start; record < end; record += RECORD_BYTES)
    store<u64>(fetchAndAdd(binOf(record, shift), RECORD_BYTES), load<u64>(record));
}

function binOf(record: usize, shift: i32): usize {
  return BIN_ADDRESSES + <usize>((load<u32>(record) >> shift) & BYTE_MASK) * I32;
}

/** Adds to the word at `bin`, and returns what it held. */
function fetchAndAdd(bin: usize, step: usize): usize {
  const before = load<usize>(bin);
  store<usize>(bin, before + step);
  return before;
}

function sortByInsertion(start: usize, end: usize): void {
  for (let next = start + RECORD_BYTES; next < end; next += RECORD_BYTES) {
    const record = load<u64>(next);
    let at = next;
    for (; at > start && load<u32>(at - RECORD_BYTES) > <u32>record; at -= RECORD_BYTES)
      store<u64>(at, load<u64>(at - RECORD_BYTES));
    store<u64>(at, record);
  }
}
