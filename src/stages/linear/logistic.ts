import { rule } from '../../encode/option-rules.js';
import {
  checkThresholdCount,
  classifierOutputs,
  classScores,
  logisticPairs,
  opposedPairs,
  softmaxOfRows,
} from '../../ml/class-scores.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { marginsOf, type Weights } from '../../ml/linear-weights.js';
import type { ClassifierMetrics, WithBaseline } from '../../ml/metrics.js';
import { Params, type ParamTable } from '../../ml/params.js';
import type { PredictorOutput, Scores } from '../../ml/predictor.js';
import { checkOneArgument } from '../../ml/second-argument.js';
import { COLUMN_PARAMS, FROM_ZERO, SCORE_COLUMN_PARAMS, THRESHOLDS_PARAM } from '../../ml/shared-params.js';
import { LinearModel, type LinearRegressionParams } from './linear-model.js';

/** The params of `LogisticRegressionModel`. */
export interface LogisticRegressionParams extends LinearRegressionParams {
  /** The column that the model adds for each class's raw score; `'rawPrediction'` by default. */
  rawPredictionCol: string;
  /** The column that the model adds for each class's probability; `'probability'` by default. */
  probabilityCol: string;
  /** A binary model predicts 1 above this probability, unless `thresholds` is set; 0.5 by default. */
  threshold: number;
  /** One for each class. The prediction is the class with the largest probability over its threshold. */
  thresholds: readonly number[] | undefined;
}

export const LOGISTIC_PARAMS: ParamTable<LogisticRegressionParams> = {
  ...COLUMN_PARAMS,
  ...SCORE_COLUMN_PARAMS,
  threshold: {
    doc: 'a binary model predicts 1 above this probability',
    default: 0.5,
    rule: rule('a number from 0 to 1', (value) => FROM_ZERO.accepts(value) && (value as number) <= 1),
  },
  ...THRESHOLDS_PARAM,
};

export const DEFAULT_LOGISTIC_PARAMS = new Params(LOGISTIC_PARAMS);

type ThresholdParams = Pick<LogisticRegressionParams, 'threshold' | 'thresholds'>;

/** The probability above which a binary model predicts 1. */
export function thresholdOf({ threshold, thresholds }: ThresholdParams): number {
  return thresholds?.length === 2 ? 1 / (1 + thresholds[0] / thresholds[1]) : threshold;
}

/** The params, less `threshold` if there is `thresholds`. Spark refuses the two together, unless they agree. */
export function withOneThreshold(params: Partial<ThresholdParams>): object {
  const { threshold, ...others } = params;
  return others.thresholds ? others : params;
}

/** A fitted `LogisticRegression`, binary or multinomial, from here or from Spark. */
export class LogisticRegressionModel extends LinearModel<LogisticRegressionParams, WithBaseline<ClassifierMetrics>> {
  readonly kind = 'LogisticRegressionModel';

  /** @internal */
  static of(
    uid: string,
    params: Params<LogisticRegressionParams>,
    weights: Weights,
    notes: readonly string[] = [],
  ): LogisticRegressionModel {
    const model = new LogisticRegressionModel(uid, params, weights, notes);
    checkThresholdCount(model.getThresholds(), model.numClasses);
    Object.freeze(model);
    return model;
  }

  /** The count of classes. */
  get numClasses(): number {
    return Math.max(2, this.weights.intercepts.length);
  }

  /** For each class, a coefficient for each feature. A binary model has only the row of class 1. */
  get coefficientMatrix(): readonly (readonly number[])[] {
    return this.weights.coefficients;
  }

  /** An intercept for each row of `coefficientMatrix`. */
  get interceptVector(): readonly number[] {
    return this.weights.intercepts;
  }

  /** A coefficient for each feature. It is undefined for a multinomial model. */
  get coefficients(): readonly number[] | undefined {
    return this.#isBinary() ? this.weights.coefficients[0] : undefined;
  }

  /** The intercept. It is undefined for a multinomial model. */
  get intercept(): number | undefined {
    return this.#isBinary() ? this.weights.intercepts[0] : undefined;
  }

  getRawPredictionCol(): string {
    return this.params.get('rawPredictionCol');
  }

  getProbabilityCol(): string {
    return this.params.get('probabilityCol');
  }

  /** The probability above which a binary model predicts 1. It follows from `thresholds`, if that is set. */
  getThreshold(): number {
    return thresholdOf({ threshold: this.params.get('threshold'), thresholds: this.params.values.thresholds });
  }

  getThresholds(): readonly number[] | undefined {
    return this.params.find('thresholds');
  }

  /** @internal */
  protected outputs(): PredictorOutput[] {
    return classifierOutputs(this.numClasses);
  }

  /** @internal */
  score(rows: FeatureRows): Scores {
    const margins = marginsOf(this.weights, rows);
    const { numClasses } = this;
    if (!this.#isBinary())
      return classScores(margins, softmaxOfRows(margins, numClasses), numClasses, this.params.values.thresholds);
    const threshold = this.getThreshold();
    const boundary = Math.log(threshold / (1 - threshold));
    return {
      rawPrediction: opposedPairs(margins),
      probability: logisticPairs(margins, 1),
      prediction: margins.map((margin) => Number(margin > boundary)),
    };
  }

  /** @internal */
  protected override logOddsOf({ rawPrediction, prediction }: Scores): Float64Array | undefined {
    return rawPrediction && this.#isBinary() ? prediction.map((_, row) => rawPrediction[2 * row + 1]) : undefined;
  }

  /** The probability of each class for one feature vector. */
  predictProbability(features: ArrayLike<number>): number[] {
    checkOneArgument('predictProbability', arguments);
    return [...(this.scoreVector(features).probability as Float64Array)];
  }

  /** A model with the same uid and weights. `extra` can rename columns. As in Spark, a `threshold` clears `thresholds`. */
  copy(extra?: Partial<LogisticRegressionParams>): LogisticRegressionModel {
    const { thresholds, ...others } = this.params.values;
    const kept = extra?.threshold === undefined ? this.params : DEFAULT_LOGISTIC_PARAMS.with(others);
    return LogisticRegressionModel.of(this.uid, kept.with(extra), this.weights, this.notes);
  }

  #isBinary(): boolean {
    return this.weights.intercepts.length === 1;
  }
}
