// Finds a regression's coefficients: by least squares for `lm`, and by iteratively reweighted least squares for `glm`.
// All coefficients here are those of the centred features.
//
// Each step factors the weighted cross products of the features as L L'. The last row of L holds the "effects": the
// square of each is what its feature explains of the response, beyond the features before it.

import { optionName } from '../../advice.js';
import { quote, RFormulaError } from '../../errors.js';
import { rowOf, solveUpper } from '../../ml/solvers/triangle.js';
import { addScaled, sumOfSquares } from '../../ml/solvers/vectors.js';
import { Factorizer, type RunSums } from './factorize.js';
import type { Settings } from './options.js';
import { type Steps, type Sums, type SumsPass, type Survey, sumRows } from './passes.js';

/** A surveyed design, ready to be solved. */
export interface Problem {
  readonly settings: Settings;
  readonly survey: Survey;
  /** What is taken off each feature, so that its cross products keep their digits. */
  readonly centres: Float64Array;
  readonly run: RunSums;
}

export interface Solution {
  /** An aliased feature has 0. */
  readonly coefficients: Float64Array;
  readonly isAliased: Uint8Array;
  /** The factor L of the last step. */
  readonly lower: Float64Array;
  /** The sums of the last pass, with the solution's deviance. */
  readonly sums: Sums;
}

export interface IteratedSolution extends Solution {
  /** The coefficients before the last step, unless that was the first. */
  readonly previous: Float64Array | undefined;
  readonly iterations: number;
  readonly converged: boolean;
  /** Whether the last step was halved. */
  readonly isAtBoundary: boolean;
}

/** R's limit for aliasing in `lm`. In `glm` it is at most this, and at most `tol` over `GLM_TOLERANCE_DIVISOR`. */
const ALIAS_TOLERANCE = 1e-7;
const GLM_TOLERANCE_DIVISOR = 1000;
/** A smaller limit would keep features that differ from others only by rounding. */
const MIN_ALIAS_TOLERANCE = 1e-13;
const MAX_REFINEMENTS = 3;
/** A correction that explains less than this share of the squares leaves nothing for another one. */
const SETTLED_SHARE = 1e-14;
/** What R adds to the deviance when it tests for convergence. */
const DEVIANCE_FLOOR = 0.1;

export function problemOf(settings: Settings, survey: Survey): Problem {
  const centres = survey.sample?.centres as Float64Array;
  const run: RunSums = (pass) =>
    sumRows({ ...pass, kind: 'sums', centres, isBinary: survey.isBinary }, survey.rowsKept);
  return { settings, survey, centres, run };
}

/**
 * Solves a linear model, and then refines the solution on its own residuals. That also gives their sum of squares
 * without taking one large number from another.
 * @param asked is what else the last pass should give.
 */
export function* solveLeastSquares(
  { centres, run }: Problem,
  start: Float64Array,
  asked: Pick<SumsPass, 'keepsResiduals' | 'fittedCentre'>,
): Steps<Solution & { readonly effects: Float64Array }> {
  const { length: width } = centres;
  const factorizer = new Factorizer(run, centres, ALIAS_TOLERANCE, width);
  const coefficients = start.slice();
  const first = yield* run({ coefficients, sums: factorizer.sums });
  const lower = yield* factorizer.factor(first, coefficients);
  const effects = rowOf(lower, width).slice();
  addScaled(coefficients, 1, solveUpper(lower, effects.slice()));
  for (let refinement = 1; ; refinement++) {
    const { effects: correction, sums } = yield* factorizer.effectsAt(lower, { ...asked, coefficients });
    const explained = sumOfSquares(correction);
    addScaled(effects, 1, correction);
    addScaled(coefficients, 1, solveUpper(lower, correction));
    if (explained > SETTLED_SHARE * first.deviance && refinement < MAX_REFINEMENTS) continue;
    const deviance = Math.max(sums.deviance - explained, 0);
    return { coefficients, isAliased: factorizer.isAliased, lower, effects, sums: { ...sums, deviance } };
  }
}

/**
 * Takes the steps that R's `glm.fit` takes, and stops where it stops.
 * @param usedWidth leaves out all features from this one on.
 * @param start gives the means to start from, instead of the family's own.
 */
export function* iterate(
  { settings, centres, run }: Problem,
  usedWidth: number,
  start?: Float64Array,
): Steps<IteratedSolution> {
  const { maxIter, tol } = settings;
  const tolerance = Math.max(Math.min(ALIAS_TOLERANCE, tol / GLM_TOLERANCE_DIVISOR), MIN_ALIAS_TOLERANCE);
  const factorizer = new Factorizer(run, centres, tolerance, usedWidth);
  const isSettled = (change: number, deviance: number): boolean =>
    Math.abs(change) / (Math.abs(deviance) + DEVIANCE_FLOOR) < tol;
  let previous = start;
  let before = yield* run({ coefficients: previous, sums: factorizer.sums });
  if (!isUsable(before)) throw noValidMeans(settings, 'at the start');
  for (let iterations = 1; ; iterations++) {
    const lower = yield* factorizer.factor(before, previous);
    const { isAliased } = factorizer;
    const effects = rowOf(lower, centres.length);
    if (factorizer.sums === 'triangle')
      effects.set((yield* factorizer.effectsAt(lower, { coefficients: previous })).effects);
    const coefficients = stepFrom(previous, lower, isAliased);
    // The effects predict the fall in deviance. If that is small, this step is likely the last, and needs no products.
    const isLikelyLast = iterations === maxIter || isSettled(sumOfSquares(effects), before.deviance);
    const pass = { coefficients, sums: isLikelyLast ? undefined : factorizer.sums };
    let sums = yield* run(pass);
    let halvings = 0;
    while (!isUsable(sums)) {
      if (!previous || iterations === 1 || ++halvings > maxIter)
        throw noValidMeans(settings, `in iteration ${iterations}`);
      for (const [at, old] of previous.entries()) coefficients[at] = (coefficients[at] + old) / 2;
      sums = yield* run(pass);
    }
    const converged = isSettled(sums.deviance - before.deviance, sums.deviance);
    if (converged || iterations === maxIter)
      return { coefficients, isAliased, lower, sums, previous, iterations, converged, isAtBoundary: halvings > 0 };
    before = isLikelyLast ? yield* run({ coefficients, sums: factorizer.sums }) : sums;
    previous = coefficients;
  }
}

const isUsable = ({ isValid, deviance }: Sums): boolean => isValid && Number.isFinite(deviance);

/** The coefficients after one step. What an aliased feature has explained so far passes to the features that explain it. */
function stepFrom(previous: Float64Array | undefined, lower: Float64Array, isAliased: Uint8Array): Float64Array {
  const effects = rowOf(lower, isAliased.length).slice();
  const coefficients = previous?.slice() ?? new Float64Array(isAliased.length);
  for (const [feature, coefficient] of coefficients.entries()) {
    if (!isAliased[feature] || coefficient === 0) continue;
    for (const [at, cell] of rowOf(lower, feature).entries()) effects[at] += cell * coefficient;
    coefficients[feature] = 0;
  }
  addScaled(coefficients, 1, solveUpper(lower, effects));
  return coefficients;
}

function noValidMeans({ family, link }: Settings, when: string): RFormulaError {
  const message =
    `No valid coefficients were found: ${when}, the link ${quote(link)} gives means that the family ${quote(family)} cannot have. ` +
    `Choose a ${optionName('link')} that keeps means in range, such as "log" or "logit", or look for extreme values in the data.`;
  return new RFormulaError('DIVERGED', message);
}
