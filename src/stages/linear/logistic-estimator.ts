import type { Data, Frame } from '../../columns/frame.js';
import { nominalCount, numberAttribute } from '../../columns/ml-attr.js';
import { toFrame } from '../../columns/to-frame.js';
import { quote, RFormulaError } from '../../errors.js';
import { checkThresholdCount } from '../../ml/class-scores.js';
import { requireLabelColumn } from '../../ml/feature-rows.js';
import { nameInAnyCase } from '../../ml/linear-params.js';
import { Params } from '../../ml/params.js';
import { checkClassLabels, oneClassError } from '../../ml/row-checks.js';
import { checkOneArgument, secondArgument } from '../../ml/second-argument.js';
import { readTrainingRows, type TrainingRows } from '../../ml/solvers/training-rows.js';
import { ELASTIC_NET_PARAMS, ElasticNetEstimator, type ElasticNetParams } from './elastic-net-estimator.js';
import {
  DEFAULT_LOGISTIC_PARAMS,
  LOGISTIC_PARAMS,
  LogisticRegressionModel,
  type LogisticRegressionParams,
  thresholdOf,
  withOneThreshold,
} from './logistic.js';
import { fitLogisticRegression } from './logistic-fit.js';

/** The params of `LogisticRegression`. They and their defaults are Spark's. Its bounds on coefficients are not offered. */
export interface LogisticRegressionEstimatorParams extends ElasticNetParams, LogisticRegressionParams {
  /** `'binomial'`, `'multinomial'`, or by default `'auto'`, which is binomial for two classes. */
  family: string;
}

export const DEFAULT_LOGISTIC_ESTIMATOR_PARAMS = new Params<LogisticRegressionEstimatorParams>({
  ...ELASTIC_NET_PARAMS,
  ...LOGISTIC_PARAMS,
  family: {
    doc: 'auto, binomial or multinomial',
    default: 'auto',
    rule: nameInAnyCase('auto', 'binomial', 'multinomial'),
  },
});

/** Beyond this, a label is surely a quantity and not the number of a class. */
const MAX_CLASSES = 10_000;
/** How far `threshold` may be from what `thresholds` implies, as in Spark. */
const THRESHOLD_TOLERANCE = 1e-5;

/**
 * Spark ML's `LogisticRegression`: a classifier of two or more classes over a vector column, with a ridge, lasso or elastic
 * net penalty. It takes wide sparse data. Labels are the numbers of the classes, from 0, as `RFormula` makes them.
 *
 * @example
 * const stages = [new RFormula('clicked ~ user + item'), new LogisticRegression({ regParam: 0.01 })];
 * const model = new Pipeline({ stages }).fit(table);
 */
export class LogisticRegression extends ElasticNetEstimator<LogisticRegressionEstimatorParams> {
  readonly kind = 'LogisticRegression';

  constructor(params?: Partial<LogisticRegressionEstimatorParams & { uid: string }>) {
    super(DEFAULT_LOGISTIC_ESTIMATOR_PARAMS, 'logreg', params);
    checkOneArgument('new LogisticRegression', arguments);
    const { threshold, thresholds } = this.params.values;
    if (threshold === undefined || !thresholds) return;
    if (thresholds.length !== 2 || Math.abs(threshold - this.getThreshold()) > THRESHOLD_TOLERANCE)
      throw new RFormulaError('INVALID_PARAM', 'threshold and thresholds disagree. Set only one of them.');
  }

  getFamily(): string {
    return this.params.get('family');
  }

  setFamily(value: string): this {
    return this.set('family', value);
  }

  getRawPredictionCol(): string {
    return this.params.get('rawPredictionCol');
  }

  setRawPredictionCol(value: string): this {
    return this.set('rawPredictionCol', value);
  }

  getProbabilityCol(): string {
    return this.params.get('probabilityCol');
  }

  setProbabilityCol(value: string): this {
    return this.set('probabilityCol', value);
  }

  /** The probability above which a binary model predicts 1. It follows from `thresholds`, if that is set. */
  getThreshold(): number {
    return thresholdOf(this.params.all());
  }

  /** As in Spark, this clears `thresholds`. */
  setThreshold(value: number): this {
    this.params = this.copy({ threshold: value }).set('threshold', value).params;
    return this;
  }

  getThresholds(): readonly number[] | undefined {
    return this.params.find('thresholds');
  }

  /** As in Spark, this clears `threshold`. */
  setThresholds(value: readonly number[]): this {
    this.params = this.copy({ thresholds: value }).set('thresholds', value).params;
    return this;
  }

  /** An independent estimator with the same uid, and with `extra` set on top of these params. */
  copy(extra?: Partial<LogisticRegressionEstimatorParams>): LogisticRegression {
    const { threshold, thresholds, ...others } = this.params.values;
    const isReplaced = (extra?.threshold ?? extra?.thresholds) !== undefined;
    const kept = isReplaced ? DEFAULT_LOGISTIC_ESTIMATOR_PARAMS.with(others) : this.params;
    return new LogisticRegression({ ...kept.with(extra).values, uid: this.uid });
  }

  /**
   * Fits the features and label columns, on this thread.
   * @param extra are params for this fit alone, as in `copy(extra).fit(data)`.
   */
  fit(data: Data, extra?: Partial<LogisticRegressionEstimatorParams>): LogisticRegressionModel {
    if (secondArgument(arguments) !== undefined) return this.copy(extra).fit(data);
    const [params, frame] = [this.params.all(), toFrame(data)];
    const rows = readTrainingRows(frame, params);
    const numClasses = countClasses(frame, rows, params.labelCol);
    const family = params.family.toLowerCase();
    if (family === 'binomial' && numClasses > 2) {
      const message = `Column ${quote(params.labelCol)} has ${numClasses} classes, but the family "binomial" takes two. A formula whose handleInvalid is "keep" adds a class.`;
      throw new RFormulaError('INVALID_LABEL', message, { column: params.labelCol });
    }
    checkThresholdCount(params.thresholds, numClasses);
    const { weights, notes } = fitLogisticRegression(
      rows,
      numClasses,
      family === 'multinomial' || numClasses > 2,
      params,
    );
    return LogisticRegressionModel.of(this.uid, this.paramsOfModel(DEFAULT_LOGISTIC_PARAMS), weights, notes);
  }

  /** @internal */
  override savedParams(): object {
    return withOneThreshold(this.params.all());
  }
}

/** As in Spark, the count is the one in the label's metadata, or else one more than the largest label. */
function countClasses(frame: Frame, rows: TrainingRows, labelCol: string): number {
  const column = requireLabelColumn(frame, labelCol);
  const declared = nominalCount(numberAttribute(frame.describe(column)));
  checkClassLabels(rows, column, Math.min(declared ?? MAX_CLASSES, MAX_CLASSES));
  const { label } = rows;
  if (label.every((own) => own === label[0])) throw oneClassError(column, label[0]);
  return Math.min(declared ?? label.reduce((largest, own) => Math.max(largest, own)) + 1, MAX_CLASSES);
}
