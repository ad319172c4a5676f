// Parses the numbers that fill most CSV files: an optional minus sign, digits, and at most one decimal point. These
// parsers have no loop over the digits, whose branches would often be mispredicted. csv-number.ts parses all the rest.
import {
  CLASS_AMBIGUOUS_POINT,
  CLASS_INT32,
  CLASS_POINT,
  CLASS_REAL,
  CLASS_ZERO_PADDED,
} from '../src/kernel/csv-layout';
import { byteAt, MINUS, POINT, ZERO } from './ascii';
import { areDigits, EACH_BYTE, GROUP_LENGTH, parseEightDigits } from './csv-number';
import { BYTE_BITS, getF64, I64, I64_BITS, V128 } from './memory';
import { roundDigits, withSign } from './nearest-double';

/** Stands for the class of a text that these parsers do not take. */
export const NOT_PLAIN = -1;

/**
 * Returns the class of a text that is not empty, or `NOT_PLAIN`. The number's value is written at the address `out`,
 * but for a long number only by `roundPending`.
 */
export function classOfPlainNumber(start: usize, end: usize, out: usize): i32 {
  const isNegative = byteAt(start) === MINUS;
  const first = start + <usize>isNegative;
  if (end - first - 1 < I64) return inline.always(classOfShort(first, <u64>(end - first), isNegative, out));
  return inline.always(classOfLong(first, end, isNegative, out));
}

/** The bits of a vector's byte mask that belong to its first word. */
const FIRST_WORD_MASK: u32 = 0xff;
const LAST_BYTE = 7;
const POWERS_OF_TEN = memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7]);

/** Parses one to eight bytes, such as 42 or 3.25, in one word. */
function classOfShort(first: usize, length: u64, isNegative: bool, out: usize): i32 {
  // The text is moved to the top of the word, so that zeros can stand in front of it.
  const spareBits = <u64>I64_BITS - <u64>BYTE_BITS * length;
  const text = load<u64>(first) << spareBits;
  const points = <u32>i8x16.bitmask(i8x16.eq(i64x2.splat(text), i8x16.splat(<i8>POINT))) & FIRST_WORD_MASK;
  const fractionLength = points === 0 ? 0 : LAST_BYTE - <i32>ctz(points);
  const wholeLength = <i32>length - fractionLength - <i32>(points !== 0);
  const wholeBits = ((<u64>1) << (<u64>BYTE_BITS * <u64>ctz(points))) - 1;
  // The digits before the point move up one byte to replace it, and the bytes below them become '0'.
  const withoutPoint = select<u64>(
    text,
    ((text & wholeBits) << BYTE_BITS) | (text & (~wholeBits << BYTE_BITS)),
    points === 0,
  );
  const zeros = (<u64>ZERO * EACH_BYTE) & (((<u64>1) << (spareBits + <u64>BYTE_BITS * <u64>(points !== 0))) - 1);
  if (wholeLength === 0 || (points !== 0 && fractionLength === 0) || !inline.always(areDigits(withoutPoint | zeros)))
    return NOT_PLAIN;
  const digits = <i32>inline.always(parseEightDigits(withoutPoint));
  // Both operands are exact, so one division rounds correctly.
  store<f64>(out, inline.always(withSign(<f64>digits / getF64(POWERS_OF_TEN, fractionLength), isNegative)));
  const hasLeadingZero = byteAt(first) === ZERO;
  if (points !== 0) {
    // In 1.234, the point could also be a thousands separator.
    const isGroup = <i32>(fractionLength === <i32>GROUP_LENGTH) & <i32>(wholeLength <= <i32>GROUP_LENGTH);
    return select<i32>(CLASS_AMBIGUOUS_POINT, CLASS_POINT, isGroup & <i32>!hasLeadingZero);
  }
  // An integer type would lose the sign of -0.
  if (<i32>isNegative & <i32>(digits === 0)) return CLASS_REAL;
  return select<i32>(CLASS_ZERO_PADDED, CLASS_INT32, <i32>hasLeadingZero & <i32>!isNegative & <i32>(wholeLength > 1));
}

/** The most numbers that may be parsed between two calls of `roundPending`. */
export const MAX_PENDING = 128;
// The long numbers that are still to be rounded. Each record begins with the address that holds the number's digits.
const PENDING_FRACTION_LENGTH = 4;
const PENDING_IS_NEGATIVE = 5;
const PENDING_BYTES: usize = 8;
const PENDING = memory.data(MAX_PENDING * <i32>PENDING_BYTES);
let pendingEnd: usize = PENDING;

