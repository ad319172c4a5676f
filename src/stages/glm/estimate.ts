// Fits a regression, from a fitted formula to its estimates and notes. Each `yield*` asks the caller for passes over
// the rows (see passes.ts). The first, the survey, checks and counts them. A feature is aliased if earlier features
// explain it exactly. The solvers see features less their `centres`, which is undone at the end.
import { optionName } from '../../advice.js';
import { formatCount, pluralize, quote, RFormulaError } from '../../errors.js';
import { familyOf } from '../../ml/glm-families.js';
import { LINKS } from '../../ml/glm-links.js';
import { invertLower, rowStart } from '../../ml/solvers/triangle.js';
import { dot } from '../../ml/solvers/vectors.js';
import { compilePlan } from '../../plan/compile.js';
import { featureNames } from '../../plan/features.js';
import { type Design, fittingEncoder, sourceOfSlot, withUsedLevels } from './design.js';
import type { Estimates } from './estimates.js';
import { logLikelihood, needsRowLikelihood } from './likelihood.js';
import { isBinomial } from './options.js';
import { MAX_FEATURES } from './pass-runner.js';
import { type Steps, type Survey, surveyRows } from './passes.js';
import { type IteratedSolution, iterate, type Problem, problemOf, type Solution, solveLeastSquares } from './solve.js';

type Note = (text: string) => void;
/** The estimates that `lm` and `glm` each find in their own way. */
type Found = Omit<Estimates, 'coefficients' | 'inverseFactor' | 'numRows' | 'numSkipped'> & { solution: Solution };

/** Quartiles need all the residuals in memory, so a fit on more rows goes without. */
const MAX_QUARTILE_ROWS = 100_000;
const MAX_NAMES_SHOWN = 8;
/** Below this, a sum of squares has lost digits to underflow. */
const MIN_SQUARES = 1e-290;
/** R warns of a fitted mean this close to the end of its range. */
const EXTREME_MEAN = 10 * Number.EPSILON;
/** Residual squares below this share of the fitted ones are only rounding. */
const PERFECT_FIT = 1e-30;
/** Under separation each iteration moves some linear predictors by about 1, or by about this under the probit link. */
const RUNAWAY_STEP = 0.1;
/** A coefficient that the last iteration changed by this share of itself may be on its way to infinity. */
const UNSETTLED_SHARE = 0.01;

/** Fits a design, which is a fitted formula with the user's settings. The one that it returns lacks unused levels. */
export function* estimate(given: Design, note: Note): Steps<{ design: Design; estimates: Estimates }> {
  const { design, survey } = yield* surveyUsedLevels(given, note);
  const { settings } = design;
  checkScales(design, survey);
  noteManyClasses(design, note);
  const problem = problemOf(settings, survey);
  const { solution, ...found } = yield* (settings.method === 'lm' ? estimateLm : estimateGlm)(design, problem, note);
  const { isAliased } = solution;
  const aliased = namesWhere(design, (feature) => isAliased[feature] === 1);
  if (aliased.count > 0)
    note(
      `${pluralize(aliased.count, 'coefficient')} cannot be estimated, since earlier columns explain ${aliased.count === 1 ? 'its column' : 'their columns'}: ${aliased.text}. Predictions count ${aliased.count === 1 ? 'it' : 'them'} as 0.`,
    );
  if (survey.rowsWeighted <= isAliased.length - aliased.count)
    note(
      'There are no residual degrees of freedom: the model has as many coefficients as rows, so its fit says nothing. Use fewer terms, or more rows.',
    );
  const estimates: Estimates = {
    ...found,
    coefficients: uncentred(solution.coefficients, problem.centres),
    previous: found.previous && uncentred(found.previous, problem.centres),
    inverseFactor: inverseFactorOf(solution, problem.centres),
    numRows: survey.rowsWeighted,
    numSkipped: survey.rowsRead - survey.rowsKept,
  };
  if (![estimates.coefficients, estimates.inverseFactor].every((numbers) => numbers.every(Number.isFinite)))
    throw new RFormulaError('DIVERGED', 'The coefficients overflow. Bring the columns to more similar scales.');
  return { design, estimates };
}

