// The log-likelihood of a fit, as R's `logLik` gives it. For most families it follows from the deviance and from one
// sum that no coefficient changes, which the first pass over the rows (the survey) adds up.
import { logBeta, logGammaDensityAtMean } from './distributions.js';
import type { Settings } from './options.js';
import type { Survey } from './passes.js';

/** The poisson terms of counts below this are cached. */
const CACHED_COUNTS = 1024;

/** Returns a function that gives a row's part of `Survey.likelihoodTerm`, or undefined if that is always 0. */
export function likelihoodTermOf({ family, weights }: Settings): ((y: number, weight: number) => number) | undefined {
  if (family === 'gaussian') return weights === undefined ? undefined : (_, weight) => Math.log(weight);
  if (family === 'Gamma' || family === 'inverse.gaussian') return (y, weight) => weight * Math.log(y);
  if (family !== 'poisson') return undefined;
  const cached = Float64Array.from({ length: CACHED_COUNTS }, (_, count) => logPoissonAtMean(count));
  return (y, weight) =>
    Number.isInteger(y) ? weight * (y < CACHED_COUNTS ? cached[y] : logPoissonAtMean(y)) : -Infinity;
}

/** The log of the probability of a count, if it is also the mean. */
function logPoissonAtMean(count: number): number {
  return count === 0 ? 0 : logGammaDensityAtMean(count) - Math.log(count);
}

/** Whether the binomial log-likelihood takes a sum over the rows, and does not follow from the deviance. */
export function needsRowLikelihood({ family }: Settings, { isBinary, hasWholeWeights }: Survey): boolean {
  return family === 'binomial' && !(isBinary && hasWholeWeights);
}

const roundToEven = (value: number): number => (value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value));

/** One row's binomial log-likelihood. As in R, counts that are not whole are rounded. */
export function binomialLikelihood(y: number, mean: number, weight: number, trials: number): number {
  const successes = roundToEven(trials * y);
  const failures = roundToEven(trials) - successes;
  const logChoose =
    successes * failures === 0 ? 0 : -Math.log(successes + failures + 1) - logBeta(successes + 1, failures + 1);
  return (weight / trials) * (logChoose + successes * Math.log(mean) + failures * Math.log1p(-mean));
}

/**
 * The log-likelihood at a deviance. It is NaN for the families that have none.
 * @param rowSum is the sum of `binomialLikelihood`, where that is needed.
 */
export function logLikelihood(settings: Settings, survey: Survey, deviance: number, rowSum: number): number {
  const { rowsWeighted: rows, weightSum, likelihoodTerm } = survey;
  switch (settings.family) {
    case 'gaussian':
      return (likelihoodTerm - rows * (Math.log((2 * Math.PI * deviance) / rows) + 1)) / 2;
    case 'binomial':
      return needsRowLikelihood(settings, survey) ? rowSum : -deviance / 2;
    case 'poisson':
      return likelihoodTerm - deviance / 2;
    case 'Gamma':
      return weightSum * (logGammaDensityAtMean(weightSum / deviance) - 0.5) - likelihoodTerm;
    case 'inverse.gaussian':
      return -(weightSum * (Math.log((2 * Math.PI * deviance) / weightSum) + 1) + 3 * likelihoodTerm) / 2;
    default:
      return Number.NaN;
  }
}
