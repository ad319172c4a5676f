// Converts a factorization machine's parameter vector to one record for each feature, which is the form that fm-rows.ts
// works on, and converts the sums in those records back to a gradient. src/kernel/layout.ts draws both forms.
import { RECORD_DOUBLES, RECORD_FACTORS } from '../src/kernel/layout';
import { F64, getF64, setF64, V128 } from './memory';

// The size of a record and the offsets of its four parts, in bytes.
export const RECORD_BYTES = <usize>RECORD_DOUBLES * F64;
export const WEIGHT: usize = 0;
export const FACTORS = V128;
export const WEIGHT_SUM = RECORD_BYTES / 2;
export const FACTOR_SUMS = WEIGHT_SUM + V128;

/** The address of the first array of records. */
export let records: usize = 0;
/** The address after the last array of records. */
export let recordsEnd: usize = 0;
/** The size of one array of records, which holds eight factors of every feature. */
export let arrayBytes: usize = 0;
/** The intercept of the parameters that were packed last. */
export let intercept: f64 = 0;
let features: i32 = 0;
/** The number of factors that each feature has in the parameter vector, with padding. */
let stride: i32 = 0;

/**
 * Copies the parameters into records at `out`, with their gradient sums set to zero. `paddedFactors` is the number of
 * factors that each feature has in the parameter vector.
 */
export function packRecords(parameters: usize, featureCount: i32, paddedFactors: i32, out: usize): void {
  features = featureCount;
  stride = paddedFactors;
  records = out;
  arrayBytes = <usize>features * RECORD_BYTES;
  const linear = linearPart(parameters);
  intercept = getF64(linear, features);
  for (let first = 0; first < stride; first += RECORD_FACTORS) {
    for (let feature = 0; feature < features; feature++, out += RECORD_BYTES) {
      for (let at: usize = 0; at < RECORD_BYTES; at += V128) v128.store(out + at, f64x2.splat(0));
      let squares: f64 = 0;
      for (let factor = 0; factor < min(RECORD_FACTORS, stride - first); factor++) {
        const value = getF64(parameters, feature * stride + first + factor);
        setF64(out + FACTORS, factor, value);
        squares += value * value;
      }
      setF64(out + WEIGHT, 0, first === 0 ? getF64(linear, feature) : 0);
      setF64(out + WEIGHT, 1, squares);
    }
  }
  recordsEnd = out;
}

/**
 * Writes the gradient of every parameter but the intercept. The gradient of a factor `v[f]` is the sum over the rows of
 * `slope * x * (sum[f] - v[f] * x)`, where `x` is the feature's value.
 */
export function unpackGradient(gradient: usize): void {
  let record = records;
  for (let first = 0; first < stride; first += RECORD_FACTORS) {
    for (let feature = 0; feature < features; feature++, record += RECORD_BYTES) {
      if (first === 0) setF64(linearPart(gradient), feature, getF64(record + WEIGHT_SUM, 0));
      const squares = getF64(record + WEIGHT_SUM, 1);
      for (let factor = 0; factor < min(RECORD_FACTORS, stride - first); factor++) {
        const sum = getF64(record + FACTOR_SUMS, factor) - getF64(record + FACTORS, factor) * squares;
        setF64(gradient, feature * stride + first + factor, sum);
      }
    }
  }
}

/** Returns the address of the linear weights in a parameter vector or a gradient. */
function linearPart(parameters: usize): usize {
  return parameters + <usize>(features * stride) * F64;
}
