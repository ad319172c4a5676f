// A factorization machine over CSR rows. A row costs its stored values times the factors.
//
//     raw = intercept + sum(w[i] x[i]) + 1/2 (sum over f of sum[f]^2 - sum(|v[i]|^2 x[i]^2)),  sum[f] = sum(v[i][f] x[i])
import { TOTAL_LOSS, TOTAL_ROWS, TOTAL_SLOPE } from '../src/kernel/layout';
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
import { addSquare, plus, sumLanes } from './lanes';
import { F64, getF64, getI32, I32, setF64, V128 } from './memory';

const SUMS_BYTES = V128 * 4;
const FETCH_ROWS = 32;
/** With a smaller sample, most of what was fetched would go unused. */
const LEAST_FETCHED_FRACTION: f64 = 0.5;
/** Somewhere to put what was fetched, or the loads would be optimized away. */
const FETCHED = memory.data(sizeof<i32>());
const SAMPLE_MULTIPLIER: u64 = 0xd6e8feb86659fd93;
const HALF_BITS: u64 = 32;
const HALF_RANGE: f64 = 4294967296;

/** The row's `sum[f]` for each factor, which the gradient needs again. */
let sums: usize = 0;
// The window of rows. The last two are shifted, so that the offsets of `rowStarts` apply as they are.
let rowStarts: usize = 0;
let indices: usize = 0;
let values: usize = 0;

export function useRows(starts: usize, cellIndices: usize, cellValues: usize, scratch: usize): void {
  rowStarts = starts;
  indices = cellIndices - <usize>getI32(starts, 0) * I32;
  values = cellValues - <usize>getI32(starts, 0) * F64;
  sums = scratch;
}

export function scoreRows(rows: i32, out: usize): void {
  for (let row = 0; row < rows; row++) {
    if (row % FETCH_ROWS === 0) fetch(row, min(rows, row + FETCH_ROWS));
    setF64(out, row, rawScore(row));
  }
}

/**
 * Adds the loss, the slope and the count of the sampled rows to `totals`, and with `learning` their gradient to the
 * records. Whether a row is sampled depends only on its id and on `salt`, so not on how the rows are split.
 */
export function accumulateRows(
  rows: i32,
  labels: usize,
  ids: usize,
  logistic: bool,
  fraction: f64,
  salt: u32,
  learning: bool,
  totals: usize,
): void {
  for (let row = 0; row < rows; row++) {
    if (row % FETCH_ROWS === 0 && fraction >= LEAST_FETCHED_FRACTION) fetch(row, min(rows, row + FETCH_ROWS));
    if (fraction < 1 && uniform(getI32(ids, row), salt) >= fraction) continue;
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
    if (learning) addGradient(row, slope);
  }
}

function addTo(totals: usize, total: i32, amount: f64): void {
  setF64(totals, total, getF64(totals, total) + amount);
}

function uniform(id: u32, salt: u32): f64 {
  let bits = (((<u64>salt) << HALF_BITS) | id) * SAMPLE_MULTIPLIER;
  bits = (bits ^ (bits >> HALF_BITS)) * SAMPLE_MULTIPLIER;
  bits = (bits ^ (bits >> HALF_BITS)) * SAMPLE_MULTIPLIER;
  return <f64>(bits >> HALF_BITS) / HALF_RANGE;
}

function indicesOf(row: i32): usize {
  return indices + <usize>getI32(rowStarts, row) * I32;
}

function valuesOf(row: i32): usize {
  return values + <usize>getI32(rowStarts, row) * F64;
}

/** A row of one value has no pair. Computing that zero would leave rounding noise, which Adam magnifies. */
function hasPairs(row: i32): bool {
  return getI32(rowStarts, row + 1) - getI32(rowStarts, row) > 1;
}

function recordAt(array: usize, index: usize): usize {
  return array + <usize>load<i32>(index) * RECORD_BYTES;
}

/**
 * Pulls the three cache lines of each record that some rows need. WASM has no prefetch, but in a loop this short
 * many misses are under way at once, where the arithmetic would meet them a few at a time.
 */
function fetch(firstRow: i32, endRow: i32): void {
  let bits = 0;
  for (let array = records; array < recordsEnd; array += arrayBytes) {
    for (let index = indicesOf(firstRow), end = indicesOf(endRow); index < end; index += I32) {
      const record = recordAt(array, index);
      bits |= load<i32>(record) | load<i32>(record, WEIGHT_SUM) | load<i32>(record, RECORD_BYTES - F64);
    }
  }
  store<i32>(FETCHED, bits);
}

/** From `[x, x]`, the pair `[x, x^2]`. */
function withSquare(x: v128): v128 {
  return v128.shuffle<f64>(x, f64x2.mul(x, x), 0, 2);
}

function rawScore(row: i32): f64 {
  let raw = intercept;
  for (let array = records, out = sums; array < recordsEnd; array += arrayBytes, out += SUMS_BYTES) {
    raw += scoreEightFactors(array, indicesOf(row), indicesOf(row + 1), valuesOf(row), hasPairs(row), out);
  }
  return raw;
}

function scoreEightFactors(array: usize, index: usize, end: usize, value: usize, pairs: bool, out: usize): f64 {
  let linearAndSquares = f64x2.splat(0);
  let a = linearAndSquares;
  let b = a;
  let c = a;
  let d = a;
  for (; index < end; index += I32, value += F64) {
    const record = recordAt(array, index);
    const x = v128.load64_splat(value);
    linearAndSquares = plus(linearAndSquares, v128.load(record, WEIGHT), withSquare(x));
    a = plus(a, v128.load(record, FACTORS), x);
    b = plus(b, v128.load(record, FACTORS + V128), x);
    c = plus(c, v128.load(record, FACTORS + V128 * 2), x);
    d = plus(d, v128.load(record, FACTORS + V128 * 3), x);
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
    v128.store(record, plus(v128.load(record, WEIGHT_SUM), slopes, withSquare(x)), WEIGHT_SUM);
    v128.store(record, plus(v128.load(record, FACTOR_SUMS), a, x), FACTOR_SUMS);
    v128.store(record, plus(v128.load(record, FACTOR_SUMS + V128), b, x), FACTOR_SUMS + V128);
    v128.store(record, plus(v128.load(record, FACTOR_SUMS + V128 * 2), c, x), FACTOR_SUMS + V128 * 2);
    v128.store(record, plus(v128.load(record, FACTOR_SUMS + V128 * 3), d, x), FACTOR_SUMS + V128 * 3);
  }
}
