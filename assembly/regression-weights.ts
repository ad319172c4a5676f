// One step of iteratively reweighted least squares, for the three most common models. From each row's linear predictor
// `eta`, response `y` and prior weight, a function writes the square root of its working weight to `roots`, and its
// working residual to the tile. It returns the rows' deviance, and needs four columns of `scratch`.
//
// They follow src/ml/glm-links.ts and glm-families.ts, which serve all other models.
import { expEach, logEach } from './exp-log';
import { F64, V128 } from './memory';
import { COLUMN_BYTES, denseAt, denseCount, dot } from './regression-tile';

/** Past this linear predictor, R takes a probability to be one epsilon away from 0 or 1. */
const LOGIT_LIMIT = 30.0;
/** `expEach` takes numbers within this distance of 0. */
const EXP_LIMIT = 708.0;

/** The gaussian family with the identity link. */
export function weighLinear(rows: i32, eta: usize, y: usize, weights: usize, roots: usize, scratch: usize): f64 {
  const residuals = denseAt(denseCount);
  for (let at: usize = 0; at < <usize>rows * F64; at += V128) {
    const residual = f64x2.sub(v128.load(y + at), v128.load(eta + at));
    v128.store(residuals + at, residual);
    v128.store(roots + at, f64x2.sqrt(v128.load(weights + at)));
    v128.store(scratch + at, f64x2.mul(residual, residual));
  }
  return dot(scratch, weights, rows);
}

/** The binomial family with the logit link, where every response is 0 or 1. */
export function weighLogistic(rows: i32, eta: usize, y: usize, weights: usize, roots: usize, scratch: usize): f64 {
  const residuals = denseAt(denseCount);
  const ones = f64x2.splat(1);
  const epsilon = f64x2.splat(f64.EPSILON);
  boundedExp(rows, eta, scratch);
  for (let at: usize = 0; at < <usize>rows * F64; at += V128) {
    const linear = v128.load(eta + at);
    const isExtreme = f64x2.gt(f64x2.abs(linear), f64x2.splat(LOGIT_LIMIT));
    const extremeOdds = v128.bitselect(f64x2.splat(1 / f64.EPSILON), epsilon, f64x2.gt(linear, ones));
    const odds = v128.bitselect(extremeOdds, v128.load(scratch + at), isExtreme);
    const share = f64x2.div(ones, f64x2.add(ones, odds));
    const mean = f64x2.mul(odds, share);
    // Under this link the mean's derivative is also its variance, and so the working weight.
    const slope = f64x2.mul(mean, share);
    const isSuccess = f64x2.eq(v128.load(y + at), ones);
    v128.store(residuals + at, f64x2.div(v128.bitselect(share, f64x2.neg(mean), isSuccess), slope));
    v128.store(roots + at, f64x2.sqrt(f64x2.mul(v128.load(weights + at), slope)));
    v128.store(scratch + at, v128.bitselect(mean, share, isSuccess));
  }
  logEach(scratch, rows, scratch + COLUMN_BYTES, scratch + 2 * COLUMN_BYTES);
  return -2 * dot(scratch, weights, rows);
}

/** The poisson family with the log link. The caller must rule out a linear predictor whose exponential overflows. */
export function weighPoisson(rows: i32, eta: usize, y: usize, weights: usize, roots: usize, scratch: usize): f64 {
  const residuals = denseAt(denseCount);
  const bytes = <usize>rows * F64;
  const means = scratch + 3 * COLUMN_BYTES;
  boundedExp(rows, eta, scratch);
  for (let at: usize = 0; at < bytes; at += V128) {
    const mean = f64x2.pmax(v128.load(scratch + at), f64x2.splat(f64.EPSILON));
    const count = v128.load(y + at);
    v128.store(means + at, mean);
    v128.store(residuals + at, f64x2.div(f64x2.sub(count, mean), mean));
    v128.store(roots + at, f64x2.sqrt(f64x2.mul(v128.load(weights + at), mean)));
    v128.store(scratch + at, f64x2.pmax(f64x2.div(count, mean), f64x2.splat(f64.MIN_NORMAL_VALUE)));
  }
  logEach(scratch, rows, scratch + COLUMN_BYTES, scratch + 2 * COLUMN_BYTES);
  for (let at: usize = 0; at < bytes; at += V128) {
    const count = v128.load(y + at);
    const excess = f64x2.sub(count, v128.load(means + at));
    v128.store(scratch + at, f64x2.sub(f64x2.mul(count, v128.load(scratch + at)), excess));
  }
  return 2 * dot(scratch, weights, rows);
}

/** Writes the exponential of each linear predictor, after moving it into the range that `expEach` takes. */
function boundedExp(rows: i32, eta: usize, scratch: usize): void {
  for (let at: usize = 0; at < <usize>rows * F64; at += V128)
    v128.store(
      scratch + at,
      f64x2.pmin(f64x2.pmax(v128.load(eta + at), f64x2.splat(-EXP_LIMIT)), f64x2.splat(EXP_LIMIT)),
    );
  expEach(scratch, rows, scratch + COLUMN_BYTES);
}

/** Returns the greatest of the values times `sign`, over the rows whose weight is above 0. */
export function greatest(rows: i32, values: usize, weights: usize, sign: f64): f64 {
  const signs = f64x2.splat(sign);
  const nothing = f64x2.splat(-Infinity);
  let most = nothing;
  for (let row = 0; row < rows; row += 2, values += V128, weights += V128) {
    // The second lane of an odd last row is left out.
    const pair = row + 1 < rows ? v128.load(weights) : v128.load64_zero(weights);
    const signed = f64x2.mul(v128.load(values), signs);
    most = f64x2.pmax(most, v128.bitselect(signed, nothing, f64x2.gt(pair, f64x2.splat(0))));
  }
  return max(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1));
}
