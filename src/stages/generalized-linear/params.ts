// The params of Spark's generalized linear regression, and the family and the link that they select.
import { oneOf } from '../../encode/option-rules.js';
import { quote, RFormulaError } from '../../errors.js';
import { type Family, type FamilyName, familyNameOf, familyOf } from '../../ml/glm-families.js';
import { LINKS, type Link, type LinkName, powerLink } from '../../ml/glm-links.js';
import { LINEAR_ESTIMATOR_PARAMS, type LinearEstimatorParams, nameInAnyCase } from '../../ml/linear-params.js';
import { Params } from '../../ml/params.js';
import { COLUMN_NAME, numberRule } from '../../ml/shared-params.js';

/** The params of `GeneralizedLinearRegression` and of its model. They and their defaults are Spark's. */
export interface GeneralizedLinearRegressionParams extends LinearEstimatorParams {
  /** `'gaussian'`, the default, `'binomial'`, `'poisson'`, `'gamma'` or `'tweedie'`, in any case. */
  family: string;
  /** `'identity'`, `'log'`, `'inverse'`, `'logit'`, `'probit'`, `'cloglog'` or `'sqrt'`. Each family has a default. */
  link: string | undefined;
  /** For tweedie: the variance is the mean to this power, which is 0, the default, or from 1 up. */
  variancePower: number;
  /** For tweedie, in place of `link`: the link is the mean to this power, and 0 is the log. By default `1 - variancePower`. */
  linkPower: number | undefined;
  /** A column that is added to the linear predictor, in fitting and in scoring. A formula's `offset()` is in `'offset'`. */
  offsetCol: string | undefined;
  /** If set, the model also outputs the linear predictor, in this column. */
  linkPredictionCol: string | undefined;
  /** Iteratively reweighted least squares is the only solver. */
  solver: 'irls';
}

/** The links that Spark allows with each family. Tweedie has `linkPower` instead. */
const LINKS_BY_FAMILY: Readonly<Record<string, readonly LinkName[]>> = {
  gaussian: ['identity', 'log', 'inverse'],
  binomial: ['logit', 'probit', 'cloglog'],
  poisson: ['log', 'identity', 'sqrt'],
  gamma: ['inverse', 'identity', 'log'],
};

export const DEFAULT_GLR_PARAMS = new Params<GeneralizedLinearRegressionParams>({
  ...LINEAR_ESTIMATOR_PARAMS,
  maxIter: { ...LINEAR_ESTIMATOR_PARAMS.maxIter, default: 25 },
  family: {
    doc: 'distribution of the label',
    default: 'gaussian',
    rule: nameInAnyCase(...Object.keys(LINKS_BY_FAMILY), 'tweedie'),
  },
  link: {
    doc: 'function from the mean to the linear predictor',
    rule: nameInAnyCase(...new Set(Object.values(LINKS_BY_FAMILY).flat())),
  },
  variancePower: {
    doc: 'power of the mean in the variance of the tweedie family',
    default: 0,
    rule: numberRule('0, or a number from 1 up', (power) => power === 0 || power >= 1),
  },
  linkPower: { doc: 'power of the link of the tweedie family', rule: numberRule('a number', () => true) },
  offsetCol: { doc: 'name of a column that is added to the linear predictor', rule: COLUMN_NAME },
  linkPredictionCol: { doc: 'name of the column for the linear predictor', rule: COLUMN_NAME },
  solver: { doc: 'only irls', default: 'irls', rule: oneOf('irls') },
});

/** A family with its link. */
export interface Distribution {
  readonly family: Family;
  readonly link: Link;
  /** The mean that a linear predictor stands for, moved into the family's range. */
  meanOf(eta: number): number;
  /** How fast the mean grows with the linear predictor, at a mean. */
  slopeAt(mean: number): number;
}

/** R's inverses of these two stop a little short of 0. Spark's go all the way, and the family's range then limits them. */
const UNLIMITED_LINKS: Readonly<Record<string, Pick<Link, 'inverse'> & Pick<Distribution, 'slopeAt'>>> = {
  log: { inverse: Math.exp, slopeAt: (mean) => mean },
  logit: { inverse: (eta) => 1 / (1 + Math.exp(-eta)), slopeAt: (mean) => mean * (1 - mean) },
};

/** The family and the link of these params. It throws if Spark does not allow the two together. */
export function distributionOf(params: GeneralizedLinearRegressionParams): Distribution {
  const family = familyOf(familyNameOf(params.family) as FamilyName, params.variancePower);
  const link =
    family.name === 'tweedie' ? powerLink(params.linkPower ?? 1 - params.variancePower) : namedLink(family, params);
  const { inverse, slopeAt } = UNLIMITED_LINKS[link.name] ?? {
    inverse: link.inverse,
    slopeAt: (mean) => link.derivative(link.link(mean)),
  };
  return { family, link, slopeAt, meanOf: (eta) => family.project(inverse(eta)) };
}

function namedLink({ name, defaultLink }: Family, params: GeneralizedLinearRegressionParams): Link {
  const allowed = LINKS_BY_FAMILY[name.toLowerCase()];
  const link = (params.link?.toLowerCase() ?? defaultLink) as LinkName;
  if (allowed.includes(link)) return LINKS[link];
  const message = `link is ${quote(link)}, but the family ${quote(params.family)} takes only ${allowed.map(quote).join(', ')}.`;
  throw new RFormulaError('INVALID_PARAM', message);
}
