// What a regression has learned. It is all that a `GlmModel` saves besides its formula, and its size does not depend on the rows.

import { familyOf } from '../../ml/glm-families.js';
import { savedNumber } from '../../ml/saved.js';
import { diagonalAt, rowStart } from '../../ml/solvers/triangle.js';
import { dot } from '../../ml/solvers/vectors.js';
import type { Design } from './design.js';

/** Coefficients here are those of the features as the formula gives them, with 0 for an aliased one. */
export interface Estimates {
  readonly coefficients: Float64Array;
  /**
   * The lower triangle M, row after row, such that M'M times the dispersion is the coefficients' covariance. An aliased
   * feature has 0 on the diagonal. Intervals computed from M keep twice the digits of those from the covariance.
   */
  readonly inverseFactor: Float64Array;
  /** The rows of a weight above 0. */
  readonly numRows: number;
  readonly numSkipped: number;
  readonly deviance: number;
  readonly nullDeviance: number;
  /** The sum of the squared Pearson residuals, where the dispersion is estimated. */
  readonly pearson: number;
  readonly logLik: number;
  readonly iterations: number;
  readonly converged: boolean;
  /** The coefficients before the last iteration of a `glm`, whose working weights R uses for robust errors. */
  readonly previous?: Float64Array;
  /** For `lm`: the sum of squares that each feature explains beyond those before it. */
  readonly explained?: Float64Array;
  /** For `lm`: the sum of squares of the fitted values, from which R computes R². */
  readonly fittedSquares?: number;
  /** For `lm` on few enough rows: the least, the quartiles and the greatest of the weighted residuals. */
  readonly residualQuartiles?: Float64Array;
}

/** A design with its estimates: all that a model knows. */
export interface Fit extends Design {
  readonly estimates: Estimates;
}

export function isAliased({ inverseFactor }: Estimates, feature: number): boolean {
  return inverseFactor[diagonalAt(feature)] === 0;
}

/** How many of the features from `start` up to `end` are not aliased. */
export function rankOf(estimates: Estimates, start = 0, end = estimates.coefficients.length): number {
  let rank = 0;
  for (let feature = start; feature < end; feature++) if (!isAliased(estimates, feature)) rank++;
  return rank;
}

/** The residual degrees of freedom, and the dispersion, with its own: they are infinite where it is fixed at 1. */
export function dispersionOf({ settings, estimates }: Fit): { dfResidual: number; dispersion: number; df: number } {
  const dfResidual = estimates.numRows - rankOf(estimates);
  if (familyOf(settings.family).hasFixedDispersion) return { dfResidual, dispersion: 1, df: Infinity };
  return { dfResidual, dispersion: dfResidual > 0 ? estimates.pearson / dfResidual : Number.NaN, df: dfResidual };
}

/** The standard errors of the coefficients, at a dispersion. */
export function standardErrors({ coefficients, inverseFactor }: Estimates, dispersion: number): Float64Array {
  const variances = new Float64Array(coefficients.length);
  for (let row = 0, at = 0; row < variances.length; row++)
    for (let feature = 0; feature <= row; feature++) variances[feature] += inverseFactor[at++] ** 2;
  return variances.map((variance) => Math.sqrt(variance * dispersion));
}

/** The columns of M, each from its diagonal cell down. */
export function factorColumns({ coefficients: { length }, inverseFactor }: Estimates): Float64Array[] {
  return Array.from({ length }, (_, feature) =>
    new Float64Array(length - feature).map((_, below) => inverseFactor[rowStart(feature + below) + feature]),
  );
}

/** The rows of M'M, from the columns of M. */
export function unscaledCovariance(columns: readonly Float64Array[]): Float64Array[] {
  const rows = columns.map(() => new Float64Array(columns.length));
  for (const [later, column] of columns.entries()) {
    for (let earlier = 0; earlier <= later; earlier++) {
      rows[later][earlier] = dot(column, columns[earlier], column.length, 0, later - earlier);
      rows[earlier][later] = rows[later][earlier];
    }
  }
  return rows;
}

/** Estimates as JSON, which has neither typed arrays nor NaN and infinities: such a figure becomes its text. */
export function savedEstimates(estimates: Estimates): object {
  const saved = (value: unknown): unknown => {
    if (value instanceof Float64Array) return Array.from(value);
    return typeof value === 'number' ? savedNumber(value) : value;
  };
  return Object.fromEntries(
    Object.entries(estimates).flatMap(([name, value]) => (value === undefined ? [] : [[name, saved(value)]])),
  );
}
