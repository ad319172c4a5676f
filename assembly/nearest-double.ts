// Rounds a decimal number to the nearest double, with 64-bit integer arithmetic.
import { MAX_POWER, MIN_POWER } from '../src/kernel/csv-layout';
import * as scanned from './csv-number';
import { I64 } from './memory';

const HALF_BITS: u64 = 32;
const LOW_HALF: u64 = 0xffffffff;

/** Returns the high 64 bits of the 128-bit product. */
function highProduct(a: u64, b: u64): u64 {
  const middle = (a >> HALF_BITS) * (b & LOW_HALF) + (((a & LOW_HALF) * (b & LOW_HALF)) >> HALF_BITS);
  const carry = ((a & LOW_HALF) * (b >> HALF_BITS) + (middle & LOW_HALF)) >> HALF_BITS;
  return (a >> HALF_BITS) * (b >> HALF_BITS) + (middle >> HALF_BITS) + carry;
}

const FRACTION_BITS = 52;
const EXPONENT_BIAS = 1023;
const MAX_BIASED_EXPONENT = 2045;
/** The base-2 logarithm of 10, in fixed point. Its product with any power in the table has the right floor. */
const LOG2_TEN = 217706;
const LOG2_TEN_FRACTION_BITS = 16;
const TOP_BIT = 63;
/**
 * How far the product can be below the true value, in units of its last bit. It is rounded down twice, and may also
 * lack some digits.
 */
const MAX_ERROR: u64 = 2;
const MAX_ERROR_IF_TRUNCATED: u64 = 20;

/** Gives a sign to a number that has none. It sets the bit, since a branch on a sign is often mispredicted. */
export function withSign(value: f64, isNegative: bool): f64 {
  return reinterpret<f64>(reinterpret<u64>(value) | ((<u64>isNegative) << TOP_BIT));
}

/** Rounds the number that `scanNumber` scanned last, as `roundDigits` does. */
export function nearestDouble(powers: usize): f64 {
  return withSign(roundDigits(scanned.digits, scanned.power, scanned.isTruncated, powers), scanned.isNegative);
}

/**
 * Returns the double nearest to `digits * 10^power`, or NaN if 64 bits cannot decide or the result is not a normal
 * double. The digits are multiplied by the top bits of the power of ten. That product rounds as the true value does,
 * unless the midpoint of two doubles may lie between them.
 */
export function roundDigits(digits: u64, power: i32, isTruncated: bool, powers: usize): f64 {
  if (digits === 0) return 0;
  if (power < MIN_POWER || power > MAX_POWER) return NaN;
  const zeros = clz(digits);
  const product = highProduct(digits << zeros, load<u64>(powers + <usize>(power - MIN_POWER) * I64));
  const spareBits = TOP_BIT - 1 - FRACTION_BITS + (product >> TOP_BIT);
  const half = (<u64>1) << (spareBits - 1);
  const spare = product & (2 * half - 1);
  if (half - spare <= (isTruncated ? MAX_ERROR_IF_TRUNCATED : MAX_ERROR)) return NaN;
  const biased =
    ((power * LOG2_TEN) >> LOG2_TEN_FRACTION_BITS) + TOP_BIT - <i32>zeros + <i32>(product >> TOP_BIT) + EXPONENT_BIAS;
  if (biased < 1 || biased > MAX_BIASED_EXPONENT) return NaN;
  // The leading bit of the rounded digits adds one to the exponent, and a carry adds another.
  const bits = ((<u64>(biased - 1)) << FRACTION_BITS) + (product >> spareBits) + <u64>(spare > half);
  return reinterpret<f64>(bits);
}
