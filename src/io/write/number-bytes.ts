// Writes numbers as the bytes of `String(value)`, without allocating the string.
//
// That text is the shortest decimal that reads back as the same double. To find it, the value is scaled to 17 digits
// before the point, without rounding. For example, 0.3 becomes 29999999999999998.89. Half the gap to the next double
// scales to 2.78, so any number within 2.78 of that reads back as 0.3. The nearest multiple of 100 is tried, then of
// 10, then of 1. Here 30000000000000000 is near enough, and its trailing zeros are dropped. Cases that are too close to
// decide fall back to the JavaScript engine's own conversion.
import { MINUS, POINT, ZERO } from '../ascii.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { POWERS_OF_TEN, productError } from '../exact-product.js';

/** The fallback for numbers that the fast path does not write: -0, NaN, the infinities, and some finite ones. */
export type NumberFormatter = (value: number) => string;

/** The space to reserve for a number. It allows for 4-byte writes that run past the last digit. */
const MAX_NUMBER_BYTES = 32;
/** The fast path starts here, because JavaScript writes smaller numbers with an exponent. */
const MIN_DECIMAL = 1e-6;
const MAX_DECIMAL = 1e15;
const DIGITS = 17;
/** A comparison closer than this is left to the fallback. The error of the scaled value is at most about 1e-8. */
const MARGIN = 1e-6;
/** Returned in place of an end position when the fallback must write the number. */
const UNDECIDED = -1;

const EXPONENT_BIAS = 1023;
const FRACTION_BITS = 52;
const HIGH_FRACTION_BITS = 20;
const LOG10_TWO = Math.LOG10E * Math.LN2;
/** The binary exponent of `MIN_DECIMAL`. */
const MIN_EXPONENT = -20;
/** Half the gap between doubles, for each binary exponent from that of `MIN_DECIMAL` to that of `MAX_DECIMAL`. */
const HALF_GAPS = Float64Array.from(
  { length: 70 },
  (_, at) => 1 / Number(1n << BigInt(FRACTION_BITS + 1 - MIN_EXPONENT - at)),
);

/** Holds the double that is being written, so that its bits can be read. */
const bits = new DataView(new ArrayBuffer(8));

/** The four ASCII digits of each number from 0 to 9999, as little-endian words. */
const FOUR_DIGITS = new Int32Array(10_000);
const TWO_DIGITS = Int32Array.from(
  { length: 100 },
  (_, value) => ZERO + ((value / 10) | 0) + ((ZERO + (value % 10)) << 8),
);
// This runs every time the command starts, so it is a plain loop for speed.
for (let high = 0, value = 0; high < 100; high++)
  for (let low = 0, first = TWO_DIGITS[high]; low < 100; low++) FOUR_DIGITS[value++] = first | (TWO_DIGITS[low] << 16);

/**
 * Appends `values[index]`. It takes an array and an index because a double passed by itself would be heap-allocated.
 */
export function appendNumber(
  out: ByteBuffer,
  values: ArrayLike<number>,
  index: number,
  fallback: NumberFormatter,
): void {
  out.reserve(MAX_NUMBER_BYTES);
  const value = values[index];
  if (value === 1 || Object.is(value, 0)) out.bytes[out.length++] = ZERO + value;
  else appendOtherNumber(out, values, index, fallback);
}

/** Appends an integer from 0 to 2^31 - 1. */
export function appendIndex(out: ByteBuffer, value: number): void {
  out.reserve(MAX_NUMBER_BYTES);
  out.length = writeInteger(out.view, out.length, value);
}

function appendOtherNumber(out: ByteBuffer, values: ArrayLike<number>, index: number, fallback: NumberFormatter): void {
  const value = values[index];
  const size = Math.abs(value);
  let end = UNDECIDED;
  if (size >= MIN_DECIMAL && size < MAX_DECIMAL) {
    // The first digit overwrites the sign of a positive number. That is faster than a branch on random signs.
    out.bytes[out.length] = MINUS;
    bits.setFloat64(0, value);
    const at = out.length + (bits.getUint8(0) >>> 7);
    end = size === (size | 0) ? writeInteger(out.view, at, size | 0) : writeDecimal(out, at);
  }
  if (end === UNDECIDED) out.appendText(fallback(value));
  else out.length = end;
}

