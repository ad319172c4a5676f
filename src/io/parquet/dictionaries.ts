// Finds the dictionary of a page's values. Codes take one or two whole bytes: that is a little more than bit packing
// would, but Snappy then finds the repeats among them, such as a row's run of ones.
import { wordsOf } from '../../columns/to-double.js';

/** Valid until the next call of either function. */
export interface Coded {
  readonly entries: Int32Array | Float64Array;
  readonly codes: Uint16Array;
}

/** A slot holds a code plus one, in 16 bits. */
const MAX_ENTRIES = 2 ** 16 - 1;
/** Integers below this are looked up directly. Only the slots that are used take memory. */
const DIRECT_SLOTS = 2 ** 22;
const HASH_BITS = 17;
/** Doubles are given up once there are this many entries, if more than a quarter of the values so far were new. */
const TRIAL_ENTRIES = 2 ** 14;
const MAX_NEW_SHARE = 1 / 4;
const [LOW_MULTIPLIER, HIGH_MULTIPLIER] = [0x9e3779b1, 0x85ebca6b];

let memory: { direct: Uint16Array; hashed: Uint16Array; entries: Int32Array; codes: Uint16Array } | undefined;

function memoryFor(count: number): NonNullable<typeof memory> {
  memory ??= {
    direct: new Uint16Array(DIRECT_SLOTS),
    hashed: new Uint16Array(2 ** HASH_BITS),
    entries: new Int32Array(2 * MAX_ENTRIES),
    codes: new Uint16Array(),
  };
  if (memory.codes.length < count) memory.codes = new Uint16Array(Math.ceil(1.25 * count));
  return memory;
}

/** Undefined if there are too many distinct values, or large or negative ones. */
export function codeIntegers(values: Int32Array): Coded | undefined {
  const { direct, entries, codes } = memoryFor(values.length);
  let [size, at] = [0, 0];
  for (; at < values.length; at++) {
    const value = values[at];
    if (value >>> 0 >= DIRECT_SLOTS) break;
    let slot = direct[value];
    if (slot === 0) {
      if (size === MAX_ENTRIES) break;
      entries[size++] = value;
      slot = direct[value] = size;
    }
    codes[at] = slot - 1;
  }
  for (let code = 0; code < size; code++) direct[entries[code]] = 0;
  return at === values.length ? { entries: entries.subarray(0, size), codes: codes.subarray(0, at) } : undefined;
}

/** Doubles are told apart by their bits, so -0 and each NaN stay what they are. Undefined if too few recur. */
export function codeDoubles(values: Float64Array): Coded | undefined {
  const { hashed, entries, codes } = memoryFor(values.length);
  const unsigned = wordsOf(values);
  const words = new Int32Array(unsigned.buffer, unsigned.byteOffset, unsigned.length);
  const { length } = values;
  hashed.fill(0);
  let size = 0;
  for (let at = 0; at < length; at++) {
    const low = words[2 * at];
    const high = words[2 * at + 1];
    let slot = Math.imul(Math.imul(low, LOW_MULTIPLIER) ^ high, HIGH_MULTIPLIER) >>> (32 - HASH_BITS);
    let code = hashed[slot] - 1;
    while (code >= 0 && (entries[2 * code] !== low || entries[2 * code + 1] !== high)) {
      slot = (slot + 1) & (2 ** HASH_BITS - 1);
      code = hashed[slot] - 1;
    }
    if (code < 0) {
      if (size === MAX_ENTRIES || (size >= TRIAL_ENTRIES && size > at * MAX_NEW_SHARE)) return undefined;
      code = size++;
      entries[2 * code] = low;
      entries[2 * code + 1] = high;
      hashed[slot] = size;
    }
    codes[at] = code;
  }
  return { entries: new Float64Array(entries.buffer, 0, size), codes: codes.subarray(0, length) };
}
