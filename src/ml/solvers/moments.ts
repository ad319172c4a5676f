// Weighted means and variances, of the features and of the label. Each sums distances from the first value that it
// sees, so a large mean costs no digits, and a constant has a variance of exactly 0.
import { quote, RFormulaError } from '../../errors.js';
import { WINDOW_ROWS } from '../../kernel/packed-rows.js';
import type { TrainingRows } from './training-rows.js';

/** A mean, and the mean squared distance from it. */
export interface Moments {
  readonly mean: number;
  readonly variance: number;
}

/** The moments of each feature, and what decides how it is stored. */
export interface FeatureMoments {
  readonly means: Float64Array;
  readonly variances: Float64Array;
  /** The count of its stored cells. */
  readonly counts: Float64Array;
  /** How many of these are 1. */
  readonly numOnes: Float64Array;
}

/** The fields of a feature's running sums. They lie together, so that a cell touches one line of the cache. */
const [COUNT, ONES, FIRST, WEIGHT, SUM, SQUARES, FIELDS] = [0, 1, 2, 3, 4, 5, 6];

export function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}

export function momentsOf(values: Float64Array, weights: Float64Array): Moments {
  const total = sumOf(weights);
  let [sum, squares] = [0, 0];
  for (let row = 0; row < values.length; row++) sum += weights[row] * (values[row] - values[0]);
  const mean = values[0] + sum / total;
  for (let row = 0; row < values.length; row++) squares += weights[row] * (values[row] - mean) * (values[row] - mean);
  return { mean, variance: squares / total };
}

/** What turns a variance into a sample's, which is `n / (n - 1)` where all weights are equal. */
export function sampleCorrection(weights: Float64Array): number {
  const total = sumOf(weights);
  let squares = 0;
  for (let row = 0; row < weights.length; row++) squares += (weights[row] / total) ** 2;
  return squares < 1 ? 1 / (1 - squares) : 1;
}

/** The moments of all the features, in one pass. It throws on a feature so large that its square overflows. */
export function featureMoments(rows: TrainingRows): FeatureMoments {
  const { numRows, numCols } = rows;
  const sums = new Float64Array(numCols * FIELDS);
  for (let first = 0; first < numRows; first += WINDOW_ROWS)
    addCells(rows, first, Math.min(first + WINDOW_ROWS, numRows), sums);
  const total = sumOf(rows.weights);
  const field = (own: number): Float64Array => new Float64Array(numCols).map((_, at) => sums[at * FIELDS + own]);
  const [means, variances] = [new Float64Array(numCols), new Float64Array(numCols)];
  for (let feature = 0, at = 0; feature < numCols; feature++, at += FIELDS) {
    if (sums[at + COUNT] === 0) continue;
    // The stored cells and the zeros that are not stored are two groups, whose moments are pooled.
    const share = sums[at + COUNT] === numRows ? 1 : Math.min(sums[at + WEIGHT] / total, 1);
    const distance = sums[at + SUM] / sums[at + WEIGHT];
    const mean = sums[at + FIRST] + distance;
    const variance = Math.max(sums[at + SQUARES] / sums[at + WEIGHT] - distance * distance, 0);
    means[feature] = share * mean;
    variances[feature] = share * (variance + (1 - share) * mean * mean);
    if (!Number.isFinite(variances[feature]))
      throw new RFormulaError('DIVERGED', `The feature ${quote(rows.nameOf(feature))} is too large to fit. Scale it.`);
  }
  return { means, variances, counts: field(COUNT), numOnes: field(ONES) };
}

function addCells(
  { indptr, indices, values, weights }: TrainingRows,
  first: number,
  end: number,
  sums: Float64Array,
): void {
  for (let row = first; row < end; row++) {
    const weight = weights[row];
    for (let cell = indptr[row], last = indptr[row + 1]; cell < last; cell++) {
      const at = indices[cell] * FIELDS;
      const value = values[cell];
      if (sums[at + COUNT]++ === 0) sums[at + FIRST] = value;
      if (value === 1) sums[at + ONES]++;
      sums[at + WEIGHT] += weight;
      const distance = value - sums[at + FIRST];
      if (distance === 0) continue;
      sums[at + SUM] += weight * distance;
      sums[at + SQUARES] += weight * distance * distance;
    }
  }
}
