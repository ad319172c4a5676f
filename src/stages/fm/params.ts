// The params of factorization machines: their types, rules and defaults.

import { BOOLEAN, oneOf, rule, wholeNumberFrom } from '../../encode/option-rules.js';
import { Params, type ParamTable } from '../../ml/params.js';
import { ABOVE_ZERO, COLUMN_PARAMS, FROM_ZERO, numberRule, SCORE_COLUMN_PARAMS } from '../../ml/shared-params.js';
import { javaHashCode } from './java-random.js';

/** The params that decide what is learned. They and their defaults are Spark's. */
export interface TrainingParams {
  /** Factors for each feature; 8 by default. */
  factorSize: number;
  /** Whether there is an intercept; true by default. */
  fitIntercept: boolean;
  /** Whether each feature has a linear weight; true by default. */
  fitLinear: boolean;
  /** The strength of L2 regularization; 0 by default. */
  regParam: number;
  /** The share of the rows that each iteration samples; 1 by default. */
  miniBatchFraction: number;
  /** The standard deviation of the starting factors; 0.01 by default. */
  initStd: number;
  /** The most iterations; 100 by default. */
  maxIter: number;
  /** The learning rate; 1 by default. Most data needs less. */
  stepSize: number;
  /** Training stops when a step is shorter than this, relative to the weights; 1e-6 by default. */
  tol: number;
  /** `'adamW'`, the default, or plain gradient descent. */
  solver: 'adamW' | 'gd';
  /** Any 64-bit integer. The same seed gives the same model as in Spark. */
  seed: number | bigint;
}

/** The params of `FMRegressor`. An output column with an empty name is left out. */
export interface FMRegressorParams extends TrainingParams {
  /** The vector column that holds the features; `'features'` by default. */
  featuresCol: string;
  /** The column that holds the label; `'label'` by default. */
  labelCol: string;
  /** The column that the model adds for its prediction; `'prediction'` by default. */
  predictionCol: string;
}

/** The params of `FMClassifier`. */
export interface FMClassifierParams extends FMRegressorParams {
  /** The column that the model adds for each class's raw score; `'rawPrediction'` by default. */
  rawPredictionCol: string;
  /** The column that the model adds for each class's probability; `'probability'` by default. */
  probabilityCol: string;
  /** One for each class. The prediction is the class with the largest probability over its threshold. */
  thresholds: readonly number[] | undefined;
}

export const THRESHOLDS = rule(
  'two numbers from 0 up, not both 0',
  (value) =>
    Array.isArray(value) && value.length === 2 && [...value].every(FROM_ZERO.accepts) && value[0] + value[1] > 0,
);

const SEED = rule('a whole number, or a bigint of 64 bits', (value) =>
  typeof value === 'bigint' ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value),
);

/** The training params of one of Spark's two classes. They differ only in the default seed. */
const trainingTable = (sparkClass: string): ParamTable<TrainingParams> => ({
  factorSize: { doc: 'factors for each feature', default: 8, rule: wholeNumberFrom(1) },
  fitIntercept: { doc: 'whether there is an intercept', default: true, rule: BOOLEAN },
  fitLinear: { doc: 'whether each feature has a linear weight', default: true, rule: BOOLEAN },
  regParam: { doc: 'strength of L2 regularization', default: 0, rule: FROM_ZERO },
  miniBatchFraction: {
    doc: 'share of the rows that each iteration samples',
    default: 1,
    rule: numberRule('a number above 0 and at most 1', (value) => value > 0 && value <= 1),
  },
  initStd: { doc: 'standard deviation of the starting factors', default: 0.01, rule: ABOVE_ZERO },
  maxIter: { doc: 'most iterations', default: 100, rule: wholeNumberFrom(0) },
  stepSize: { doc: 'learning rate', default: 1, rule: ABOVE_ZERO },
  tol: { doc: 'relative length of a step at which training stops', default: 1e-6, rule: FROM_ZERO },
  solver: { doc: 'adamW or gd', default: 'adamW', rule: oneOf('adamW', 'gd') },
  seed: {
    doc: 'seed of the starting factors and of the samples',
    default: javaHashCode(`org.apache.spark.ml.${sparkClass}`),
    rule: SEED,
  },
});

export const CLASSIFIER_TRAINING = trainingTable('classification.FMClassifier');

export const DEFAULT_REGRESSOR_PARAMS = new Params<FMRegressorParams>({
  ...trainingTable('regression.FMRegressor'),
  ...COLUMN_PARAMS,
});

export const DEFAULT_CLASSIFIER_PARAMS = new Params<FMClassifierParams>({
  ...CLASSIFIER_TRAINING,
  ...COLUMN_PARAMS,
  ...SCORE_COLUMN_PARAMS,
  thresholds: { doc: 'the prediction is the class with the largest probability over its threshold', rule: THRESHOLDS },
});

/** The params as they are saved. JSON has no bigint, so such a seed becomes text. */
export function savedParams<P extends TrainingParams>(params: Params<P>): object {
  const all = params.all();
  return typeof all.seed === 'bigint' ? { ...all, seed: String(all.seed) } : all;
}

/** Undoes `savedParams`: a seed that is text becomes a bigint again. */
export function restoreSeed(saved: object): object {
  return 'seed' in saved && typeof saved.seed === 'string' && /^-?\d{1,19}$/.test(saved.seed)
    ? { ...saved, seed: BigInt(saved.seed) }
    : saved;
}
