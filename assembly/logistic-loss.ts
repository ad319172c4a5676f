// The loss of a logistic regression of two classes, and its slope, for a window of rows.
import { expEach, logEach } from './exp-log';
import { addProduct, sumLanes } from './lanes';
import { F64, V128 } from './memory';

/** The exponential of anything lower is as good as 0. */
const MIN_EXPONENT = -700.0;

/**
 * Replaces each row's margin by its weight times the slope of its loss, and returns the weighted sum of the losses.
 * `rows` must be a multiple of 8, and `scratch` must hold three times as many doubles.
 */
export function logisticSlopes(margins: usize, labels: usize, weights: usize, rows: i32, scratch: usize): f64 {
  const bytes = <usize>rows * F64;
  const zeros = f64x2.splat(0);
  const ones = f64x2.splat(1);
  // Both follow from exp(-|margin|), which cannot overflow: the loss is max(margin, 0) - label margin + log(1 + that).
  for (let at: usize = 0; at < bytes; at += V128)
    v128.store(scratch + at, f64x2.pmax(f64x2.neg(f64x2.abs(v128.load(margins + at))), f64x2.splat(MIN_EXPONENT)));
  expEach(scratch, rows, scratch + bytes);
  let loss = zeros;
  for (let at: usize = 0; at < bytes; at += V128) {
    const margin = v128.load(margins + at);
    const label = v128.load(labels + at);
    const weight = v128.load(weights + at);
    const small = v128.load(scratch + at);
    const total = f64x2.add(ones, small);
    const probability = f64x2.div(v128.bitselect(small, ones, f64x2.lt(margin, zeros)), total);
    loss = addProduct(loss, weight, f64x2.sub(f64x2.pmax(margin, zeros), f64x2.mul(label, margin)));
    v128.store(margins + at, f64x2.mul(weight, f64x2.sub(probability, label)));
    v128.store(scratch + at, total);
  }
  logEach(scratch, rows, scratch + bytes, scratch + 2 * bytes);
  for (let at: usize = 0; at < bytes; at += V128)
    loss = addProduct(loss, v128.load(weights + at), v128.load(scratch + at));
  return sumLanes(loss);
}
