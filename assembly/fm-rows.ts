// Scores CSR rows with a factorization machine, and sums their loss and gradient. The cost of a row is the number of
// its stored values times the number of factors. With values x, linear weights w and factors v, its raw score is:
//
//     raw = intercept + sum(w[i] x[i]) + 1/2 (sum over f of sum[f]^2 - sum(|v[i]|^2 x[i]^2))
//     where sum[f] = sum(v[i][f] x[i])
import { RECORD_FACTORS, TOTAL_LOSS, TOTAL_ROWS, TOTAL_SLOPE } from '../src/kernel/layout';
import {
  arrayBytes,
  FACTOR_SUMS,
  FACTORS,
  intercept,
  RECORD_BYTES,
  records,
  recordsEnd,
  WEIGHT,
  WEIGHT_SUM,
} from './fm-records';
import { addProduct, addSquare, sumLanes } from './lanes';
import { F64, getF64, getI32, I32, setF64, V128 } from './memory';

const SUMS_BYTES = <usize>RECORD_FACTORS * F64;
const PREFETCH_ROWS = 32;
/** Records are prefetched only if at least this share of rows is sampled, or most would go unused. */
const MIN_PREFETCH_FRACTION: f64 = 0.5;
/** Where prefetched words are stored, so that the loads are not optimized away. */
const PREFETCHED = memory.data(sizeof<i32>());
const SAMPLE_MULTIPLIER: u64 = 0xd6e8feb86659fd93;
const HALF_BITS: u64 = 32;
const U32_RANGE: f64 = 4294967296;

/** The row's `sum[f]` for each factor, which the gradient needs again. */
let sums: usize = 0;
// The current CSR rows. `indices` and `values` are shifted back, so that `rowStarts` need not begin at 0.
let rowStarts: usize = 0;
let indices: usize = 0;
let values: usize = 0;

/** Sets the CSR rows that later calls work on. `scratch` holds a double for each factor, rounded up to eight. */
export function useRows(starts: usize, cellIndices: usize, cellValues: usize, scratch: usize): void {
  rowStarts = starts;
  indices = cellIndices - <usize>getI32(starts, 0) * I32;
  values = cellValues - <usize>getI32(starts, 0) * F64;
  sums = scratch;
}

/** Writes the raw score of each row. */
export function scoreRows(rows: i32, out: usize): void {
  for (let row = 0; row < rows; row++) {
    if (row % PREFETCH_ROWS === 0) prefetchRecords(row, min(rows, row + PREFETCH_ROWS));
    setF64(out, row, rawScore(row));
  }
}

/**
 * Adds the loss, the slope and the count of the sampled rows to `totals`. If `withGradient` is set, it also adds their
 * gradient to the records. Whether a row is sampled depends only on its id and on `salt`, and not on how the rows are
 * split between calls.
 */
export function accumulateRows(
  rows: i32,
  labels: usize,
  ids: usize,
  logistic: bool,
  fraction: f64,
  salt: u32,
  withGradient: bool,
  totals: usize,
): void {
  for (let row = 0; row < rows; row++) {
    if (row % PREFETCH_ROWS === 0 && fraction >= MIN_PREFETCH_FRACTION)
      prefetchRecords(row, min(rows, row + PREFETCH_ROWS));
    if (fraction < 1 && hashToUniform(getI32(ids, row), salt) >= fraction) continue;
    const raw = rawScore(row);
    const label = getF64(labels, row);
    let loss = (raw - label) * (raw - label);
    // The loss's derivative by the raw score.
    let slope = 2 * (raw - label);
    if (logistic) {
      // The lesser of the odds and their inverse gives both the loss and the probability without overflow.
      const odds = Math.exp(-abs(raw));
      loss = max(select<f64>(-raw, raw, label > 0), 0) + Math.log1p(odds);
      slope = select<f64>(1, odds, raw >= 0) / (1 + odds) - label;
    }
    addTo(totals, TOTAL_LOSS, loss);
    addTo(totals, TOTAL_SLOPE, slope);
    addTo(totals, TOTAL_ROWS, 1);
    if (withGradient) addGradient(row, slope);
  }
}

function addTo(totals: usize, total: i32, amount: f64): void {
  setF64(totals, total, getF64(totals, total) + amount);
}

/** Hashes a row's id and a salt to a number in [0, 1). */
function hashToUniform(id: u32, salt: u32): f64 {
  let bits = (((<u64>salt) << HALF_BITS) | id) * SAMPLE_MULTIPLIER;
  bits = (bits ^ (bits >> HALF_BITS)) * SAMPLE_MULTIPLIER;
  bits = (bits ^ (bits >> HALF_BITS)) * SAMPLE_MULTIPLIER;
  return <f64>(bits >> HALF_BITS) / U32_RANGE;
}

function indicesOf(row: i32): usize {
  return indices + <usize>getI32(rowStarts, row) * I32;
}

function valuesOf(row: i32): usize {
  return values + <usize>getI32(rowStarts, row) * F64;
}

