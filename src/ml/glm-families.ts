// The families of generalized linear models, in R and in Spark. A family says how the variance of a response grows
// with its mean, and so how far a response is from a mean: its deviance. The links are in glm-links.ts.
import type { LinkName } from './glm-links.js';

export const FAMILY_NAMES = [
  'gaussian',
  'binomial',
  'poisson',
  'Gamma',
  'inverse.gaussian',
  'quasibinomial',
  'quasipoisson',
  'tweedie',
] as const;
/** The name of a family, as R spells it. */
export type FamilyName = (typeof FAMILY_NAMES)[number];

/** A family, with what fitting needs of it. `y` is a response, and `mu` a mean. */
export interface Family {
  readonly name: FamilyName;
  /** R's default link. Spark's is the same, except that its tweedie has `powerLink(1 - variancePower)`. */
  readonly defaultLink: LinkName;
  /** Whether the dispersion is 1, and not estimated from the residuals. */
  readonly hasFixedDispersion: boolean;
  /** The responses that it takes, in words that follow "must be". */
  readonly responseRange: string;
  isValidResponse(y: number): boolean;
  isValidMean(mu: number): boolean;
  variance(mu: number): number;
  /** One row's deviance, at a weight of 1. */
  deviance(y: number, mu: number): number;
  /** The mean from which R starts to fit a row. */
  startingMean(y: number, weight: number): number;
  /** Moves a mean into the family's range, as Spark does with each prediction. */
  project(mu: number): number;
}

/** How far inside the range Spark keeps a mean. */
const SPARK_EPSILON = 1e-16;
/** What R and Spark add to a count of 0, to have a mean to start from. */
const ZERO_COUNT_START = 0.1;

const isPositive = (value: number): boolean => value > 0 && value < Infinity;
const isNotNegative = (value: number): boolean => value >= 0 && value < Infinity;
const projectPositive = (mu: number): number => Math.min(Math.max(mu, SPARK_EPSILON), Number.MAX_VALUE);
/** `y * log(y / mu)`, which is 0 where `y` is. */
const yLogRatio = (y: number, mu: number): number => (y === 0 ? 0 : y * Math.log(y / mu));

const GAUSSIAN: Family = {
  name: 'gaussian',
  defaultLink: 'identity',
  hasFixedDispersion: false,
  responseRange: 'finite',
  isValidResponse: (y) => Number.isFinite(y),
  isValidMean: (mu) => Number.isFinite(mu),
  variance: () => 1,
  deviance: (y, mu) => (y - mu) * (y - mu),
  startingMean: (y) => y,
  project: (mu) => Math.min(Math.max(mu, -Number.MAX_VALUE), Number.MAX_VALUE),
};

const BINOMIAL: Family = {
  name: 'binomial',
  defaultLink: 'logit',
  hasFixedDispersion: true,
  responseRange: 'from 0 to 1',
  isValidResponse: (y) => y >= 0 && y <= 1,
  isValidMean: (mu) => mu > 0 && mu < 1,
  variance: (mu) => mu * (1 - mu),
  deviance: (y, mu) => 2 * (yLogRatio(y, mu) + yLogRatio(1 - y, 1 - mu)),
  startingMean: (y, weight) => (weight * y + 0.5) / (weight + 1),
  project: (mu) => Math.min(Math.max(mu, SPARK_EPSILON), 1 - SPARK_EPSILON),
};

const POISSON: Family = {
  name: 'poisson',
  defaultLink: 'log',
  hasFixedDispersion: true,
  responseRange: '0 or more',
  isValidResponse: isNotNegative,
  isValidMean: isPositive,
  variance: (mu) => mu,
  deviance: (y, mu) => 2 * (yLogRatio(y, mu) - (y - mu)),
  startingMean: (y) => y + ZERO_COUNT_START,
  project: projectPositive,
};

const GAMMA: Family = {
  name: 'Gamma',
  defaultLink: 'inverse',
  hasFixedDispersion: false,
  responseRange: 'above 0',
  isValidResponse: isPositive,
  isValidMean: isPositive,
  variance: (mu) => mu * mu,
  deviance: (y, mu) => -2 * (Math.log(y / mu) - (y - mu) / mu),
  startingMean: (y) => y,
  project: projectPositive,
};

const INVERSE_GAUSSIAN: Family = {
  name: 'inverse.gaussian',
  defaultLink: '1/mu^2',
  hasFixedDispersion: false,
  responseRange: 'above 0',
  isValidResponse: isPositive,
  isValidMean: isPositive,
  variance: (mu) => mu * mu * mu,
  deviance: (y, mu) => ((y - mu) * (y - mu)) / (y * mu * mu),
  startingMean: (y) => y,
  project: projectPositive,
};

/** The family whose variance is `mu^power`. Spark and R's statmod take a power of 0, or of 1 and more. */
function tweedie(power: number): Family {
  const own = { name: 'tweedie', defaultLink: 'log', hasFixedDispersion: false } as const;
  const startingMean = (y: number): number => (y === 0 ? ZERO_COUNT_START : y);
  if (power === 0) return { ...GAUSSIAN, ...own, startingMean };
  if (power === 1) return { ...POISSON, ...own, startingMean };
  if (power === 2) return { ...GAMMA, ...own };
  return {
    ...(power < 2 ? POISSON : GAMMA),
    ...own,
    startingMean,
    variance: (mu) => mu ** power,
    deviance(y, mu) {
      const [yPower, muPower] = [y ** (2 - power), mu ** (1 - power)];
      return Math.max(2 * ((yPower - y * muPower) / (1 - power) - (yPower - mu * muPower) / (2 - power)), 0);
    },
  };
}

/** R's spelling of a family's name that is given in any case, or undefined if there is no such family. */
export function familyNameOf(name: string): FamilyName | undefined {
  return FAMILY_NAMES.find((known) => known.toLowerCase() === name.toLowerCase());
}

/** The family of a name. Only `tweedie` uses `variancePower`. */
export function familyOf(name: FamilyName, variancePower = 0): Family {
  switch (name) {
    case 'gaussian':
      return GAUSSIAN;
    case 'binomial':
      return BINOMIAL;
    case 'poisson':
      return POISSON;
    case 'Gamma':
      return GAMMA;
    case 'inverse.gaussian':
      return INVERSE_GAUSSIAN;
    case 'quasibinomial':
      return { ...BINOMIAL, name, hasFixedDispersion: false };
    case 'quasipoisson':
      return { ...POISSON, name, hasFixedDispersion: false };
    case 'tweedie':
      return tweedie(variancePower);
  }
}
