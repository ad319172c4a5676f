// The params that Spark's three linear estimators share: LinearRegression, LogisticRegression and
// GeneralizedLinearRegression.
import { BOOLEAN, type Rule, rule, wholeNumberFrom } from '../encode/option-rules.js';
import type { ParamTable } from './params.js';
import { COLUMN_NAME, COLUMN_PARAMS, FROM_ZERO } from './shared-params.js';

/** The params of every linear estimator. They and their defaults are Spark's. */
export interface LinearEstimatorParams {
  /** The vector column that holds the features; `'features'` by default. */
  featuresCol: string;
  /** The column that holds the label; `'label'` by default. */
  labelCol: string;
  /** The column that the model adds for its prediction; `'prediction'` by default. */
  predictionCol: string;
  /** A column with a weight for each row, from 0 up. Without it every row counts once. */
  weightCol: string | undefined;
  /** Whether there is an intercept; true by default. A formula's `- 1` does not turn it off. */
  fitIntercept: boolean;
  /** The strength of the penalty on the coefficients; 0 by default. */
  regParam: number;
  /** The most iterations; 100 by default, and 25 for `GeneralizedLinearRegression`. */
  maxIter: number;
  /** The tolerance at which fitting stops; 1e-6 by default. A smaller one gives more digits, and takes longer. */
  tol: number;
  /** Tunes how Spark divides the work. It is kept and saved, and changes nothing here. */
  aggregationDepth: number;
}

export const LINEAR_ESTIMATOR_PARAMS: ParamTable<LinearEstimatorParams> = {
  ...COLUMN_PARAMS,
  weightCol: { doc: 'name of a column of row weights', rule: COLUMN_NAME },
  fitIntercept: { doc: 'whether there is an intercept', default: true, rule: BOOLEAN },
  regParam: { doc: 'strength of the penalty', default: 0, rule: FROM_ZERO },
  maxIter: { doc: 'most iterations', default: 100, rule: wholeNumberFrom(0) },
  tol: { doc: 'tolerance at which fitting stops', default: 1e-6, rule: FROM_ZERO },
  aggregationDepth: { doc: 'has an effect only in Spark', default: 2, rule: wholeNumberFrom(2) },
};

/** The params of these estimators that Spark reads only as doubles. */
export const LINEAR_DOUBLE_PARAMS = [
  'regParam',
  'tol',
  'elasticNetParam',
  'maxBlockSizeInMB',
  'epsilon',
  'threshold',
  'thresholds',
  'variancePower',
  'linkPower',
];

/** A rule for one of some names in lower case, which Spark takes in any case. */
export function nameInAnyCase(...names: readonly string[]): Rule {
  const expected = `one of ${names.map((name) => `"${name}"`).join(', ')}`;
  return rule(expected, (value) => typeof value === 'string' && names.includes(value.toLowerCase()));
}
