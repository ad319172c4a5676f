// The links of generalized linear models, in R and in Spark. A link turns a mean, `mu`, into a linear predictor, `eta`.
// As in R, an inverse stays a hair inside the range of means, and a derivative above 0, so that weights stay finite.
import { normalDensity, normalProbability, normalQuantile } from './normal.js';

/** A link function, with what fitting needs of it. */
export interface Link {
  /** R's name for it, such as `'logit'` or `'mu^0.5'`. */
  readonly name: string;
  link(mu: number): number;
  inverse(eta: number): number;
  /** The derivative of the inverse: R's `mu.eta`. Spark's `deriv(mu)` is 1 over it. */
  derivative(eta: number): number;
  /** Whether a linear predictor is one that some mean has. */
  isValid(eta: number): boolean;
}

export const LINK_NAMES = [
  'identity',
  'log',
  'logit',
  'probit',
  'cloglog',
  'cauchit',
  'inverse',
  'sqrt',
  '1/mu^2',
] as const;
/** The name of a link function. */
export type LinkName = (typeof LINK_NAMES)[number];

const EPSILON = 2.220446049250313e-16;
/** Past these linear predictors, R takes a probability to be `EPSILON` away from 0 or 1. */
const LOGIT_LIMIT = 30;
const PROBIT_LIMIT = 8.125890664701906;
const CAUCHIT_LIMIT = 1433540284805664.8;
/** `exp` overflows a little above this. */
const EXP_LIMIT = 700;

const always = (): boolean => true;
const isPositive = (eta: number): boolean => eta > 0 && eta < Infinity;
const within = (eta: number, limit: number): number => Math.min(Math.max(eta, -limit), limit);
const positiveExp = (eta: number): number => Math.max(Math.exp(eta), EPSILON);

/** The links that have a name. */
export const LINKS: Readonly<Record<LinkName, Link>> = {
  identity: { name: 'identity', link: (mu) => mu, inverse: (eta) => eta, derivative: () => 1, isValid: always },
  log: { name: 'log', link: (mu) => Math.log(mu), inverse: positiveExp, derivative: positiveExp, isValid: always },
  logit: {
    name: 'logit',
    link: (mu) => Math.log(mu / (1 - mu)),
    inverse(eta) {
      const odds = eta < -LOGIT_LIMIT ? EPSILON : eta > LOGIT_LIMIT ? 1 / EPSILON : Math.exp(eta);
      return odds / (1 + odds);
    },
    derivative(eta) {
      const odds = Math.exp(eta);
      return Math.abs(eta) > LOGIT_LIMIT ? EPSILON : odds / ((1 + odds) * (1 + odds));
    },
    isValid: always,
  },
  probit: {
    name: 'probit',
    link: normalQuantile,
    inverse: (eta) => normalProbability(within(eta, PROBIT_LIMIT)),
    derivative: (eta) => Math.max(normalDensity(eta), EPSILON),
    isValid: always,
  },
  cloglog: {
    name: 'cloglog',
    link: (mu) => Math.log(-Math.log1p(-mu)),
    inverse: (eta) => Math.max(Math.min(-Math.expm1(-Math.exp(eta)), 1 - EPSILON), EPSILON),
    derivative(eta) {
      const rate = Math.exp(Math.min(eta, EXP_LIMIT));
      return Math.max(rate * Math.exp(-rate), EPSILON);
    },
    isValid: always,
  },
  cauchit: {
    name: 'cauchit',
    link: (mu) => Math.tan(Math.PI * (mu - 0.5)),
    // This is 1/2 + atan(eta)/pi, in a form that keeps the precision of a small result.
    inverse: (eta) => Math.atan2(1, -within(eta, CAUCHIT_LIMIT)) / Math.PI,
    derivative: (eta) => Math.max(1 / (Math.PI * (1 + eta * eta)), EPSILON),
    isValid: always,
  },
  inverse: {
    name: 'inverse',
    link: (mu) => 1 / mu,
    inverse: (eta) => 1 / eta,
    derivative: (eta) => -1 / (eta * eta),
    isValid: (eta) => Number.isFinite(eta) && eta !== 0,
  },
  sqrt: {
    name: 'sqrt',
    link: (mu) => Math.sqrt(mu),
    inverse: (eta) => eta * eta,
    derivative: (eta) => 2 * eta,
    isValid: isPositive,
  },
  '1/mu^2': {
    name: '1/mu^2',
    link: (mu) => 1 / (mu * mu),
    inverse: (eta) => 1 / Math.sqrt(eta),
    derivative: (eta) => -1 / (2 * eta * Math.sqrt(eta)),
    isValid: isPositive,
  },
};

/** The link `mu^power`: Spark's `linkPower`, and the `link.power` of R's tweedie family. A power of 0 is the log. */
export function powerLink(power: number): Link {
  if (power === 0) return LINKS.log;
  if (power === 1) return LINKS.identity;
  if (power === -1) return LINKS.inverse;
  if (power === 0.5) return LINKS.sqrt;
  return {
    name: `mu^${power}`,
    link: (mu) => mu ** power,
    inverse: (eta) => eta ** (1 / power),
    derivative: (eta) => eta ** (1 / power - 1) / power,
    isValid: isPositive,
  };
}
