// Reads a number as people write it. `scanNumber` leaves what it found in this file's variables.
import { LEAST_POWER, MOST_POWER } from '../src/kernel/csv-layout';
import { APOSTROPHE, byteAt, COMMA, isDigit, LETTER_E, LOWER_CASE, MINUS, PLUS, POINT, SPACE, ZERO } from './ascii';
import { I64 } from './memory';

/** The value is `digits * 10^power`, or a little more if some digits did not fit. */
export let digits: u64 = 0;
let power: i32 = 0;
export let isCut: bool = false;
export let isNegative: bool = false;
export let isInteger: bool = false;
export let isPadded: bool = false;
export let hasMark: bool = false;
export let fractionLength: i32 = 0;
/** The first byte of the thousands separator, or 0. */
export let separator: u32 = 0;

const GROUP_LENGTH: usize = 3;
const ROOM_FOR_ONE: u64 = 1_000_000_000_000_000_000;
const ROOM_FOR_EIGHT: u64 = 100_000_000_000;
const LARGEST_EXPONENT = 1_000_000_000 / 10;
// UTF-8, read as little-endian words.
const THREE_BYTES: u32 = 0xffffff;
const MINUS_SIGN: u32 = 0x9288e2;
const NO_BREAK_SPACE: u16 = 0xa0c2;
const NARROW_NO_BREAK_SPACE: u32 = 0xaf80e2;
const THIN_SPACE: u32 = 0x8980e2;
const CURLY_APOSTROPHE: u32 = 0x9980e2;

export const EACH_BYTE: u64 = 0x0101010101010101;

export function areDigits(word: u64): bool {
  const values = word ^ (<u64>ZERO * EACH_BYTE);
  return ((values | (values + 6 * EACH_BYTE)) & (0xf0 * EACH_BYTE)) === 0;
}

/** Joins neighbouring digits into pairs, then fours, then all eight. */
export function eightDigits(word: u64): u64 {
  const ones = word & (0x0f * EACH_BYTE);
  const pairs = (ones * 10 + (ones >> 8)) & 0x00ff00ff00ff00ff;
  const fours = (pairs * 100 + (pairs >> 16)) & 0x0000ffff0000ffff;
  return (fours * 10000 + (fours >> 32)) & 0xffffffff;
}

/** Appends a run of digits, and returns its end. */
function scanDigits(at: usize, end: usize): usize {
  let value = digits;
  for (; at + I64 <= end && value < ROOM_FOR_EIGHT && areDigits(load<u64>(at)); at += I64) {
    value = value * 100_000_000 + eightDigits(load<u64>(at));
  }
  for (; at < end && isDigit(byteAt(at)); at++) {
    if (value < ROOM_FOR_ONE) value = value * 10 + <u64>(byteAt(at) - ZERO);
    else {
      isCut = true;
      power++;
    }
  }
  digits = value;
  return at;
}

function separatorLength(at: usize, mark: u32): usize {
  const byte = byteAt(at);
  if (byte === (mark === POINT ? COMMA : POINT) || byte === SPACE || byte === APOSTROPHE) return 1;
  if (load<u16>(at) === NO_BREAK_SPACE) return 2;
  const three = load<u32>(at) & THREE_BYTES;
  return three === NARROW_NO_BREAK_SPACE || three === THIN_SPACE || three === CURLY_APOSTROPHE ? 3 : 0;
}

/** Appends groups of three digits. Before the last, commas may also set off two, as in India. Returns 0 if unsound. */
function scanGroups(at: usize, end: usize, mark: u32): usize {
  let length = GROUP_LENGTH;
  for (let gap = separatorLength(at, mark); at < end && gap > 0; gap = separatorLength(at, mark)) {
    if (separator !== 0 && separator !== byteAt(at)) return 0;
    if (length !== GROUP_LENGTH && (length !== GROUP_LENGTH - 1 || separator !== COMMA)) return 0;
    separator = byteAt(at);
    const start = at + gap;
    at = scanDigits(start, end);
    length = at - start;
  }
  return length === GROUP_LENGTH ? at : 0;
}

