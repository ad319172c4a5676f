// Parses the text of a number, with either decimal mark and with thousands separators. `scanNumber` leaves its results
// in this file's variables, to avoid allocating a record. nearest-double.ts turns them into a double.
import { APOSTROPHE, byteAt, COMMA, isDigit, LETTER_E, LOWER_CASE, MINUS, PLUS, POINT, SPACE, ZERO } from './ascii';
import { I64 } from './memory';

/** The significant digits. The value is `digits * 10^power`, or a little more if `isTruncated`. */
export let digits: u64 = 0;
export let power: i32 = 0;
/** Whether some digits were dropped because they did not fit in 64 bits. */
export let isTruncated: bool = false;
export let isNegative: bool = false;
/** Whether the text has neither a decimal mark nor an exponent. */
export let isInteger: bool = false;
/** Whether the text is an integer with a leading zero, such as the postcode 01234. */
export let isZeroPadded: bool = false;
export let hasDecimalMark: bool = false;
/** The number of digits after the decimal mark. */
export let fractionLength: i32 = 0;
/** The first byte of the thousands separator, or 0. */
export let separator: u32 = 0;

/** The number of digits between thousands separators. */
export const GROUP_LENGTH: usize = 3;
/** Below these limits, `digits` can take one more digit, or eight more, without overflow. */
const LIMIT_FOR_ONE_DIGIT: u64 = 1_000_000_000_000_000_000;
const LIMIT_FOR_EIGHT_DIGITS: u64 = 100_000_000_000;
/** Larger exponents are capped at this, so that they cannot overflow. */
const MAX_EXPONENT = 1_000_000_000 / 10;
// The Unicode minus sign and thousands separators, as UTF-8 bytes read into little-endian integers.
const THREE_BYTES: u32 = 0xffffff;
const MINUS_SIGN: u32 = 0x9288e2;
const NO_BREAK_SPACE: u16 = 0xa0c2;
const NARROW_NO_BREAK_SPACE: u32 = 0xaf80e2;
const THIN_SPACE: u32 = 0x8980e2;
const CURLY_APOSTROPHE: u32 = 0x9980e2;

/** Multiplying a byte by this repeats it in all eight bytes of a word. */
export const EACH_BYTE: u64 = 0x0101010101010101;

/** Tells whether all eight bytes are digits. Adding 6 carries any value above 9 into a byte's high half. */
export function areDigits(word: u64): bool {
  const values = word ^ (<u64>ZERO * EACH_BYTE);
  return ((values | (values + 6 * EACH_BYTE)) & (0xf0 * EACH_BYTE)) === 0;
}

/** Returns the value of eight digits. It joins neighbours into pairs, then fours, then all eight. */
export function parseEightDigits(word: u64): u64 {
  const ones = word & (0x0f * EACH_BYTE);
  const pairs = (ones * 10 + (ones >> 8)) & 0x00ff00ff00ff00ff;
  const fours = (pairs * 100 + (pairs >> 16)) & 0x0000ffff0000ffff;
  return (fours * 10000 + (fours >> 32)) & 0xffffffff;
}

/** Appends a run of digits to `digits`, and returns the address after it. */
function scanDigits(at: usize, end: usize): usize {
  let value = digits;
  for (; at + I64 <= end && value < LIMIT_FOR_EIGHT_DIGITS && areDigits(load<u64>(at)); at += I64) {
    value = value * 100_000_000 + parseEightDigits(load<u64>(at));
  }
  for (; at < end && isDigit(byteAt(at)); at++) {
    if (value < LIMIT_FOR_ONE_DIGIT) value = value * 10 + <u64>(byteAt(at) - ZERO);
    else {
      isTruncated = true;
      power++;
    }
  }
  digits = value;
  return at;
}

/** Returns the length in bytes of the thousands separator at `at`, or 0 if there is none. */
function separatorLength(at: usize, mark: u32): usize {
  const byte = byteAt(at);
  if (byte === (mark === POINT ? COMMA : POINT) || byte === SPACE || byte === APOSTROPHE) return 1;
  if (load<u16>(at) === NO_BREAK_SPACE) return 2;
  const three = load<u32>(at) & THREE_BYTES;
  return three === NARROW_NO_BREAK_SPACE || three === THIN_SPACE || three === CURLY_APOSTROPHE ? 3 : 0;
}

/**
 * Appends the groups of three digits that follow thousands separators. With commas, groups before the last may have two
 * digits, as in India. Returns the address after them, or 0 if the grouping is invalid.
 */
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

/** Tells whether the rest of the text is an exponent such as `e-3`, and if so adds it to `power`. */
function scanExponent(at: usize, end: usize): bool {
  if ((byteAt(at++) | LOWER_CASE) !== LETTER_E) return false;
  const sign = byteAt(at);
  if (sign === MINUS || sign === PLUS) at++;
  if (at >= end) return false;
  let exponent = 0;
  for (; at < end; at++) {
    if (!isDigit(byteAt(at))) return false;
    exponent = min(exponent * 10 + <i32>(byteAt(at) - ZERO), MAX_EXPONENT);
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

/** Parses the text, and tells whether all of it is one number with `mark` as its decimal mark. */
export function scanNumber(text: usize, end: usize, mark: u32): bool {
  digits = 0;
  power = 0;
  isTruncated = false;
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
  isZeroPadded = isInteger && wholeLength > 1 && byteAt(text) === ZERO;
  hasDecimalMark = at < end && byteAt(at) === mark;
  if (hasDecimalMark) {
    const fraction = at + 1;
    at = inline.always(scanDigits(fraction, end));
    fractionLength = <i32>(at - fraction);
    power -= fractionLength;
  }
  return (wholeLength > 0 || fractionLength > 0) && (at === end || scanExponent(at, end));
}
