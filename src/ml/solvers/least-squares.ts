// Weighted least squares with a penalty, from the cross products of the features: Spark's "normal" solver. It takes one
// pass over the rows, and memory that follows the square of the count of features.

import { optionName } from '../../advice.js';
import { formatCount, RFormulaError } from '../../errors.js';
import { type Design, type LinearFunction, notConvergedNote } from './design.js';
import { minimize, type StoppingRule } from './minimize.js';
import { momentsOf } from './moments.js';
import type { PenaltyRule } from './penalty.js';
import { solveSymmetric } from './symmetric-solve.js';
import { dot, sumOf } from './vectors.js';

/** Spark's limit on the features of this solver. */
export const MAX_NORMAL_FEATURES = 4096;

/** Throws if there are too many features for this solver. */
export function checkNormalWidth(numFeatures: number, subject: string, remedy: string): void {
  if (numFeatures <= MAX_NORMAL_FEATURES) return;
  const message = `${subject} takes at most ${formatCount(MAX_NORMAL_FEATURES)} features, as in Spark, but there are ${formatCount(numFeatures)}. ${remedy}`;
  throw new RFormulaError('LIMIT', message);
}

/** The note on a fit whose coefficients are not unique. */
export function dependentFeaturesNote(): string {
  return `Some features are combinations of others, so many coefficients fit equally well, and these are the smallest. Drop a term, or set ${optionName('regParam')}.`;
}

/**
 * Minimizes half the weighted mean of the squared errors, plus the penalty.
 * @param stopping matters only with an L1 penalty, which has no direct solution.
 */
export function leastSquares(
  design: Design,
  targets: Float64Array,
  weights: Float64Array,
  penaltyRule: PenaltyRule,
  stopping: StoppingRule,
): LinearFunction & { readonly isUnique: boolean } {
  const { width, fitIntercept } = design;
  const total = sumOf(weights);
  const shares = weights.map((weight) => weight / total);
  const { mean, variance } = momentsOf(targets, shares);
  const centre = fitIntercept ? mean : 0;
  // In this unit, the loss is 1/2 where all the coefficients are 0.
  const unit = Math.sqrt(variance + (mean - centre) ** 2) || 1;
  const means = design.sumRows(shares);
  const centres = fitIntercept ? means : new Float64Array(width);
  const covariances = design.sumRows(shares.map((share, row) => (share * (targets[row] - centre)) / unit));
  const matrix = design.crossProducts(shares);
  const squares = means.map((_, slot) => matrix[slot * width + slot]);
  const { l1, l2 } = penaltyRule(squares.map((square, slot) => Math.max(square - means[slot] ** 2, 0)));

  // Each coefficient is scaled so that the matrix has a diagonal of ones. One that must stay 0 has the scale 0.
  const scales = squares.map((square, slot) => {
    const diagonal = square - centres[slot] ** 2 + l2[slot];
    return design.variances[slot] > 0 && diagonal > 0 ? 1 / Math.sqrt(diagonal) : 0;
  });
  for (let row = 0; row < width; row++) {
    matrix[row * width + row] = 1;
    for (let column = 0; column < row; column++) {
      const cell = (matrix[row * width + column] - centres[row] * centres[column]) * scales[row] * scales[column];
      matrix[row * width + column] = cell;
      matrix[column * width + row] = cell;
    }
  }
  const right = covariances.map((covariance, slot) => covariance * scales[slot]);
  const penalties = l1.map((strength, slot) => (strength * scales[slot]) / unit);
  const { solution, isUnique } = penalties.some((strength) => strength > 0)
    ? solveWithPenalties(design, matrix, right, penalties, stopping)
    : solveSymmetric(matrix, right);
  const coefficients = solution.map((value, slot) => value * scales[slot] * unit);
  return { coefficients, intercept: centre - dot(coefficients, centres), isUnique };
}

function solveWithPenalties(
  design: Design,
  matrix: Float64Array,
  right: Float64Array,
  penalties: Float64Array,
  stopping: StoppingRule,
): { solution: Float64Array; isUnique: boolean } {
  const width = right.length;
  const objective = (point: Float64Array, gradient: Float64Array): number => {
    for (let row = 0; row < width; row++) gradient[row] = dot(matrix, point, width, row * width) - right[row];
    return (1 + dot(point, gradient) - dot(point, right)) / 2;
  };
  const { point, converged } = minimize(objective, new Float64Array(width), penalties, stopping);
  if (!converged) design.notes.push(notConvergedNote(stopping.maxIter));
  return { solution: point, isUnique: true };
}
