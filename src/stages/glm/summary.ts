// The figures of R's `summary.lm` and `summary.glm`, from a model's estimates.
import { fTail, twoSidedTail } from './distributions.js';
import { dispersionOf, type Fit, isAliased, rankOf, standardErrors } from './estimates.js';
import type { Settings } from './options.js';

/** One line of the table of coefficients. All its figures are null if the columns before it explain its column. */
export interface Coefficient {
  /** R's name for the column, such as `'(Intercept)'` or `'cityOslo'`. */
  name: string;
  /** The coefficient, on the scale of the link. */
  estimate: number | null;
  /** The estimate's standard error. */
  stdError: number | null;
  /** The estimate over its standard error: t, or z where the family fixes the dispersion. */
  statistic: number | null;
  /** The two-sided p-value for a coefficient of 0. */
  pValue: number | null;
}

/** What `GlmModel.summary` returns. `console.log` in Node, and `String`, give it as R prints it. */
export interface GlmSummary {
  /** A line for each column of the matrix, in order. */
  coefficients: Coefficient[];
  /** The rows that were fitted on, without those of weight 0. */
  numRows: number;
  /** The rows that were left out for a missing value. */
  numSkipped: number;
  /** The residual degrees of freedom: `numRows` less the coefficients that are not aliased. */
  dfResidual: number;
  /** The degrees of freedom of `nullDeviance`. */
  dfNull: number;
  /** For `lm`, the residual sum of squares. */
  deviance: number;
  /** The deviance of a model with only this one's intercept and offset. */
  nullDeviance: number;
  /** It is 1 for binomial and poisson, and estimated for the other families. For `lm` it is `sigma` squared. */
  dispersion: number;
  /** The log-likelihood. It is NaN for the quasi families and tweedie, as is `aic`. */
  logLik: number;
  /** Akaike's information criterion. Lower is better. */
  aic: number;
  /** How many times weighted least squares was solved. */
  iterations: number;
  /** False if `glm` stopped at `maxIter`. */
  converged: boolean;
  /** The residual standard error. Only `lm` has this and the figures below. */
  sigma?: number;
  /** The share of the response's variance that is explained. */
  rSquared?: number;
  /** `rSquared`, adjusted for the count of coefficients. */
  adjRSquared?: number;
  /** The test that all coefficients but the intercept are 0. It is absent if there are none. */
  fStatistic?: { value: number; df1: number; df2: number; pValue: number };
}

/** @param robustErrors take the place of the classical standard errors, in the table of coefficients only. */
export function summaryOf(fit: Fit, names: readonly string[], robustErrors?: Float64Array): GlmSummary {
  const { settings, spec, estimates } = fit;
  const { numRows, numSkipped, deviance, nullDeviance, logLik, iterations, converged } = estimates;
  const { dfResidual, dispersion, df } = dispersionOf(fit);
  const errors = robustErrors ?? standardErrors(estimates, dispersion);
  const coefficients = names.map((name, feature): Coefficient => {
    if (isAliased(estimates, feature)) return { name, estimate: null, stdError: null, statistic: null, pValue: null };
    const [estimate, stdError] = [estimates.coefficients[feature], errors[feature]];
    return { name, estimate, stdError, statistic: estimate / stdError, pValue: twoSidedTail(estimate / stdError, df) };
  });
  const dfNull = numRows - Number(spec.hasIntercept);
  // An estimated dispersion counts as a parameter.
  const aic = 2 * (rankOf(estimates) + Number(df < Infinity) - logLik);
  const summary = {
    coefficients,
    numRows,
    numSkipped,
    dfResidual,
    dfNull,
    deviance,
    nullDeviance,
    dispersion,
    logLik,
    aic,
    iterations,
    converged,
  };
  if (settings.method === 'glm') return summary;
  const [sigma, df1, fittedSquares] = [Math.sqrt(dispersion), dfNull - dfResidual, estimates.fittedSquares as number];
  if (df1 === 0) return { ...summary, sigma, rSquared: 0, adjRSquared: 0 };
  const rSquared = fittedSquares / (fittedSquares + deviance);
  const value = fittedSquares / df1 / dispersion;
  return {
    ...summary,
    sigma,
    rSquared,
    adjRSquared: 1 - ((1 - rSquared) * dfNull) / dfResidual,
    fStatistic: { value, df1, df2: dfResidual, pValue: fTail(value, df1, dfResidual) },
  };
}

/** What the commands print for `--json`: the summary, after what was fitted. */
export function summaryData(
  { method, formula, family, link, variancePower, weights }: Settings,
  summary: GlmSummary,
): object {
  return { formula, ...(method === 'glm' && { family, link, variancePower }), weights, ...summary };
}
