// Finds the dictionary of a page that is to be written. Each function writes a 16-bit code for each value and the
// distinct values in order of first sight, and returns their count, or -1 where a dictionary would not pay.
// `slots` holds a code plus one, in 16 bits, and starts as zeros.
import { DICTIONARY_HASH_BITS, MAX_DICTIONARY_ENTRIES } from '../src/kernel/parquet-layout';
import { I32, I64, setI32 } from './memory';

const GIVEN_UP = -1;
const CODE_BYTES: usize = 2;
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;
/** Doubles are given up from this many entries on, if more than a quarter of the values so far were new. */
const TRIAL_ENTRIES = 1 << 14;

/** The values are below the count of slots, and each is looked up directly. */
export function codeIntegers(values: usize, count: i32, slots: usize, entries: usize, codes: usize): i32 {
  let size = 0;
  for (const end = values + <usize>count * I32; values < end; values += I32, codes += CODE_BYTES) {
    const value = load<i32>(values);
    const slot = slots + <usize>value * CODE_BYTES;
    const known = <i32>load<u16>(slot);
    if (size === MAX_DICTIONARY_ENTRIES) return GIVEN_UP;
    // With no branch: the value is always written as the next entry, which counts only if it is new.
    setI32(entries, size, value);
    size += <i32>(known === 0);
    const number = select<i32>(size, known, known === 0);
    store<u16>(slot, <u16>number);
    store<u16>(codes, <u16>(number - 1));
  }
  return size;
}

/** The highest of some integers, taken as unsigned. */
export function highestInteger(values: usize, count: i32): f64 {
  let highest = i32x4.splat(0);
  v128.store(values + <usize>count * I32, highest);
  for (const end = values + <usize>count * I32; values < end; values += 4 * I32)
    highest = i32x4.max_u(highest, v128.load(values));
  highest = i32x4.max_u(highest, v128.shuffle<i32>(highest, highest, 2, 3, 0, 1));
  return <f64>max(<u32>i32x4.extract_lane(highest, 0), <u32>i32x4.extract_lane(highest, 1));
}

/** Doubles are told apart by their bits, so -0 and each NaN stay what they are. */
export function codeDoubles(values: usize, count: i32, slots: usize, entries: usize, codes: usize): i32 {
  const lastSlot = (1 << DICTIONARY_HASH_BITS) - 1;
  let size = 0;
  for (let at = 0; at < count; at++) {
    const bits = load<u64>(values + <usize>at * I64);
    let slot = <i32>(((bits ^ (bits >> 32)) * MULTIPLIER) >> <u64>(64 - DICTIONARY_HASH_BITS));
    let code = <i32>load<u16>(slots + <usize>slot * CODE_BYTES) - 1;
    while (code >= 0 && load<u64>(entries + <usize>code * I64) !== bits) {
      slot = (slot + 1) & lastSlot;
      code = <i32>load<u16>(slots + <usize>slot * CODE_BYTES) - 1;
    }
    if (code < 0) {
      if (size === MAX_DICTIONARY_ENTRIES || (size >= TRIAL_ENTRIES && size > at / 4)) return GIVEN_UP;
      code = size++;
      store<u64>(entries + <usize>code * I64, bits);
      store<u16>(slots + <usize>slot * CODE_BYTES, <u16>size);
    }
    store<u16>(codes + <usize>at * CODE_BYTES, <u16>code);
  }
  return size;
}