/** Writes a non-negative integer at `at`, and returns the position after it. */
function writeInteger(view: DataView, at: number, value: number): number {
  if (value < 10_000) {
    const length = value < 100 ? (value < 10 ? 1 : 2) : value < 1000 ? 3 : 4;
    view.setInt32(at, FOUR_DIGITS[value] >> (8 * (4 - length)), true);
    return at + length;
  }
  const end = writeInteger(view, at, (value / 10_000) | 0);
  view.setInt32(end, FOUR_DIGITS[value % 10_000], true);
  return end + 4;
}

/** Writes the double in `bits` without its sign. Returns the position after it, or `UNDECIDED`. */
function writeDecimal(out: ByteBuffer, at: number): number {
  const size = Math.abs(bits.getFloat64(0));
  const highWord = bits.getInt32(0);
  const exponent = ((highWord << 1) >>> (HIGH_FRACTION_BITS + 1)) - EXPONENT_BIAS;
  let power = Math.min(DIGITS - 1 - Math.floor(exponent * LOG10_TWO), POWERS_OF_TEN.length - 1) | 0;
  if (size * POWERS_OF_TEN[power] >= 1e17) power--;
  const scale = POWERS_OF_TEN[power];
  // The scaled value is `upper * 1e8 + rest`.
  let upper = (size * scale * 1e-8) | 0;
  const rest = size * scale - upper * 1e8 + productError(size, scale);
  const tolerance = HALF_GAPS[exponent - MIN_EXPONENT] * scale;

  let lower = Math.floor(rest * 0.01 + 0.5) * 100;
  // Just below a power of two, doubles are twice as close together, so the tolerance is halved.
  const isPowerOfTwo = ((highWord << (32 - HIGH_FRACTION_BITS)) | bits.getInt32(4)) === 0;
  if (isPowerOfTwo && Math.abs(lower - rest) > tolerance / 2 - MARGIN) return UNDECIDED;
  if (Math.abs(lower - rest) > tolerance - MARGIN) {
    if (Math.abs(lower - rest) < tolerance + MARGIN) return UNDECIDED;
    lower = Math.floor(rest * 0.1 + 0.5) * 10;
    const distance = Math.abs(lower - rest);
    if (Math.abs(distance - tolerance) < MARGIN || distance > 5 - MARGIN) return UNDECIDED;
    if (distance > tolerance) lower = Math.floor(rest + 0.5);
    if (Math.abs(Math.abs(lower - rest) - 0.5) < MARGIN) return UNDECIDED;
  }

  if (lower < 0 || lower >= 1e8) {
    upper += Math.sign(lower);
    lower -= Math.sign(lower) * 1e8;
  }
  return upper >= 1e8 && upper < 1e9 ? writeDigits(out, at, upper | 0, lower | 0, DIGITS - power) : UNDECIDED;
}

/**
 * Writes the nine digits of `upper` and the eight of `lower`, with the point after `whole` of them, and drops trailing
 * zeros. Returns the position after the number.
 */
function writeDigits({ bytes, view }: ByteBuffer, at: number, upper: number, lower: number, whole: number): number {
  // The digits leave space for the point, or for "0." and the zeros after it.
  const start = whole > 0 ? at + 1 : at + 2 - whole;
  const point = whole > 0 ? at + whole : at + 1;
  view.setInt32(at, FOUR_DIGITS[0], true);
  view.setInt32(at + 4, FOUR_DIGITS[0], true);
  bytes[start] = ZERO + ((upper / 100_000_000) | 0);
  writeEightDigits(view, start + 1, upper % 100_000_000);
  writeEightDigits(view, start + 9, lower);
  for (let to = at; to < at + whole; to++) bytes[to] = bytes[to + 1];
  bytes[point] = POINT;
  let end = lower === 0 ? Math.max(start + 9, point + 1) : start + DIGITS;
  while (bytes[end - 1] === ZERO) end--;
  return end === point + 1 ? point : end;
}

function writeEightDigits(view: DataView, at: number, value: number): void {
  const high = (value / 10_000) | 0;
  view.setInt32(at, FOUR_DIGITS[high], true);
  view.setInt32(at + 4, FOUR_DIGITS[value - high * 10_000], true);
}
