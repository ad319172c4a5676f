// Writes numbers as the bytes of `String(value)`, without making the string.
//
// That text is the shortest decimal that reads back as the same double. To find it, the value is scaled to 17 digits
// before the point, without rounding. 0.3 becomes 29999999999999998.89, and whatever lies within 2.78 of that, half
// the gap to the next double, reads back as 0.3. The nearest multiple of 100 is tried, then of 10, then of 1. Here
// 30000000000000000 is near enough, and its zeros are dropped. Close calls are left to the engine.
import { MINUS, POINT, ZERO } from '../ascii.js';
import type { ByteBuffer } from '../byte-buffer.js';
import { POWERS_OF_TEN, productError } from '../exact-product.js';

/** Spells the numbers that are not written here: -0, NaN, the infinities, and a few finite ones. */
export type NumberSpelling = (value: number) => string;

/** More than the longest number takes, with the bytes that whole words write past its end. */
const MAX_NUMBER_BYTES = 32;
/** JavaScript writes smaller numbers with an exponent. */
const MIN_DECIMAL = 1e-6;
const MAX_DECIMAL = 1e15;
const DIGITS = 17;
/** The scaled value is off by about 1e-8 at most. A choice that hangs on less than this is a close call. */
const MARGIN = 1e-6;
const UNDECIDED = -1;

const EXPONENT_BIAS = 1023;
const FRACTION_BITS = 52;
const HIGH_FRACTION_BITS = 20;
const LOG10_TWO = Math.LOG10E * Math.LN2;
/** Half the gap between doubles, for each binary exponent from that of `MIN_DECIMAL` to that of `MAX_DECIMAL`. */
const MIN_EXPONENT = -20;
const HALF_GAPS = Float64Array.from(
  { length: 70 },
  (_, at) => 1 / Number(1n << BigInt(FRACTION_BITS + 1 - MIN_EXPONENT - at)),
);

const bits = new DataView(new ArrayBuffer(8));

/** The four digits of 0 to 9999, as little-endian words. */
const FOUR_DIGITS = new Int32Array(10_000);
const TWO_DIGITS = Int32Array.from(
  { length: 100 },
  (_, value) => ZERO + ((value / 10) | 0) + ((ZERO + (value % 10)) << 8),
);
// This runs whenever the command starts, so the loop is kept plain.
for (let high = 0, value = 0; high < 100; high++)
  for (let low = 0, first = TWO_DIGITS[high]; low < 100; low++) FOUR_DIGITS[value++] = first | (TWO_DIGITS[low] << 16);

/** Appends `values[index]`. It takes the array, as a double that is passed alone has to be allocated. */
export function appendNumber(out: ByteBuffer, values: ArrayLike<number>, index: number, spell: NumberSpelling): void {
  out.reserve(MAX_NUMBER_BYTES);
  const value = values[index];
  if (value === 1 || Object.is(value, 0)) out.bytes[out.length++] = ZERO + value;
  else appendOtherNumber(out, values, index, spell);
}

/** Appends an integer from 0 to 2^31 - 1. */
export function appendIndex(out: ByteBuffer, value: number): void {
  out.reserve(MAX_NUMBER_BYTES);
  out.length = writeInteger(out.view, out.length, value);
}

function appendOtherNumber(out: ByteBuffer, values: ArrayLike<number>, index: number, spell: NumberSpelling): void {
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
  if (end === UNDECIDED) out.appendText(spell(value));
  else out.length = end;
}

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

/** Writes the double in `bits` without its sign. Returns the end, or `UNDECIDED`. */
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
  const reach = HALF_GAPS[exponent - MIN_EXPONENT] * scale;

  let lower = Math.floor(rest * 0.01 + 0.5) * 100;
  // Below a power of two, the doubles lie twice as close.
  const isPowerOfTwo = ((highWord << (32 - HIGH_FRACTION_BITS)) | bits.getInt32(4)) === 0;
  if (isPowerOfTwo && Math.abs(lower - rest) > reach / 2 - MARGIN) return UNDECIDED;
  if (Math.abs(lower - rest) > reach - MARGIN) {
    if (Math.abs(lower - rest) < reach + MARGIN) return UNDECIDED;
    lower = Math.floor(rest * 0.1 + 0.5) * 10;
    const distance = Math.abs(lower - rest);
    if (Math.abs(distance - reach) < MARGIN || distance > 5 - MARGIN) return UNDECIDED;
    if (distance > reach) lower = Math.floor(rest + 0.5);
    if (Math.abs(Math.abs(lower - rest) - 0.5) < MARGIN) return UNDECIDED;
  }

  if (lower < 0 || lower >= 1e8) {
    upper += Math.sign(lower);
    lower -= Math.sign(lower) * 1e8;
  }
  return upper >= 1e8 && upper < 1e9 ? writeDigits(out, at, upper | 0, lower | 0, DIGITS - power) : UNDECIDED;
}

/** Writes the nine digits of `upper` and the eight of `lower`, with the point after `whole` of them. */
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
