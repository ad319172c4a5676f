// Converts each kind of numeric buffer to doubles. A value that no double holds exactly becomes the nearest one.
import { DAY_SECONDS } from '../kernel/date-layout.js';
import { type Date_, DateUnit, type Timestamp, Type, uint16ToFloat64 } from './arrow.js';
import { bitAt } from './validity.js';

/** A typed array whose elements are numbers. */
export type NumberArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array;
/** A typed array whose elements are bigints. */
export type BigIntArray = BigInt64Array | BigUint64Array;

/** Writes `count` values, from `from` on, to `out` from `at` on. */
export type ToDouble = (from: number, count: number, out: Float64Array, at: number) => void;

const WORD_RANGE = 2 ** 32;
/** Below this many values, a loop is faster than making a subarray to copy from. */
const MIN_BULK_COPY = 16;
/** The powers of ten that a double holds exactly: up to 10^22. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** A double holds a 64-bit integer exactly if the magnitude of its high word is below this. */
const EXACT_HIGH_WORD = 2 ** 21;

/** Whether a value is a typed array of bigints. It also recognizes one from another realm. */
export function isBigIntArray(values: unknown): values is BigIntArray {
  return ArrayBuffer.isView(values) && /^Big/.test((values as BigIntArray)[Symbol.toStringTag]);
}

/** Views the same memory as 32-bit words, so that 64-bit integers can be read without making bigints. */
export function wordsOf(values: ArrayBufferView): Uint32Array {
  return new Uint32Array(values.buffer, values.byteOffset, values.byteLength / Uint32Array.BYTES_PER_ELEMENT);
}

/** Reads any typed array. */
export function fromTypedArray(values: NumberArray | BigIntArray): ToDouble {
  if (isBigIntArray(values)) return fromWords64(wordsOf(values), values[Symbol.toStringTag] === 'BigInt64Array');
  return (from, count, out, at) => {
    if (count >= MIN_BULK_COPY) out.set(values.subarray(from, from + count), at);
    else for (let row = 0; row < count; row++) out[at + row] = values[from + row];
  };
}

/** Reads 64-bit integers as two words each. Both convert exactly, so their sum is rounded only once. */
function fromWords64(words: Uint32Array, signed: boolean): ToDouble {
  return (from, count, out, at) => {
    for (let row = 0, word = 2 * from; row < count; row++, word += 2) {
      out[at + row] = (signed ? words[word + 1] | 0 : words[word + 1]) * WORD_RANGE + words[word];
    }
  };
}

/** Reads Arrow's dates or timestamps as seconds since 1970. */
export function fromDates(values: Int32Array | BigInt64Array, { typeId, unit }: Date_ | Timestamp): ToDouble {
  const words = wordsOf(values);
  if (typeId === Type.Date && unit === DateUnit.DAY) {
    return (from, count, out, at) => {
      for (let row = 0; row < count; row++) out[at + row] = (words[from + row] | 0) * DAY_SECONDS;
    };
  }
  // Arrow numbers its units from 0 for seconds, and that of milliseconds is 1 for dates too.
  const perSecond = POWERS_OF_TEN[3 * unit];
  return (from, count, out, at) => {
    for (let row = 0, word = 2 * from; row < count; row++, word += 2) {
      const high = words[word + 1] | 0;
      const seconds = (high * WORD_RANGE + words[word]) / perSecond;
      if (Math.abs(high) < EXACT_HIGH_WORD / 2) out[at + row] = seconds;
      else {
        // A double is too coarse for so many ticks. Their distance from the nearest second shows in the low word.
        const whole = Math.round(seconds);
        const rest = (words[word] - Math.imul(whole, perSecond)) | 0;
        out[at + row] = addFraction(whole, rest / perSecond);
      }
    }
  };
}

/** Adds a fraction of a second, below 1 in size. It never rounds up to the next second, which may be in the next day. */
export function addFraction(whole: number, fraction: number): number {
  const next = whole + Math.floor(fraction) + 1;
  const sum = whole + fraction;
  return sum < next ? sum : next - Math.abs(next) * Number.EPSILON;
}

/** Reads half-precision floats from their bits. */
export function fromFloat16(values: Uint16Array): ToDouble {
  return (from, count, out, at) => {
    for (let row = 0; row < count; row++) out[at + row] = uint16ToFloat64(values[from + row]);
  };
}

/** Reads booleans as 0 and 1, from a bitmap whose first row is bit `offset`. */
export function fromBits(bits: Uint8Array, offset: number): ToDouble {
  return (from, count, out, at) => {
    for (let row = 0; row < count; row++) out[at + row] = bitAt(bits, offset + from + row);
  };
}

/** Reads decimals. Each is a two's complement integer of `stride` words, least significant first, times 10^-scale. */
export function fromDecimal(words: Uint32Array, stride: number, scale: number): ToDouble {
  const divisor = POWERS_OF_TEN[scale];
  const read = (first: number): number => {
    const sign = (words[first + stride - 1] | 0) >> 31;
    const high = stride === 1 ? sign : words[first + 1] | 0;
    let exact = divisor !== undefined && Math.abs(high) < EXACT_HIGH_WORD && high >> 31 === sign;
    for (let word = 2; word < stride; word++) exact &&= (words[first + word] | 0) === sign;
    // One division of exact operands rounds correctly. Anything larger goes through text, which does too.
    if (exact) return (high * WORD_RANGE + words[first]) / divisor;
    let unscaled = 0n;
    for (let word = stride - 1; word >= 0; word--) unscaled = (unscaled << 32n) | BigInt(words[first + word]);
    return Number(`${BigInt.asIntN(32 * stride, unscaled)}e${-scale}`);
  };
  return (from, count, out, at) => {
    for (let row = 0; row < count; row++) out[at + row] = read((from + row) * stride);
  };
}
