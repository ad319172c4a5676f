// Sorts packed strings by their bytes or by their counts, without decoding them.
// What moves is a record of two words: a key, and the row of its string. So a pass reads its memory in order.
import { WORD_BYTES } from './keys';
import { F64, getF64, getI32, I32, I64, setF64, setI32, V128 } from './memory';

const RECORD = I64;
const BYTE_BITS = 8;
const BYTE_MASK = 255;
const KEY_BITS = 32;
/** A key holds this many bytes of text, and then how many were left, so that "a" sorts before "a\0". */
const KEY_TEXT_BYTES: u32 = 3;
const MAX_INSERTION_RECORDS: usize = 32;
const DIGITS: usize = 256;
/** For each value of a key's byte, where its next record goes. */
const PLACES = memory.data(256 * sizeof<u32>());

let offsets: usize = 0;
let bytes: usize = 0;
let counts: usize = 0;
let scratch: usize = 0;
let rowCount = 0;

function rowOf(record: usize): i32 {
  return load<i32>(record, I32);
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
    store<i32>(end, row, I32);
    if (getF64(counts, row) > 0) end += RECORD;
  }
  sortByText(records, end, 0);
  let kept = records;
  for (let record = records; record < end; record += RECORD) {
    store<u64>(kept, load<u64>(record));
    if (rowOf(record) >= 0) kept += RECORD;
  }
  return <i32>((kept - records) / RECORD);
}

/** Follows `sortLevels`, and keeps its order among equal counts. Positive doubles sort as their bits do. */
export function sortLevelsByCount(records: usize, size: i32, isDescending: bool): void {
  const end = records + <usize>size * RECORD;
  for (let word = counts; word < counts + F64; word += I32) {
    if (!varies(word)) continue;
    for (let record = records; record < end; record += RECORD)
      store<i32>(record, load<i32>(word + <usize>rowOf(record) * F64) ^ -(<i32>isDescending));
    sortByKey(records, end);
  }
}

/** Whether the counts differ in this half of their bits. */
function varies(word: usize): bool {
  for (let row = 1; row < rowCount; row++) if (load<i32>(word + <usize>row * F64) !== load<i32>(word)) return true;
  return false;
}

/** Follows `sortLevels`, and copies the strings out in the order of the records, and their counts unless `toCounts` is 0. */
export function takeLevels(records: usize, size: i32, toOffsets: usize, toBytes: usize, toCounts: usize): void {
  // The strings are located first and copied after, so that the cache misses of many overlap.
  let used: u32 = 0;
  for (let row = 0, record = records; row < size; row++, record += RECORD) {
    store<usize>(record, textOf(record));
    setI32(toOffsets, row, used);
    if (toCounts !== 0) setF64(toCounts, row, getF64(counts, rowOf(record)));
    used += lengthOf(record);
  }
  setI32(toOffsets, size, used);
  for (let row = 0; row < size; row++, records += RECORD) {
    const end = toBytes + getI32(toOffsets, row + 1);
    for (let from = load<usize>(records), to = toBytes + getI32(toOffsets, row); to < end; from += V128, to += V128)
      v128.store(to, v128.load(from));
  }
}

/** Sorts strings that agree in their first `depth` bytes: by a key of the next few, and then each run of equal keys. */
function sortByText(start: usize, end: usize, depth: u32): void {
  while (end - start > RECORD) {
    depth = commonPrefixLength(start, end, depth);
    for (let record = start; record < end; record += RECORD) store<u32>(record, keyAt(record, depth));
    sortByKey(start, end);
    depth += KEY_TEXT_BYTES;
    // A run of more than half is left to this loop, which keeps the stack shallow for any input.
    let longStart: usize = 0;
    let longEnd: usize = 0;
    for (let run = start, next = start; run < end; run = next) {
      const key = load<u32>(run);
      while (next < end && load<u32>(next) === key) next += RECORD;
      if (next - run === RECORD) continue;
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

function commonPrefixLength(start: usize, end: usize, known: u32): u32 {
  const first = textOf(start);
  let common = lengthOf(start);
  for (let record = start + RECORD; record < end && common > known; record += RECORD) {
    const text = textOf(record);
    common = min(common, lengthOf(record));
    for (let at = known; at < common; at += WORD_BYTES) {
      const difference = load<u64>(first + at) ^ load<u64>(text + at);
      if (difference !== 0) common = min(common, at + <u32>ctz(difference) / BYTE_BITS);
    }
  }
  return common;
}

function keyAt(record: usize, depth: u32): u32 {
  const left = min(lengthOf(record) - depth, KEY_TEXT_BYTES + 1);
  const mask = ~(u32.MAX_VALUE >> (min(left, KEY_TEXT_BYTES) * BYTE_BITS));
  return (bswap(load<u32>(textOf(record) + depth)) & mask) | left;
}

/** Gives the first record the counts of the rest, whose rows become -1. */
function mergeEqual(start: usize, end: usize): void {
  for (let record = start + RECORD; record < end; record += RECORD) {
    setF64(counts, rowOf(start), getF64(counts, rowOf(start)) + getF64(counts, rowOf(record)));
    store<i32>(record, -1, I32);
  }
}

/** A stable radix sort from the lowest byte up, which leaves out the bytes that all keys share. */
function sortByKey(start: usize, end: usize): void {
  const size = end - start;
  if (size <= MAX_INSERTION_RECORDS * RECORD) {
    sortByInsertion(start, end);
    return;
  }
  let differences: u32 = 0;
  for (let record = start; record < end; record += RECORD) differences |= load<u32>(record) ^ load<u32>(start);
  let from = start;
  for (let shift = 0; shift < KEY_BITS; shift += BYTE_BITS) {
    if (((differences >> shift) & BYTE_MASK) === 0) continue;
    const to = from === start ? scratch : start;
    distribute(from, from + size, to, shift);
    from = to;
  }
  memory.copy(start, from, size);
}

function distribute(start: usize, end: usize, to: usize, shift: i32): void {
  memory.fill(PLACES, 0, DIGITS * I32);
  for (let record = start; record < end; record += RECORD) advance(placeOf(record, shift), RECORD);
  for (let place = PLACES; place < PLACES + DIGITS * I32; place += I32) {
    const size = load<usize>(place);
    store<usize>(place, to);
    to += size;
  }
  for (let record = start; record < end; record += RECORD)
    store<u64>(advance(placeOf(record, shift), RECORD), load<u64>(record));
}

function placeOf(record: usize, shift: i32): usize {
  return PLACES + <usize>((load<u32>(record) >> shift) & BYTE_MASK) * I32;
}

/** Adds to the word at `place`, and returns what it held. */
function advance(place: usize, step: usize): usize {
  const before = load<usize>(place);
  store<usize>(place, before + step);
  return before;
}

function sortByInsertion(start: usize, end: usize): void {
  for (let next = start + RECORD; next < end; next += RECORD) {
    const record = load<u64>(next);
    let at = next;
    for (; at > start && load<u32>(at - RECORD) > <u32>record; at -= RECORD) store<u64>(at, load<u64>(at - RECORD));
    store<u64>(at, record);
  }
}