function* surveyUsedLevels(design: Design, note: Note): Steps<{ design: Design; survey: Survey }> {
  const survey = yield* surveyRows(design);
  const { rowsRead, rowsKept, rowsWeighted } = survey;
  if (rowsWeighted === 0) {
    const reason =
      rowsKept > 0
        ? 'every row has a weight of 0'
        : rowsRead > 0
          ? `all ${formatCount(rowsRead)} have a missing value, and were skipped`
          : 'the data has none';
    throw new RFormulaError('INVALID_LABEL', `There are no rows to fit on: ${reason}.`);
  }
  const spec = withUsedLevels(design, survey.usedLevels, note);
  if (spec !== design.spec) return yield* surveyUsedLevels({ ...design, spec }, note);
  const { width } = compilePlan(spec, 'error');
  if (width <= MAX_FEATURES) return { design, survey };
  const message =
    `The formula gives ${formatCount(width)} features, and ${design.settings.method} takes at most ${formatCount(MAX_FEATURES)}. ` +
    'Group rare levels with lump(), or fit with LinearRegression or LogisticRegression, which take wide sparse data.';
  throw new RFormulaError('LIMIT', message);
}

/** Throws on a variable whose squares underflow. It would pass for a column of zeros, or for a perfect fit. */
function checkScales(design: Design, { squares }: Survey): void {
  const { encoder, offsets } = fittingEncoder(design);
  const slot = squares.findIndex((sum, at) => sum > 0 && sum < MIN_SQUARES && !offsets.includes(at));
  if (slot < 0) return;
  const { name, column, span } = sourceOfSlot(encoder, slot);
  const message = `The values of ${quote(name)} are so small that their squares underflow. Multiply them by a constant.`;
  throw new RFormulaError('DIVERGED', message, { column, span });
}

function noteManyClasses({ spec: { label } }: Design, note: Note): void {
  if (label?.classes && label.classes.length > 2)
    note(
      `The response has ${formatCount(label.classes.length)} levels. As in R, ${quote(label.classes[0])} counts as failure and all the others as success. To tell them all apart, use LogisticRegression.`,
    );
}

/** Coefficients of 0, but for the intercept. */
function interceptOnly({ spec }: Design, { centres }: Problem, intercept: number): Float64Array {
  return new Float64Array(centres.length).fill(intercept, 0, Number(spec.hasIntercept));
}

function* estimateLm(design: Design, problem: Problem, note: Note): Steps<Found> {
  const { spec, settings } = design;
  const { survey } = problem;
  const mean = spec.hasIntercept ? survey.responseSum / survey.weightSum : 0;
  // With an offset, R² counts that as part of the fitted values, so their squares about the mean take a sum of their own.
  const asked = { keepsResiduals: survey.rowsKept <= MAX_QUARTILE_ROWS, fittedCentre: spec.offsets && mean };
  const solution = yield* solveLeastSquares(problem, interceptOnly(design, problem, mean), asked);
  const { effects, isAliased, sums } = solution;
  const hasResiduals = survey.rowsWeighted > isAliased.filter((flag) => flag === 0).length;
  const deviance = hasResiduals ? sums.deviance : 0;
  // An effect's square is the sum of squares that its feature explains beyond those before it. The intercept's is left out.
  const explained = effects.map((effect) => effect * effect).fill(0, 0, Number(spec.hasIntercept));
  const modelSquares = explained.reduce((sum, squares) => sum + squares, 0);
  if (hasResiduals && deviance <= PERFECT_FIT * (modelSquares + survey.weightSum * mean * mean))
    note('The fit is essentially perfect, so the standard errors and tests reflect only rounding.');
  return {
    solution,
    deviance,
    nullDeviance: deviance + modelSquares,
    pearson: deviance,
    logLik: logLikelihood(settings, survey, deviance, 0),
    iterations: 1,
    converged: true,
    explained,
    fittedSquares: spec.offsets ? sums.fittedSquares : modelSquares,
    residualQuartiles: sums.residuals && quartilesOf(Float64Array.from(sums.residuals).sort()),
  };
}

/** R's `quantile` of sorted numbers. */
function quartilesOf(sorted: Float64Array): Float64Array {
  return Float64Array.of(0, 0.25, 0.5, 0.75, 1).map((share) => {
    const place = share * (sorted.length - 1);
    const below = sorted[Math.floor(place)];
    return below + (place % 1) * (sorted[Math.ceil(place)] - below);
  });
}

