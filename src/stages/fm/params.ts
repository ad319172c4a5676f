import { BOOLEAN, oneOf, type Rule, rule, wholeNumberFrom } from '../../encode/options.js';
import { COLUMN_NAME } from '../rformula/params.js';
import { Params, type ParamTable } from '../../ml/params.js';
import { javaHashCode } from './java-random.js';

/** The params that decide what is learned. They and their defaults are Spark's. */
export interface TrainingParams {
  /** Factors for each feature; 8. */
  factorSize: number;
  /** Whether there is an intercept; true. */
  fitIntercept: boolean;
  /** Whether each feature has a linear weight; true. */
  fitLinear: boolean;
  /** The strength of L2 regularization; 0. */
  regParam: number;
  /** The share of the rows that each iteration samples; 1. */
  miniBatchFraction: number;
  /** The standard deviation of the starting factors; 0.01. */
  initStd: number;
  /** The most iterations; 100. */
  maxIter: number;
  /** The learning rate; 1. Most data wants less. */
  stepSize: number;
  /** Training stops when a step is shorter than this, relative to the weights; 1e-6. */
  tol: number;
  /** `'adamW'`, the default, or plain gradient descent. */
  solver: 'adamW' | 'gd';
  /** Any 64-bit integer. The same seed gives the same model as in Spark. */
  seed: number | bigint;
}

/** The params of `FMRegressor`. An output column with an empty name is left out. */
export interface FMRegressorParams extends TrainingParams {
  featuresCol: string;
  labelCol: string;
  predictionCol: string;
}

/** The params of `FMClassifier`. */
export interface FMClassifierParams extends FMRegressorParams {
  rawPredictionCol: string;
  probabilityCol: string;
  /** One for each class. The prediction is the class with the largest probability over its threshold. */
  thresholds: readonly number[] | undefined;
}

const number = (expected: string, accepts: (value: number) => boolean): Rule =>
  rule(expected, (value) => Number.isFinite(value) && accepts(value as number));
export const FROM_ZERO = number('a number from 0 up', (value) => value >= 0);
const ABOVE_ZERO = number('a number above 0', (value) => value > 0);

export const THRESHOLDS = rule(
  'two numbers from 0 up, not both 0',
  (value) =>
    Array.isArray(value) && value.length === 2 && [...value].every(FROM_ZERO.accepts) && value[0] + value[1] > 0,
);

const SEED = rule('a whole number, or a bigint of 64 bits', (value) =>
  typeof value === 'bigint' ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value),
);

const trainingTable = (sparkClass: string): ParamTable<TrainingParams> => ({
  factorSize: { doc: 'factors for each feature', default: 8, rule: wholeNumberFrom(1) },
  fitIntercept: { doc: 'whether there is an intercept', default: true, rule: BOOLEAN },
  fitLinear: { doc: 'whether each feature has a linear weight', default: true, rule: BOOLEAN },
  regParam: { doc: 'strength of L2 regularization', default: 0, rule: FROM_ZERO },
  miniBatchFraction: {
    doc: 'share of the rows that each iteration samples',
    default: 1,
    rule: number('a number above 0 and at most 1', (value) => value > 0 && value <= 1),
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

export const COLUMN_PARAMS = {
  featuresCol: { doc: 'name of the features column', default: 'features', rule: COLUMN_NAME },
  labelCol: { doc: 'name of the label column', default: 'label', rule: COLUMN_NAME },
  predictionCol: { doc: 'name of the prediction column', default: 'prediction', rule: COLUMN_NAME },
};

export const SCORE_COLUMN_PARAMS = {
  rawPredictionCol: { doc: 'name of the raw score column', default: 'rawPrediction', rule: COLUMN_NAME },
  probabilityCol: { doc: 'name of the probability column', default: 'probability', rule: COLUMN_NAME },
};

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

/** JSON has no bigint, so such a seed is saved as text. */
export function savedParams<P extends TrainingParams>(params: Params<P>): object {
  const all = params.all();
  return typeof all.seed === 'bigint' ? { ...all, seed: String(all.seed) } : all;
}

export function restoreSeed(saved: object): object {
  return 'seed' in saved && typeof saved.seed === 'string' && /^-?\d{1,19}$/.test(saved.seed)
    ? { ...saved, seed: BigInt(saved.seed) }
    : saved;
}
