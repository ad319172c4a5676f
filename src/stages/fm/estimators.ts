// The two estimators that train a factorization machine on a column of vectors.
import type { Data } from '../../columns/frame.js';
import { toFrame } from '../../columns/to-frame.js';
import { cellName, readLabelledRows } from '../../ml/feature-rows.js';
import { type Params, takeUid } from '../../ml/params.js';
import { oneClassError } from '../../ml/row-checks.js';
import { savedForm } from '../../ml/saved.js';
import { checkOneArgument, secondArgument } from '../../ml/second-argument.js';
import { SetsFMParams } from './accessors.js';
import { FMClassificationModel, FMRegressionModel } from './models.js';
import {
  DEFAULT_CLASSIFIER_PARAMS,
  DEFAULT_REGRESSOR_PARAMS,
  type FMClassifierParams,
  type FMRegressorParams,
  savedParams,
} from './params.js';
import { train } from './trainer.js';

/**
 * Spark ML's `FMClassifier`: a factorization machine over a vector column, for a label of 0 and 1.
 *
 * @example
 * const encoded = new RFormula('clicked ~ user + item').fitTransform(table);
 * const model = new FMClassifier({ stepSize: 0.05 }).fit(encoded);
 */
export class FMClassifier extends SetsFMParams<FMClassifierParams> {
  readonly kind = 'FMClassifier';
  readonly uid: string;
  /** @internal */
  params: Params<FMClassifierParams>;

  constructor(params?: Partial<FMClassifierParams & { uid: string }>) {
    super();
    checkOneArgument('new FMClassifier', arguments);
    const [uid, given] = takeUid<FMClassifierParams>(params, 'fmc');
    this.uid = uid;
    this.params = DEFAULT_CLASSIFIER_PARAMS.with(given);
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

  getThresholds(): readonly number[] | undefined {
    return this.params.find('thresholds');
  }

  setThresholds(value: readonly number[]): this {
    return this.set('thresholds', value);
  }

  /** An independent estimator with the same uid, and with `extra` set on top of these params. */
  copy(extra?: Partial<FMClassifierParams>): FMClassifier {
    return new FMClassifier({ ...this.params.with(extra).values, uid: this.uid });
  }

  /**
   * Trains on the features and label columns, on this thread.
   * @param extra are params for this fit alone, as in `copy(extra).fit(data)`.
   */
  fit(data: Data, extra?: Partial<FMClassifierParams>): FMClassificationModel {
    if (secondArgument(arguments) !== undefined) return this.copy(extra).fit(data);
    const [frame, params] = [toFrame(data), this.params.all()];
    const rows = readLabelledRows(frame, params, true);
    const labels = rows.label as Float64Array;
    if (!labels.includes(1 - labels[0])) throw oneClassError(params.labelCol, labels[0]);
    const trained = train(rows, rows.numCols, { ...params, logistic: true }, (at) =>
      cellName(frame, params.featuresCol, at),
    );
    return FMClassificationModel.of(this.uid, this.params, trained);
  }

  override toString(): string {
    return `FMClassifier: uid=${this.uid}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedForm(this, { params: savedParams(this.params) });
  }
}

/**
 * Spark ML's `FMRegressor`: a factorization machine over a vector column, with squared loss.
 *
 * @example
 * const encoded = new RFormula('rating ~ user + item').fitTransform(table);
 * const model = new FMRegressor({ stepSize: 0.05 }).fit(encoded);
 */
export class FMRegressor extends SetsFMParams<FMRegressorParams> {
  readonly kind = 'FMRegressor';
  readonly uid: string;
  /** @internal */
  params: Params<FMRegressorParams>;

  constructor(params?: Partial<FMRegressorParams & { uid: string }>) {
    super();
    checkOneArgument('new FMRegressor', arguments);
    const [uid, given] = takeUid<FMRegressorParams>(params, 'fmr');
    this.uid = uid;
    this.params = DEFAULT_REGRESSOR_PARAMS.with(given);
  }

  /** An independent estimator with the same uid, and with `extra` set on top of these params. */
  copy(extra?: Partial<FMRegressorParams>): FMRegressor {
    return new FMRegressor({ ...this.params.with(extra).values, uid: this.uid });
  }

  /**
   * Trains on the features and label columns, on this thread.
   * @param extra are params for this fit alone, as in `copy(extra).fit(data)`.
   */
  fit(data: Data, extra?: Partial<FMRegressorParams>): FMRegressionModel {
    if (secondArgument(arguments) !== undefined) return this.copy(extra).fit(data);
    const [frame, params] = [toFrame(data), this.params.all()];
    const rows = readLabelledRows(frame, params, false);
    const trained = train(rows, rows.numCols, { ...params, logistic: false }, (at) =>
      cellName(frame, params.featuresCol, at),
    );
    return FMRegressionModel.of(this.uid, this.params, trained);
  }

  override toString(): string {
    return `FMRegressor: uid=${this.uid}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedForm(this, { params: savedParams(this.params) });
  }
}
