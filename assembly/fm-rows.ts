// A factorization machine over CSR rows. A row costs its stored values times the factors.
//
//     raw = intercept + sum(w[i] x[i]) + 1/2 sum over f of (sum(v[i][f] x[i])^2 - sum((v[i][f] x[i])^2))
import { TOTAL_LOSS, TOTAL_ROWS } from '../src/kernel/layout';
import { addSquare, sumLanes } from './lanes';
import { F64, getF64, getI32, I32, setF64, V128 } from './memory';

/** Eight factors fill a cache line, and their sums and squares stay in registers. */
const BLOCK_BYTES = V128 * 4;
const SAMPLE_MULTIPLIER: u64 = 0xd6e8feb86659fd93;
const HALF_BITS: u64 = 32;
const HALF_RANGE: f64 = 4294967296;

let weights: usize = 0;
let featureBytes: usize = 0;
let linearOffset: usize = 0;
let interceptOffset: usize = 0;
/** The row's `sum(v[i][f] x[i])` for each factor, which the gradient needs again. */
let sums: usize = 0;
// The window of rows. The last two are shifted, so that the offsets of `rowStarts` apply as they are.
let rowStarts: usize = 0;
let indices: usize = 0;
let values: usize = 0;

export function useMachine(parameters: usize, features: i32, paddedFactors: i32, scratch: usize): void {
  weights = parameters;
  featureBytes = <usize>paddedFactors * F64;
  linearOffset = <usize>features * featureBytes;
  interceptOffset = linearOffset + <usize>features * F64;
  sums = scratch;
}

export function useRows(starts: usize, cellIndices: usize, cellValues: usize): void {
  rowStarts = starts;
  indices = cellIndices - <usize>getI32(starts, 0) * I32;
  values = cellValues - <usize>getI32(starts, 0) * F64;
}

export function scoreRows(rows: i32, out: usize): void {
  for (let row = 0; row < rows; row++) setF64(out, row, rawScore(getI32(rowStarts, row), getI32(rowStarts, row + 1)));
}

/**
 * Adds the loss and the count of the sampled rows to `totals`, and their gradient to `gradient` unless that is 0.
 * Whether a row is sampled depends only on its id and on `salt`, so not on how the rows are split.
 */
export function accumulateRows(
  rows: i32,
  labels: usize,
  ids: usize,
  logistic: bool,
  fraction: f64,
  salt: u32,
  gradient: usize,
  totals: usize,
): void {
  let loss = getF64(totals, TOTAL_LOSS);
  let sampled = getF64(totals, TOTAL_ROWS);
  for (let row = 0; row < rows; row++) {
    if (fraction < 1 && uniform(getI32(ids, row), salt) >= fraction) continue;
    const first = getI32(rowStarts, row);
    const end = getI32(rowStarts, row + 1);
    const raw = rawScore(first, end);
    const label = getF64(labels, row);
    loss += logistic ? softplus(label > 0 ? -raw : raw) : (raw - label) * (raw - label);
    sampled += 1;
    if (gradient !== 0)
      addGradient(first, end, logistic ? 1 / (1 + Math.exp(-raw)) - label : 2 * (raw - label), gradient);
  }
  setF64(totals, TOTAL_LOSS, loss);
  setF64(totals, TOTAL_ROWS, sampled);
}

function uniform(id: u32, salt: u32): f64 {
  let bits = (((<u64>salt) << HALF_BITS) | id) * SAMPLE_MULTIPLIER;
  bits = (bits ^ (bits >> HALF_BITS)) * SAMPLE_MULTIPLIER;
  bits = (bits ^ (bits >> HALF_BITS)) * SAMPLE_MULTIPLIER;
  return <f64>(bits >> HALF_BITS) / HALF_RANGE;
}

/** log(1 + e^x), without overflow. */
function softplus(x: f64): f64 {
  return max(x, 0) + Math.log1p(Math.exp(-abs(x)));
}

function rawScore(first: i32, end: i32): f64 {
  const linear = weights + linearOffset;
  let raw = load<f64>(weights + interceptOffset);
  for (let cell = first; cell < end; cell++) raw += getF64(linear, getI32(indices, cell)) * getF64(values, cell);
  let pairs = f64x2.splat(0);
  let at: usize = 0;
  for (; at + BLOCK_BYTES <= featureBytes; at += BLOCK_BYTES)
    pairs = f64x2.add(pairs, scoreEightFactors(first, end, at));
  for (; at < featureBytes; at += V128) pairs = f64x2.add(pairs, scoreTwoFactors(first, end, at));
  return raw + 0.5 * sumLanes(pairs);
}

function factorsOf(base: usize, cell: i32): usize {
  return base + <usize>getI32(indices, cell) * featureBytes;
}

