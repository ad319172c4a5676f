// Weighted means and variances, of the features and of the label. Each sums distances from the first value that it
// sees, so a large mean costs no digits, and a constant has a variance of exactly 0.

import { quote, RFormulaError } from '../../errors.js';
import {
  UNIT_COUNT,
  UNIT_DOUBLES,
  UNIT_WEIGHT,
  VALUED_COUNT,
  VALUED_DOUBLES,
  VALUED_FIRST,
  VALUED_SQUARES,
  VALUED_SUM,
  VALUED_WEIGHT,
} from '../../kernel/packed-layout.js';
import type { CellSums } from '../../kernel/packed-rows.js';
import type { TrainingRows } from './training-rows.js';
import { sumOf } from './vectors.js';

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

/** The moments of all the features, from the kernel's sums. It throws on a feature so large that its square overflows. */
export function featureMoments(rows: TrainingRows, { units, valued }: CellSums): FeatureMoments {
  const total = sumOf(rows.weights);
  const [means, variances, counts, numOnes] = Array.from({ length: 4 }, () => new Float64Array(rows.numCols));
  for (let feature = 0; feature < rows.numCols; feature++) {
    const [unit, other] = [feature * UNIT_DOUBLES, feature * VALUED_DOUBLES];
    numOnes[feature] = units[unit + UNIT_COUNT];
    counts[feature] = numOnes[feature] + valued[other + VALUED_COUNT];
    // The cells that are 1, the other stored cells and the zeros are three groups, whose moments are pooled.
    const [ones, others] = [units[unit + UNIT_WEIGHT], valued[other + VALUED_WEIGHT]];
    const zeros = counts[feature] === rows.numRows ? 0 : Math.max(total - ones - others, 0);
    const all = ones + others + zeros;
    const distance = others && valued[other + VALUED_SUM] / others;
    const otherMean = valued[other + VALUED_FIRST] + distance;
    const mean = ones / all + (others / all) * otherMean;
    const within = Math.max(valued[other + VALUED_SQUARES] - others * distance ** 2, 0);
    means[feature] = mean;
    variances[feature] = (within + others * (otherMean - mean) ** 2 + ones * (1 - mean) ** 2 + zeros * mean ** 2) / all;
    if (!Number.isFinite(variances[feature]))
      throw new RFormulaError(
        'DIVERGED',
        `The feature ${quote(rows.nameOf(feature))} or the weights are too large to fit. Scale them.`,
      );
  }
  return { means, variances, counts, numOnes };
}
