// The exponential and the logarithm of arrays, two numbers to an instruction, and right to about the last bit. Each
// reduces its argument to a small range, and sums a power series there. They run over the last row, up to a multiple of 8.
import { addProduct } from './lanes';
import { F64, V128 } from './memory';

/** ln 2 in two parts. The first has so few bits that its product with an exponent is exact. */
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;
const FRACTION_BITS = 52;
const EXPONENT_BIAS = 1023;
/** Adding 2^52 to a small positive number rounds it, and leaves the whole number in the lowest bits. */
const TWO_TO_52 = 4503599627370496.0;

/** 1/13!, 1/12!, ..., 1/0!: the series of exp(r). */
const EXP_TERMS = 14;
const EXP_SERIES = memory.data<f64>([
  1.0 / 6227020800.0,
  1.0 / 479001600,
  1.0 / 39916800,
  1.0 / 3628800,
  1.0 / 362880,
  1.0 / 40320,
  1.0 / 5040,
  1.0 / 720,
  1.0 / 120,
  1.0 / 24,
  1.0 / 6,
  0.5,
  1,
  1,
]);
/** 2/21, 2/19, ..., 2/1: the series in s^2 of log((1 + s) / (1 - s)) / s. */
const LOG_TERMS = 11;
const LOG_SERIES = memory.data<f64>([
  2.0 / 21,
  2.0 / 19,
  2.0 / 17,
  2.0 / 15,
  2.0 / 13,
  2.0 / 11,
  2.0 / 9,
  2.0 / 7,
  2.0 / 5,
  2.0 / 3,
  2,
]);

/** Replaces each number, which must be from -708 to 709, by its exponential. `powers` is scratch space. */
export function expEach(numbers: usize, rows: i32, powers: usize): void {
  const bytes = <usize>rows * F64;
  const rounder = f64x2.splat(TWO_TO_52 + EXPONENT_BIAS);
  for (let at: usize = 0; at < bytes; at += V128) {
    const x = v128.load(numbers + at);
    const rounded = addProduct(rounder, x, f64x2.splat(Math.LOG2E));
    const exponent = f64x2.sub(rounder, rounded);
    v128.store(powers + at, i64x2.shl(rounded, FRACTION_BITS));
    v128.store(
      numbers + at,
      addProduct(addProduct(x, exponent, f64x2.splat(LN2_HIGH)), exponent, f64x2.splat(LN2_LOW)),
    );
  }
  sumSeries(EXP_SERIES, EXP_TERMS, numbers, bytes);
  for (let at: usize = 0; at < bytes; at += V128)
    v128.store(numbers + at, f64x2.mul(v128.load(numbers + at), v128.load(powers + at)));
}

/** Replaces each number, which must be positive and normal, by its logarithm. The other two arrays are scratch space. */
export function logEach(numbers: usize, rows: i32, ratios: usize, exponents: usize): void {
  const bytes = <usize>rows * F64;
  const ones = f64x2.splat(1);
  // With this added to a number's bits, its exponent is that of the nearest power of two.
  const carry = i64x2.sub(ones, f64x2.splat(Math.SQRT1_2));
  for (let at: usize = 0; at < bytes; at += V128) {
    const x = v128.load(numbers + at);
    const biased = i64x2.shr_u(i64x2.add(x, carry), FRACTION_BITS);
    const nearOne = i64x2.add(i64x2.sub(x, i64x2.shl(biased, FRACTION_BITS)), ones);
    const ratio = f64x2.div(f64x2.sub(nearOne, ones), f64x2.add(nearOne, ones));
    const exponent = f64x2.sub(v128.or(biased, f64x2.splat(TWO_TO_52)), f64x2.splat(TWO_TO_52 + EXPONENT_BIAS));
    v128.store(exponents + at, exponent);
    v128.store(ratios + at, ratio);
    v128.store(numbers + at, f64x2.mul(ratio, ratio));
  }
  sumSeries(LOG_SERIES, LOG_TERMS, numbers, bytes);
  for (let at: usize = 0; at < bytes; at += V128) {
    const rest = f64x2.mul(v128.load(numbers + at), v128.load(ratios + at));
    v128.store(numbers + at, addProduct(rest, v128.load(exponents + at), f64x2.splat(Math.LN2)));
  }
}

/** Replaces each number by a polynomial of it. Four vectors go together, since each step must wait for the one before. */
function sumSeries(series: usize, terms: i32, numbers: usize, bytes: usize): void {
  for (const end = numbers + bytes; numbers < end; numbers += 4 * V128) {
    const x0 = v128.load(numbers);
    const x1 = v128.load(numbers, V128);
    const x2 = v128.load(numbers, 2 * V128);
    const x3 = v128.load(numbers, 3 * V128);
    let sum0 = v128.load64_splat(series);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let term = 1; term < terms; term++) {
      const coefficient = v128.load64_splat(series + <usize>term * F64);
      sum0 = addProduct(coefficient, sum0, x0);
      sum1 = addProduct(coefficient, sum1, x1);
      sum2 = addProduct(coefficient, sum2, x2);
      sum3 = addProduct(coefficient, sum3, x3);
    }
    v128.store(numbers, sum0);
    v128.store(numbers, sum1, V128);
    v128.store(numbers, sum2, 2 * V128);
    v128.store(numbers, sum3, 3 * V128);
  }
}