function* estimateGlm(design: Design, problem: Problem, note: Note): Steps<Found> {
  const { settings, survey, run } = problem;
  const solution = yield* iterate(problem, problem.centres.length);
  const { coefficients, previous, iterations, converged } = solution;
  const { deviance } = solution.sums;
  // The Pearson residuals, and some likelihoods, take one more pass at the final coefficients.
  const needsFinal = !familyOf(settings.family).hasFixedDispersion || needsRowLikelihood(settings, survey);
  const final = { previous, hasManyTrials: survey.hasManyTrials };
  const { pearson, logLik } = needsFinal ? yield* run({ coefficients, final }) : solution.sums;
  if (!converged)
    note(
      `The fit did not converge in ${pluralize(iterations, 'iteration')}, so its figures are not final. Raise ${optionName('maxIter')}, or look for separation.`,
    );
  if (solution.isAtBoundary)
    note(
      `The fit stopped at the edge of the means that its family allows, so its standard errors may mislead. Try another ${optionName('link')}.`,
    );
  if (survey.hasFractions)
    note(
      `Some counts in the response are not whole numbers, so the log-likelihood and AIC mean little. The family "quasi${settings.family}" takes such counts.`,
    );
  yield* noteSeparation(design, problem, solution, note);
  return {
    solution,
    deviance,
    nullDeviance: yield* nullDevianceOf(design, problem, solution),
    pearson,
    logLik: logLikelihood(settings, survey, deviance, logLik),
    iterations,
    converged,
    previous,
  };
}

/** The deviance with only the intercept and the offset, as far as the formula has them. */
function* nullDevianceOf(design: Design, problem: Problem, solution: Solution): Steps<number> {
  const { spec, settings } = design;
  if (spec.hasIntercept && spec.offsets) return (yield* iterate(problem, 1, solution.coefficients)).sums.deviance;
  const { responseSum, weightSum, isBinary } = problem.survey;
  const mean = responseSum / weightSum;
  if (spec.hasIntercept && isBinary && isBinomial(settings)) {
    const { deviance } = familyOf(settings.family);
    return mean % 1 === 0 ? 0 : responseSum * deviance(1, mean) + (weightSum - responseSum) * deviance(0, mean);
  }
  const intercept = LINKS[settings.link].link(mean);
  return (yield* problem.run({ coefficients: interceptOnly(design, problem, intercept) })).deviance;
}

/**
 * Notes means at the end of their range, as R does. The deviance can also settle long before any mean gets that far,
 * while each step still moves some rows. R is silent then, and prints coefficients that are really infinite.
 */
function* noteSeparation(
  design: Design,
  { settings, run }: Problem,
  solution: IteratedSolution,
  note: Note,
): Steps<void> {
  const { coefficients, previous, sums } = solution;
  const isShare = isBinomial(settings);
  if (!isShare && !settings.family.endsWith('poisson')) return;
  const means = [sums.minEta, sums.maxEta].map(LINKS[settings.link].inverse);
  if (means.some((mean) => mean < EXTREME_MEAN || (isShare && mean > 1 - EXTREME_MEAN))) {
    note(
      `Fitted ${isShare ? 'probabilities numerically 0 or 1' : 'rates numerically 0'} occurred. If that is separation, where the features predict some responses perfectly, the largest coefficients are really infinite.`,
    );
    return;
  }
  if (!previous || !solution.converged) return;
  const direction = coefficients.map((coefficient, feature) => coefficient - previous[feature]);
  const unsettled = namesWhere(
    design,
    (feature) => Math.abs(direction[feature]) > UNSETTLED_SHARE * Math.abs(coefficients[feature]),
  );
  if (unsettled.count === 0) return;
  if ((yield* run({ coefficients, direction, sums: 'gradient' })).maxAlongDirection > RUNAWAY_STEP)
    note(
      `There is separation: the features predict some responses perfectly, so these coefficients grow without limit and their tests mean nothing: ${unsettled.text}. Merge or drop the levels in which the response never varies.`,
    );
}

/** How many features pass a test, and the first few of their names. */
function namesWhere({ spec }: Design, test: (feature: number) => boolean): { count: number; text: string } {
  const names = featureNames(spec, 'error').filter((_, feature) => test(feature));
  const more = names.length > MAX_NAMES_SHOWN ? ` and ${formatCount(names.length - MAX_NAMES_SHOWN)} more` : '';
  return { count: names.length, text: names.slice(0, MAX_NAMES_SHOWN).map(quote).join(', ') + more };
}

/** Moves what was taken off the features into the intercept. */
function uncentred(coefficients: Float64Array, centres: Float64Array): Float64Array {
  const shift = dot(coefficients, centres);
  return coefficients.map((coefficient, feature) => (feature === 0 ? coefficient - shift : coefficient));
}

/** The inverse of the Cholesky factor, for the features without their centring. The covariance is computed from it. */
function inverseFactorOf({ lower }: Solution, centres: Float64Array): Float64Array {
  const inverse = invertLower(lower, centres.length);
  for (let row = 1; row < centres.length; row++)
    inverse[rowStart(row)] -= dot(inverse, centres, row + 1, rowStart(row));
  return inverse;
}
