// The rules and params that several families of stages have, as Spark's "shared params" are.
import type { Rule } from '../encode/option-rules.js';
import { rule } from '../encode/option-rules.js';

export const COLUMN_NAME = rule('a column name', (value) => typeof value === 'string');

/** A rule for a finite number that also passes `accepts`. */
export function numberRule(expected: string, accepts: (value: number) => boolean): Rule {
  return rule(expected, (value) => Number.isFinite(value) && accepts(value as number));
}

export const FROM_ZERO = numberRule('a number from 0 up', (value) => value >= 0);
export const ABOVE_ZERO = numberRule('a number above 0', (value) => value > 0);

/** The columns of any predictor. */
export const COLUMN_PARAMS = {
  featuresCol: { doc: 'name of the features column', default: 'features', rule: COLUMN_NAME },
  labelCol: { doc: 'name of the label column', default: 'label', rule: COLUMN_NAME },
  predictionCol: { doc: 'name of the prediction column', default: 'prediction', rule: COLUMN_NAME },
};

/** The further columns of a classifier. */
export const SCORE_COLUMN_PARAMS = {
  rawPredictionCol: { doc: 'name of the raw score column', default: 'rawPrediction', rule: COLUMN_NAME },
  probabilityCol: { doc: 'name of the probability column', default: 'probability', rule: COLUMN_NAME },
};

/** The thresholds of a classifier of any number of classes. */
export const THRESHOLDS_PARAM = {
  thresholds: {
    doc: 'the prediction is the class with the largest probability over its threshold',
    rule: rule(
      'numbers from 0 up, of which at most one is 0',
      (value) =>
        Array.isArray(value) && [...value].every(FROM_ZERO.accepts) && value.indexOf(0) === value.lastIndexOf(0),
    ),
  },
};