/**
 * Tells whether a row has two values or more. With fewer, its pairwise term is exactly zero, and computing it would
 * leave rounding noise, which Adam magnifies.
 */
function hasPairs(row: i32): bool {
  return getI32(rowStarts, row + 1) - getI32(rowStarts, row) > 1;
}

function recordAt(array: usize, index: usize): usize {
  return array + <usize>load<i32>(index) * RECORD_BYTES;
}

/**
 * Loads the three cache lines of each record that these rows need. WASM has no prefetch instruction, but a loop this
 * short keeps many cache misses in flight at once, where the scoring loop would wait for a few at a time.
 */
function prefetchRecords(firstRow: i32, endRow: i32): void {
  let bits = 0;
  for (let array = records; array < recordsEnd; array += arrayBytes) {
    for (let index = indicesOf(firstRow), end = indicesOf(endRow); index < end; index += I32) {
      const record = recordAt(array, index);
      bits |= load<i32>(record) | load<i32>(record, WEIGHT_SUM) | load<i32>(record, RECORD_BYTES - F64);
    }
  }
  store<i32>(PREFETCHED, bits);
}

/** Turns `[x, x]` into `[x, x^2]`. */
function withSquare(x: v128): v128 {
  return v128.shuffle<f64>(x, f64x2.mul(x, x), 0, 2);
}

/** Returns a row's raw score, and leaves its `sum[f]` in `sums`. */
function rawScore(row: i32): f64 {
  let raw = intercept;
  for (let array = records, out = sums; array < recordsEnd; array += arrayBytes, out += SUMS_BYTES) {
    raw += scoreEightFactors(array, indicesOf(row), indicesOf(row + 1), valuesOf(row), hasPairs(row), out);
  }
  return raw;
}

/** Returns the part of a row's score that one array of records gives, and writes its eight sums to `out`. */
function scoreEightFactors(array: usize, index: usize, end: usize, value: usize, pairs: bool, out: usize): f64 {
  let linearAndSquares = f64x2.splat(0);
  let a = linearAndSquares;
  let b = a;
  let c = a;
  let d = a;
  for (; index < end; index += I32, value += F64) {
    const record = recordAt(array, index);
    const x = v128.load64_splat(value);
    linearAndSquares = addProduct(linearAndSquares, v128.load(record, WEIGHT), withSquare(x));
    a = addProduct(a, v128.load(record, FACTORS), x);
    b = addProduct(b, v128.load(record, FACTORS + V128), x);
    c = addProduct(c, v128.load(record, FACTORS + V128 * 2), x);
    d = addProduct(d, v128.load(record, FACTORS + V128 * 3), x);
  }
  v128.store(out, a);
  v128.store(out, b, V128);
  v128.store(out, c, V128 * 2);
  v128.store(out, d, V128 * 3);
  const squaredSums = sumLanes(f64x2.add(addSquare(f64x2.mul(a, a), b), addSquare(f64x2.mul(c, c), d)));
  return (
    f64x2.extract_lane(linearAndSquares, 0) +
    (pairs ? 0.5 * (squaredSums - f64x2.extract_lane(linearAndSquares, 1)) : 0)
  );
}

/** Adds a row's gradient to the records of its features. It must follow `rawScore` for the same row. */
function addGradient(row: i32, slope: f64): void {
  for (let array = records, from = sums; array < recordsEnd; array += arrayBytes, from += SUMS_BYTES) {
    addEightGradients(array, indicesOf(row), indicesOf(row + 1), valuesOf(row), slope, hasPairs(row) ? slope : 0, from);
  }
}

function addEightGradients(
  array: usize,
  index: usize,
  end: usize,
  value: usize,
  slope: f64,
  pairSlope: f64,
  rowSums: usize,
): void {
  const pairSlopes = f64x2.splat(pairSlope);
  const slopes = f64x2.replace_lane(pairSlopes, 0, slope);
  const a = f64x2.mul(pairSlopes, v128.load(rowSums));
  const b = f64x2.mul(pairSlopes, v128.load(rowSums, V128));
  const c = f64x2.mul(pairSlopes, v128.load(rowSums, V128 * 2));
  const d = f64x2.mul(pairSlopes, v128.load(rowSums, V128 * 3));
  for (; index < end; index += I32, value += F64) {
    const record = recordAt(array, index);
    const x = v128.load64_splat(value);
    v128.store(record, addProduct(v128.load(record, WEIGHT_SUM), slopes, withSquare(x)), WEIGHT_SUM);
    v128.store(record, addProduct(v128.load(record, FACTOR_SUMS), a, x), FACTOR_SUMS);
    v128.store(record, addProduct(v128.load(record, FACTOR_SUMS + V128), b, x), FACTOR_SUMS + V128);
    v128.store(record, addProduct(v128.load(record, FACTOR_SUMS + V128 * 2), c, x), FACTOR_SUMS + V128 * 2);
    v128.store(record, addProduct(v128.load(record, FACTOR_SUMS + V128 * 3), d, x), FACTOR_SUMS + V128 * 3);
  }
}
