// Reads Parquet's hybrid of run-length encoding and bit packing, which holds dictionary codes and definition levels.
// It is a series of runs, each with a varint in front:
//
//     2n      one value, repeated n times
//     2n + 1  8n values of `width` bits each, from the lowest bit of each byte up
//
// So with 2 bits, the bytes 06 01 03 e4 00 are 1 1 1, and then 0 1 2 3 0 0 0 0.
// The bytes come straight from a file, so unlike the rest of the kernel this checks every bound.
import {
  RUNS_BIT,
  RUNS_END,
  RUNS_IS_PACKED,
  RUNS_LEFT,
  RUNS_NEXT,
  RUNS_VALUE,
  RUNS_WIDTH,
} from '../src/kernel/parquet-layout';
import { byteAt } from './ascii';
import { BYTE_BITS, getI32, I32, I64, setI32, V128 } from './memory';

const GROUP_VALUES: u64 = 8;
// Each byte of a varint holds seven bits of the number, and a top bit that is set if another byte follows.
const VARINT_BITS: u64 = 7;
const VARINT_MASK: u32 = 0x7f;
const VARINT_CONTINUES: u32 = 0x80;
const MAX_VARINT_SHIFT: u64 = 35;
const OUT_OF_RANGE = -1;

/** Reads the next run's header. Returns false if the bytes end first. */
function startRun(runs: usize): bool {
  const end = <usize>getI32(runs, RUNS_END);
  const width = <u64>getI32(runs, RUNS_WIDTH);
  let at = <usize>getI32(runs, RUNS_NEXT);
  let header: u64 = 0;
  for (let shift: u64 = 0, byte = VARINT_CONTINUES; byte >= VARINT_CONTINUES; shift += VARINT_BITS) {
    if (at >= end || shift >= MAX_VARINT_SHIFT) return false;
    byte = byteAt(at++);
    header |= (<u64>(byte & VARINT_MASK)) << shift;
  }
  const isPacked = (header & 1) === 1;
  const rest = <u64>(end - at);
  let values = isPacked ? (header >> 1) * GROUP_VALUES : header >> 1;
  let bytes = isPacked ? (header >> 1) * width : (width + BYTE_BITS - 1) / BYTE_BITS;
  if (bytes > rest) {
    // Some writers leave out the padding of the last group.
    if (!isPacked) return false;
    values = (rest * BYTE_BITS) / width;
    bytes = rest;
  }
  setI32(runs, RUNS_LEFT, <i32>min<u64>(values, i32.MAX_VALUE));
  setI32(runs, RUNS_IS_PACKED, <i32>isPacked);
  setI32(runs, RUNS_VALUE, isPacked ? <i32>at : <i32>(load<u64>(at) & (((<u64>1) << (bytes * BYTE_BITS)) - 1)));
  setI32(runs, RUNS_BIT, 0);
  setI32(runs, RUNS_NEXT, <i32>(at + <usize>bytes));
  return true;
}

/** Writes the next `count` values of the current bit-packed run. */
function unpack(runs: usize, count: i32, out: usize): void {
  const width = <u32>getI32(runs, RUNS_WIDTH);
  const mask = ((<u64>1) << width) - 1;
  const first = <usize>getI32(runs, RUNS_VALUE);
  let bit = <u32>getI32(runs, RUNS_BIT);
  for (const end = out + <usize>count * I32; out < end; out += I32, bit += width)
    store<u32>(out, <u32>((load<u64>(first + bit / BYTE_BITS) >> (bit % BYTE_BITS)) & mask));
  setI32(runs, RUNS_VALUE, <i32>(first + bit / BYTE_BITS));
  setI32(runs, RUNS_BIT, bit % BYTE_BITS);
}

/** Decodes the next `count` values, a few thousand at most. Returns false if the runs hold fewer. */
export function readRuns(runs: usize, count: i32, out: usize): bool {
  while (count > 0) {
    if (getI32(runs, RUNS_LEFT) === 0 && !startRun(runs)) return false;
    const taken = min(count, getI32(runs, RUNS_LEFT));
    const end = out + <usize>taken * I32;
    if (getI32(runs, RUNS_IS_PACKED) !== 0) unpack(runs, taken, out);
    else for (const value = i32x4.splat(getI32(runs, RUNS_VALUE)); out < end; out += V128) v128.store(out, value);
    setI32(runs, RUNS_LEFT, getI32(runs, RUNS_LEFT) - taken);
    count -= taken;
    out = end;
  }
  return true;
}

/** Returns the sum of the values, or -1 if any is not below `limit`. The sum is right only if it fits 31 bits. */
export function sumIfBelow(values: usize, count: i32, limit: u32): i32 {
  let highest = i32x4.splat(0);
  let sums = i32x4.splat(0);
  // The last vector is filled up with zeros.
  v128.store(values + <usize>count * I32, highest);
  for (const end = values + <usize>count * I32; values < end; values += V128) {
    highest = i32x4.max_u(highest, v128.load(values));
    sums = i32x4.add(sums, v128.load(values));
  }
  if (count > 0 && v128.any_true(i32x4.ge_u(highest, i32x4.splat(limit)))) return OUT_OF_RANGE;
  const low = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
  return (low + i32x4.extract_lane(sums, 2) + i32x4.extract_lane(sums, 3)) & i32.MAX_VALUE;
}

/** Writes the dictionary's entry for each code. The codes must be in range. An entry is one or two 32-bit words. */
export function gatherEntries(codes: usize, count: i32, entries: usize, words: i32, out: usize): void {
  if (words === 1) for (let at = 0; at < count; at++) setI32(out, at, getI32(entries, getI32(codes, at)));
  else
    for (let at = 0; at < count; at++)
      store<u64>(out + <usize>at * I64, load<u64>(entries + <usize>getI32(codes, at) * I64));
}
