// The solvers of the factorization machine. Each function makes one update of the whole parameter vector, whose length
// is even. `gradient` is a sum over `rows` rows.
import { TOTAL_STEP_SQUARES, TOTAL_WEIGHT_SQUARES } from '../src/kernel/layout';
import { addSquare, sumLanes } from './lanes';
import { F64, setF64, V128 } from './memory';

// Spark's constants for AdamW.
const MEAN_DECAY: f64 = 0.9;
const SQUARE_DECAY: f64 = 0.999;
const EPSILON: f64 = 1e-8;

/** Raises a number to a whole power. `Math.pow` would add 4 kB of tables to the kernel. */
function power(base: f64, exponent: i32): f64 {
  let result: f64 = 1;
  for (; exponent > 0; exponent >>= 1, base *= base) if (exponent & 1) result *= base;
  return result;
}

function scale(factor: f64, vector: v128): v128 {
  return f64x2.mul(f64x2.splat(factor), vector);
}

/** Writes the squared lengths of the new weights and of the step, which the convergence test uses. */
function writeTotals(totals: usize, weightSquares: v128, stepSquares: v128): void {
  setF64(totals, TOTAL_WEIGHT_SQUARES, sumLanes(weightSquares));
  setF64(totals, TOTAL_STEP_SQUARES, sumLanes(stepSquares));
}

/** Makes one step of gradient descent with L2 regularization. */
export function descentStep(
  weights: usize,
  gradient: usize,
  length: i32,
  rows: f64,
  rate: f64,
  regParam: f64,
  totals: usize,
): void {
  let weightSquares = f64x2.splat(0);
  let stepSquares = weightSquares;
  for (let at: usize = 0; at < <usize>length * F64; at += V128) {
    const old = v128.load(weights + at);
    const weight = f64x2.sub(scale(1 - rate * regParam, old), scale(rate / rows, v128.load(gradient + at)));
    v128.store(weights + at, weight);
    weightSquares = addSquare(weightSquares, weight);
    stepSquares = addSquare(stepSquares, f64x2.sub(weight, old));
  }
  writeTotals(totals, weightSquares, stepSquares);
}

/** Makes one step of AdamW. `moments` holds the running means and then the running squares. `step` counts from 1. */
export function adamStep(
  weights: usize,
  gradient: usize,
  moments: usize,
  length: i32,
  rows: f64,
  step: i32,
  stepSize: f64,
  regParam: f64,
  totals: usize,
): void {
  const bytes = <usize>length * F64;
  // Divisions would take most of the time, so those by constants are done once.
  const perRow = 1 / rows;
  const rate = stepSize / (1 - power(MEAN_DECAY, step));
  const squareCorrection = 1 / (1 - power(SQUARE_DECAY, step));
  let weightSquares = f64x2.splat(0);
  let stepSquares = weightSquares;
  for (let at: usize = 0; at < bytes; at += V128) {
    const slope = scale(perRow, v128.load(gradient + at));
    const mean = f64x2.add(scale(MEAN_DECAY, v128.load(moments + at)), scale(1 - MEAN_DECAY, slope));
    const square = f64x2.add(
      scale(SQUARE_DECAY, v128.load(moments + bytes + at)),
      scale(1 - SQUARE_DECAY, f64x2.mul(slope, slope)),
    );
    const denominator = f64x2.add(f64x2.sqrt(scale(squareCorrection, square)), f64x2.splat(EPSILON));
    const old = v128.load(weights + at);
    const weight = f64x2.sub(old, f64x2.add(f64x2.div(scale(rate, mean), denominator), scale(regParam, old)));
    v128.store(moments + at, mean);
    v128.store(moments + bytes + at, square);
    v128.store(weights + at, weight);
    // A square that overflows would freeze its weight silently. Infinity times 0 is NaN, which the caller sees.
    weightSquares = f64x2.add(addSquare(weightSquares, weight), scale(0, square));
    stepSquares = addSquare(stepSquares, f64x2.sub(weight, old));
  }
  writeTotals(totals, weightSquares, stepSquares);
}
