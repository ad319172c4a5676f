// Dictionary-encodes the values of a Parquet page that is being written. `codeIntegers` and `codeDoubles` write a
// 16-bit code for each value, and the distinct values in order of first appearance. They return the number of distinct
// values, or -1 if a dictionary would not save space. `slots` is their lookup table. It must start as zeros, and holds
// each code plus one, in 16 bits.
import { DICTIONARY_HASH_BITS, MAX_DICTIONARY_ENTRIES } from '../src/kernel/parquet-layout';
import { hashWord } from './keys';
import { I32, I64, setI32, V128 } from './memory';

const NO_DICTIONARY = -1;
const CODE_BYTES: usize = 2;
/** From this many entries on, `codeDoubles` gives up if more than a quarter of the values so far were new. */
const TRIAL_ENTRIES = 1 << 14;
const MIN_VALUES_PER_ENTRY = 4;

/** Encodes integers. Each is its own index into `slots`, so all must be below the number of slots. */
export function codeIntegers(values: usize, count: i32, slots: usize, entries: usize, codes: usize): i32 {
  let size = 0;
  for (const end = values + <usize>count * I32; values < end; values += I32, codes += CODE_BYTES) {
    const value = load<i32>(values);
    const slot = slots + <usize>value * CODE_BYTES;
    const known = <i32>load<u16>(slot);
    if (size === MAX_DICTIONARY_ENTRIES) return NO_DICTIONARY;
    // To avoid a branch, the value is always written as the next entry, which is kept only if the value is new.
    setI32(entries, size, value);
    size += <i32>(known === 0);
    const codePlusOne = select<i32>(size, known, known === 0);
    store<u16>(slot, <u16>codePlusOne);
    store<u16>(codes, <u16>(codePlusOne - 1));
  }
  return size;
}

/** Returns the largest of the integers, read as unsigned. It overwrites the vector after the last with zeros. */
export function highestInteger(values: usize, count: i32): f64 {
  let highest = i32x4.splat(0);
  v128.store(values + <usize>count * I32, highest);
  for (const end = values + <usize>count * I32; values < end; values += V128)
    highest = i32x4.max_u(highest, v128.load(values));
  highest = i32x4.max_u(highest, v128.shuffle<i32>(highest, highest, 2, 3, 0, 1));
  return <f64>max(<u32>i32x4.extract_lane(highest, 0), <u32>i32x4.extract_lane(highest, 1));
}

/** Encodes doubles through a hash table. They are compared by their bits, which preserves -0 and each NaN. */
export function codeDoubles(values: usize, count: i32, slots: usize, entries: usize, codes: usize): i32 {
  const lastSlot = (1 << DICTIONARY_HASH_BITS) - 1;
  let size = 0;
  for (let at = 0; at < count; at++) {
    const bits = load<u64>(values + <usize>at * I64);
    let slot = inline.always(hashWord(bits, DICTIONARY_HASH_BITS));
    let code = <i32>load<u16>(slots + <usize>slot * CODE_BYTES) - 1;
    while (code >= 0 && load<u64>(entries + <usize>code * I64) !== bits) {
      slot = (slot + 1) & lastSlot;
      code = <i32>load<u16>(slots + <usize>slot * CODE_BYTES) - 1;
    }
    if (code < 0) {
      if (size === MAX_DICTIONARY_ENTRIES || (size >= TRIAL_ENTRIES && size > at / MIN_VALUES_PER_ENTRY))
        return NO_DICTIONARY;
      code = size++;
      store<u64>(entries + <usize>code * I64, bits);
      store<u16>(slots + <usize>slot * CODE_BYTES, <u16>size);
    }
    store<u16>(codes + <usize>at * CODE_BYTES, <u16>code);
  }
  return size;
}
