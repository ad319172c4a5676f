// The formula functions that JavaScript computes too slowly: `log`, and the piecewise polynomials behind splines.
// src/kernel/math.ts calls them.
import { F64, getF64, I32, setF64 } from './memory';

/** The number of coefficients of a cubic. Most splines are cubic, so that case is unrolled. */
const CUBIC_TERMS = 4;

/** Returns the natural logarithm of one number, with the same bits as `logAll` gives. */
export function logOf(x: f64): f64 {
  return Math.log(x);
}

/** Replaces each number by its natural logarithm. */
export function logAll(numbers: usize, rows: i32): void {
  for (let row = 0; row < rows; row++) setF64(numbers, row, Math.log(getF64(numbers, row)));
}

/**
 * Finds the polynomial piece that each number falls in, given the pieces' ascending `origins`, and replaces the number
 * by its distance from that origin. `starts` gets the byte offset of the piece's coefficients, of which each piece has
 * `terms`.
 */
export function locatePieces(origins: usize, pieces: i32, terms: i32, numbers: usize, rows: i32, starts: usize): void {
  for (const end = numbers + <usize>rows * F64; numbers < end; numbers += 2 * F64, starts += 2 * I32) {
    const pair = v128.load(numbers);
    let found = i64x2.splat(0);
    // A true comparison gives -1, so subtracting it counts the origins at or below the number.
    for (let piece = 1; piece < pieces; piece++)
      found = i64x2.sub(found, f64x2.ge(pair, v128.load64_splat(origins + <usize>piece * F64)));
    const first = <usize>i32x4.extract_lane(found, 0) * F64;
    const second = <usize>i32x4.extract_lane(found, 2) * F64;
    v128.store(numbers, f64x2.sub(pair, loadPair(origins + first, origins + second)));
    store<u32>(starts, first * terms);
    store<u32>(starts, second * terms, I32);
  }
}

/**
 * Evaluates each row's polynomial by Horner's rule, after `locatePieces`. In `table`, a piece's coefficients run from
 * the constant up.
 */
export function evaluatePieces(table: usize, terms: i32, numbers: usize, rows: i32, starts: usize, out: usize): void {
  for (const end = numbers + <usize>rows * F64; numbers < end; numbers += 2 * F64, starts += 2 * I32, out += 2 * F64) {
    const x = v128.load(numbers);
    const first = table + load<u32>(starts);
    const second = table + load<u32>(starts, I32);
    v128.store(out, terms === CUBIC_TERMS ? cubic(first, second, x) : horner(first, second, terms, x));
  }
}

/** Evaluates two polynomials at once, one in each lane. `first` and `second` point at their coefficients. */
function horner(first: usize, second: usize, terms: i32, x: v128): v128 {
  let sum = f64x2.splat(0);
  for (let power = terms - 1; power >= 0; power--)
    sum = hornerStep(sum, x, first + <usize>power * F64, second + <usize>power * F64);
  return sum;
}

function cubic(first: usize, second: usize, x: v128): v128 {
  const upper = hornerStep(loadPair(first + 3 * F64, second + 3 * F64), x, first + 2 * F64, second + 2 * F64);
  return hornerStep(hornerStep(upper, x, first + F64, second + F64), x, first, second);
}

function hornerStep(sum: v128, x: v128, first: usize, second: usize): v128 {
  return f64x2.add(f64x2.mul(sum, x), loadPair(first, second));
}

/** Loads the doubles at two addresses into one vector. */
function loadPair(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}