function isExponent(at: usize, end: usize): bool {
  if ((byteAt(at++) | LOWER_CASE) !== LETTER_E) return false;
  const sign = byteAt(at);
  if (sign === MINUS || sign === PLUS) at++;
  if (at >= end) return false;
  let exponent = 0;
  for (; at < end; at++) {
    if (!isDigit(byteAt(at))) return false;
    exponent = min(exponent * 10 + <i32>(byteAt(at) - ZERO), LARGEST_EXPONENT);
  }
  power += sign === MINUS ? -exponent : exponent;
  return true;
}

/** Sets `isNegative`, and returns the address after the sign. */
export function scanSign(at: usize): usize {
  const first = byteAt(at);
  if ((load<u32>(at) & THREE_BYTES) === MINUS_SIGN) {
    isNegative = true;
    return at + 3;
  }
  isNegative = first === MINUS;
  return at + (<usize>(first === MINUS) | <usize>(first === PLUS));
}

/** Tells whether all the text is one number, with `mark` as its decimal mark. */
export function scanNumber(text: usize, end: usize, mark: u32): bool {
  digits = 0;
  power = 0;
  isCut = false;
  separator = 0;
  fractionLength = 0;
  const start = inline.always(scanSign(text));
  let at = inline.always(scanDigits(start, end));
  const wholeLength = at - start;
  if (at < end && byteAt(at) !== mark && wholeLength > 0 && wholeLength <= GROUP_LENGTH && byteAt(start) !== ZERO) {
    at = scanGroups(at, end, mark);
    if (at === 0) return false;
  }
  isInteger = at === end;
  isPadded = isInteger && wholeLength > 1 && byteAt(text) === ZERO;
  hasMark = at < end && byteAt(at) === mark;
  if (hasMark) {
    const fraction = at + 1;
    at = inline.always(scanDigits(fraction, end));
    fractionLength = <i32>(at - fraction);
    power -= fractionLength;
  }
  return (wholeLength > 0 || fractionLength > 0) && (at === end || isExponent(at, end));
}

const LOW_HALF: u64 = 0xffffffff;

function highProduct(a: u64, b: u64): u64 {
  const middle = (a >> 32) * (b & LOW_HALF) + (((a & LOW_HALF) * (b & LOW_HALF)) >> 32);
  const carry = ((a & LOW_HALF) * (b >> 32) + (middle & LOW_HALF)) >> 32;
  return (a >> 32) * (b >> 32) + (middle >> 32) + carry;
}

const FRACTION_BITS = 52;
const EXPONENT_BIAS = 1023;
const LARGEST_BIASED = 2045;
/** The base-2 logarithm of 10, in 16 fractional bits. Times any power in the table, it has the right floor. */
const LOG2_TEN = 217706;
/** How far the product can fall short, in units of its last bit: by two roundings down, and by digits cut off. */
const SHORTFALL: u64 = 2;
const SHORTFALL_WHEN_CUT: u64 = 20;

/**
 * The nearest double to what was scanned, or NaN if 64 bits cannot tell. The digits are multiplied by the top bits
 * of the power of ten; that rounds as the true value does, unless the middle of two doubles may lie between them.
 */
export function nearestDouble(powers: usize): f64 {
  if (digits === 0) return isNegative ? -0.0 : 0.0;
  if (power < LEAST_POWER || power > MOST_POWER) return NaN;
  const zeros = clz(digits);
  const product = highProduct(digits << zeros, load<u64>(powers + <usize>(power - LEAST_POWER) * I64));
  const spareBits = 62 - FRACTION_BITS + (product >> 63);
  const half = (<u64>1) << (spareBits - 1);
  const spare = product & (2 * half - 1);
  if (half - spare <= (isCut ? SHORTFALL_WHEN_CUT : SHORTFALL)) return NaN;
  const biased = ((power * LOG2_TEN) >> 16) + 63 - <i32>zeros + <i32>(product >> 63) + EXPONENT_BIAS;
  if (biased < 1 || biased > LARGEST_BIASED) return NaN;
  // The leading bit of the rounded digits adds one to the exponent, and a carry adds another.
  const bits = ((<u64>(biased - 1)) << FRACTION_BITS) + (product >> spareBits) + <u64>(spare > half);
  return reinterpret<f64>(bits | ((<u64>isNegative) << 63));
}
