// The sequential analysis of variance or deviance: what each term explains beyond the terms before it.
import type { Frame } from '../../columns/frame.js';
import { dot } from '../../ml/solvers/vectors.js';
import type { TermInfo } from '../rformula/model.js';
import { chiSquaredTail, fTail } from './distributions.js';
import { dispersionOf, type Fit, rankOf } from './estimates.js';
import { checkSameRows } from './labelled-rows.js';
import { type Steps, surveyRows } from './passes.js';
import { iterate, problemOf } from './solve.js';
import { runOnTable } from './table-passes.js';

/** One term's line of `GlmModel.anova`. */
export interface AnovaRow {
  /** The term's name, such as `'city:age'`. */
  term: string;
  /** How many of the term's columns are not aliased. */
  df: number;
  /** How much the term lowers the deviance. For `lm` that is its sum of squares. */
  deviance: number;
  /** F. Where the family fixes the dispersion, as binomial and poisson do, it is chi-squared: the deviance itself. */
  statistic: number;
  /** The p-value of `statistic`. */
  pValue: number;
}

/** The table of a linear model, which follows from its estimates. */
export function varianceTable(fit: Fit, terms: readonly TermInfo[]): AnovaRow[] {
  const explained = fit.estimates.explained as Float64Array;
  return tableOf(
    fit,
    terms,
    terms.map(({ start, end }) => explained.subarray(start, end).reduce((sum, squares) => sum + squares, 0)),
  );
}

/** The table of a generalized linear model, which takes a fit for each term but the last. */
export function devianceTable(fit: Fit, terms: readonly TermInfo[], frame: Frame): AnovaRow[] {
  const deviances = [fit.estimates.nullDeviance, ...runOnTable(deviancesUpTo(fit, terms), frame)];
  return tableOf(
    fit,
    terms,
    terms.map((_, at) => Math.max(deviances[at] - deviances[at + 1], 0)),
  );
}

/** The deviance that is left after each term. */
function* deviancesUpTo(fit: Fit, terms: readonly TermInfo[]): Steps<number[]> {
  const { settings, spec, estimates } = fit;
  const survey = yield* surveyRows({ settings, spec });
  const check = (deviance: number): void =>
    checkSameRows(fit, survey.rowsWeighted, deviance, 'The anova of a glm needs');
  check(estimates.deviance);
  const problem = problemOf(settings, survey);
  const coefficients = estimates.coefficients.slice();
  if (spec.hasIntercept) coefficients[0] += dot(coefficients, problem.centres);
  check((yield* problem.run({ coefficients })).deviance);
  const deviances = [];
  for (const { end } of terms.slice(0, -1)) deviances.push((yield* iterate(problem, end)).sums.deviance);
  return [...deviances, estimates.deviance];
}

/** Tests each term. One whose columns are all aliased is left out. */
function tableOf(fit: Fit, terms: readonly TermInfo[], deviances: readonly number[]): AnovaRow[] {
  const { dispersion, df: dispersionDf } = dispersionOf(fit);
  return terms.flatMap(({ name: term, start, end }, at) => {
    const [df, deviance] = [rankOf(fit.estimates, start, end), deviances[at]];
    if (df === 0) return [];
    if (dispersionDf === Infinity)
      return { term, df, deviance, statistic: deviance, pValue: chiSquaredTail(deviance, df) };
    const statistic = deviance / df / dispersion;
    return { term, df, deviance, statistic, pValue: fTail(statistic, df, dispersionDf) };
  });
}