/**
 * Replaces the digits of each long number by its value, and returns how many it could not round, and so wrote as NaN.
 * Parsing and rounding are each a long chain of steps. Separate loops let the CPU overlap the steps of several rows.
 */
export function roundPending(powers: usize): i32 {
  let unrounded = 0;
  for (let record = PENDING, end = pendingEnd; record < end; record += PENDING_BYTES) {
    const out = load<usize>(record);
    const power = -(<i32>load<u8>(record, PENDING_FRACTION_LENGTH));
    const value = inline.always(roundDigits(load<u64>(out), power, false, powers));
    unrounded += <i32>Number.isNaN(value);
    store<f64>(out, inline.always(withSign(value, load<bool>(record, PENDING_IS_NEGATIVE))));
  }
  pendingEnd = PENDING;
  return unrounded;
}

/** A long number is read into two vectors, with its last digit in the last byte. */
const LONG_BYTES: usize = 2 * V128;
/** 32 bytes of zeros and then 32 of ones. A load at offset n gives the mask of the last n bytes of two vectors. */
const TAIL_RAMP = memory.data<i64>([0, 0, 0, 0, -1, -1, -1, -1]);
const BYTE_VALUES = 256;
const EIGHT_DIGITS: u64 = 100_000_000;
/** Up to 19 digits fit in 64 bits, so only three may come before the last sixteen. */
const LIMIT_OF_LEADING_DIGITS: u32 = 1000;

/**
 * Parses a decimal such as 0.12345678901234567, as programs print doubles. Its point must be within its first 16 bytes.
 * It loads from before the text, which is safe because the kernel's static data comes first in memory.
 */
function classOfLong(first: usize, end: usize, isNegative: bool, out: usize): i32 {
  const length = end - first;
  const points = i8x16.bitmask(i8x16.eq(v128.load(first), i8x16.splat(<i8>POINT)));
  const wholeLength = <usize>ctz(points);
  if (length > LONG_BYTES || wholeLength === 0 || wholeLength + 1 >= length) return NOT_PLAIN;
  const fractionLength = length - wholeLength - 1;
  const high = inline.always(digitsAt(end - LONG_BYTES, TAIL_RAMP + fractionLength, TAIL_RAMP + length - 1));
  const low = inline.always(digitsAt(end - V128, TAIL_RAMP + V128 + fractionLength, TAIL_RAMP + V128 + length - 1));
  if (v128.any_true(i8x16.sub_sat_u(i8x16.max_u(high, low), i8x16.splat(9)))) return NOT_PLAIN;
  const fours = i16x8.narrow_i32x4_s(inline.always(joinFours(high)), inline.always(joinFours(low)));
  const eights = i32x4.dot_i16x8_s(fours, i32x4.splat(10000 | (1 << 16)));
  const leading = <u32>i32x4.extract_lane(eights, 1);
  if (i32x4.extract_lane(eights, 0) !== 0 || leading >= LIMIT_OF_LEADING_DIGITS) return NOT_PLAIN;
  const upper = <u64>leading * EIGHT_DIGITS + <u32>i32x4.extract_lane(eights, 2);
  store<u64>(out, upper * EIGHT_DIGITS + <u32>i32x4.extract_lane(eights, 3));
  store<usize>(pendingEnd, out);
  store<u8>(pendingEnd, <u8>fractionLength, PENDING_FRACTION_LENGTH);
  store<bool>(pendingEnd, isNegative, PENDING_IS_NEGATIVE);
  pendingEnd += PENDING_BYTES;
  // With more than eight bytes, three digits after the point leave too many before it for a group of thousands.
  return CLASS_POINT;
}

/**
 * Returns the values of 16 digits. Those before the point come from one byte earlier, which closes its gap, and the
 * bytes before the number become 0. The other two arguments are the addresses of masks.
 */
function digitsAt(at: usize, afterPoint: usize, inNumber: usize): v128 {
  const text = v128.bitselect(v128.load(at), v128.load(at - 1), v128.load(afterPoint));
  return v128.and(i8x16.sub(text, i8x16.splat(<i8>ZERO)), v128.load(inNumber));
}

/** Joins 16 digits into four numbers of four digits. Each step adds a lane's high half to a multiple of the low. */
function joinFours(digits: v128): v128 {
  const pairs = i16x8.shr_u(i16x8.mul(digits, i16x8.splat(<i16>(10 * BYTE_VALUES + 1))), BYTE_BITS);
  return i32x4.dot_i16x8_s(pairs, i32x4.splat(100 | (1 << 16)));
}