function cellValue(cell: i32): v128 {
  return v128.load64_splat(values + <usize>cell * F64);
}

/** Keeps the sum for the gradient, and returns what these factors add to twice the score. */
function finishFactors(at: usize, sum: v128, squares: v128): v128 {
  v128.store(sums + at, sum);
  return f64x2.sub(f64x2.mul(sum, sum), squares);
}

function scoreTwoFactors(first: i32, end: i32, at: usize): v128 {
  let sum = f64x2.splat(0);
  let squares = sum;
  for (let cell = first; cell < end; cell++) {
    const term = f64x2.mul(v128.load(factorsOf(weights + at, cell)), cellValue(cell));
    sum = f64x2.add(sum, term);
    squares = addSquare(squares, term);
  }
  return finishFactors(at, sum, squares);
}

function scoreEightFactors(first: i32, end: i32, at: usize): v128 {
  const base = weights + at;
  let sumA = f64x2.splat(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  let squaresA = sumA;
  let squaresB = sumA;
  let squaresC = sumA;
  let squaresD = sumA;
  for (let cell = first; cell < end; cell++) {
    const factors = factorsOf(base, cell);
    const x = cellValue(cell);
    const a = f64x2.mul(v128.load(factors), x);
    const b = f64x2.mul(v128.load(factors, V128), x);
    const c = f64x2.mul(v128.load(factors, 2 * V128), x);
    const d = f64x2.mul(v128.load(factors, 3 * V128), x);
    sumA = f64x2.add(sumA, a);
    sumB = f64x2.add(sumB, b);
    sumC = f64x2.add(sumC, c);
    sumD = f64x2.add(sumD, d);
    squaresA = addSquare(squaresA, a);
    squaresB = addSquare(squaresB, b);
    squaresC = addSquare(squaresC, c);
    squaresD = addSquare(squaresD, d);
  }
  const low = f64x2.add(finishFactors(at, sumA, squaresA), finishFactors(at + V128, sumB, squaresB));
  return f64x2.add(
    low,
    f64x2.add(finishFactors(at + 2 * V128, sumC, squaresC), finishFactors(at + 3 * V128, sumD, squaresD)),
  );
}

/** `slope` is the loss's derivative by the raw score. */
function addGradient(first: i32, end: i32, slope: f64, gradient: usize): void {
  const linear = gradient + linearOffset;
  store<f64>(gradient + interceptOffset, load<f64>(gradient + interceptOffset) + slope);
  for (let cell = first; cell < end; cell++) {
    const feature = getI32(indices, cell);
    setF64(linear, feature, getF64(linear, feature) + slope * getF64(values, cell));
  }
  const slopes = f64x2.splat(slope);
  let at: usize = 0;
  for (; at + BLOCK_BYTES <= featureBytes; at += BLOCK_BYTES)
    addEightGradients(first, end, slopes, at, gradient - weights);
  for (; at < featureBytes; at += V128) {
    for (let cell = first; cell < end; cell++) {
      const factors = factorsOf(weights + at, cell);
      const to = factors + (gradient - weights);
      v128.store(to, plusGradient(v128.load(to), v128.load(factors), v128.load(sums + at), cellValue(cell), slopes));
    }
  }
}

/** The difference is taken cell by cell, so that it is exactly 0 where it should be: Adam would magnify any noise. */
function plusGradient(total: v128, factors: v128, sum: v128, x: v128, slopes: v128): v128 {
  return f64x2.add(total, f64x2.mul(f64x2.mul(slopes, x), f64x2.sub(sum, f64x2.mul(factors, x))));
}

function addEightGradients(first: i32, end: i32, slopes: v128, at: usize, toGradient: usize): void {
  const base = weights + at;
  const sumA = v128.load(sums + at);
  const sumB = v128.load(sums + at, V128);
  const sumC = v128.load(sums + at, 2 * V128);
  const sumD = v128.load(sums + at, 3 * V128);
  for (let cell = first; cell < end; cell++) {
    const factors = factorsOf(base, cell);
    const to = factors + toGradient;
    const x = cellValue(cell);
    const a = plusGradient(v128.load(to), v128.load(factors), sumA, x, slopes);
    const b = plusGradient(v128.load(to, V128), v128.load(factors, V128), sumB, x, slopes);
    const c = plusGradient(v128.load(to, 2 * V128), v128.load(factors, 2 * V128), sumC, x, slopes);
    const d = plusGradient(v128.load(to, 3 * V128), v128.load(factors, 3 * V128), sumD, x, slopes);
    v128.store(to, a);
    v128.store(to, b, V128);
    v128.store(to, c, 2 * V128);
    v128.store(to, d, 3 * V128);
  }
}
