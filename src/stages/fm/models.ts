// Trained factorization machines, which score a column of vectors.

import type { Table } from 'apache-arrow';
import type { Data, Frame } from '../../columns/frame.js';
import { toFrame } from '../../columns/to-frame.js';
import { RFormulaError } from '../../errors.js';
import { parameterLayout } from '../../kernel/fm-kernel.js';
import { classOf, probabilitiesOf, scoreColumns, scoredRaws, setScoreCells } from '../../ml/binary-scores.js';
import type { ColumnUse } from '../../ml/column-use.js';
import { predictorColumnUse } from '../../ml/column-use.js';
import { readFeatureRows, readLabelledRows, rowOfVector } from '../../ml/feature-rows.js';
import type { ClassifierMetrics, RegressionMetrics } from '../../ml/metrics.js';
import { metricsOf, type WithBaseline } from '../../ml/metrics.js';
import { classIndexColumn, numberColumn, withOutputs } from '../../ml/output-columns.js';
import { checkOutputNames } from '../../ml/output-names.js';
import type { Params } from '../../ml/params.js';
import type { PipelineRow, RowResult } from '../../ml/pipeline-row.js';
import { savedForm } from '../../ml/saved.js';
import type { ScoredClasses, ScoredNumbers } from '../../ml/scored-rows.js';
import { checkOneArgument } from '../../ml/second-argument.js';
import { HasFMParams } from './accessors.js';
import { CLASSIFIER_TRAINING, type FMClassifierParams, type FMRegressorParams, savedParams } from './params.js';
import { type Coefficients, coefficientsOf, Scorer } from './scorer.js';
import type { TrainingSummary } from './summary.js';
import type { Trained } from './trainer.js';

/** What the trained classifier and the trained regressor share. They are immutable. */
export abstract class FMModel<P extends FMRegressorParams> extends HasFMParams<P> {
  abstract readonly kind: string;
  readonly uid: string;
  /** The length of a feature vector. */
  readonly numFeatures: number;
  /** The constant that is added to every score. It is 0 if none was fitted. */
  readonly intercept: number;
  readonly #params: Params<P>;
  readonly #scorer: Scorer;
  #coefficients: Coefficients | undefined;

  /** @internal */
  protected constructor(uid: string, params: Params<P>, trained: Trained) {
    super();
    if (trained.factorSize !== params.get('factorSize'))
      throw new RFormulaError('INVALID_PARAM', 'factorSize is not that of the weights.');
    this.uid = uid;
    this.numFeatures = trained.numFeatures;
    this.intercept = trained.parameters[parameterLayout(trained).intercept];
    this.#params = params;
    this.#scorer = new Scorer(trained);
  }

  /** @internal */
  get params(): Params<P> {
    return this.#params;
  }

  /** @internal */
  get scorer(): Scorer {
    return this.#scorer;
  }

  /** @internal */
  get columnUse(): ColumnUse {
    return predictorColumnUse(this.#params.all(), this.numFeatures);
  }

  /** What training noticed that is legal but probably a mistake, each with its remedy. Notes are not saved. */
  get notes(): readonly string[] {
    return Object.freeze(this.#scorer.trained.notes ?? []);
  }

  /** The linear weight of each feature. */
  get linear(): readonly number[] {
    return this.#frozenCoefficients().linear;
  }

  /** For each feature, its `factorSize` factors. */
  get factors(): readonly (readonly number[])[] {
    return this.#frozenCoefficients().factors;
  }

  /** The objective at each iteration of training. */
  summary(): TrainingSummary {
    const objectiveHistory = [...this.#scorer.trained.objectiveHistory];
    return { objectiveHistory, totalIterations: Math.max(0, objectiveHistory.length - 1) };
  }

  override toString(): string {
    return `${this.kind}: uid=${this.uid}, numFeatures=${this.numFeatures}, factorSize=${this.getFactorSize()}, fitLinear=${this.getFitLinear()}, fitIntercept=${this.getFitIntercept()}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    const { trained } = this.#scorer;
    const machine = {
      factorSize: trained.factorSize,
      ...coefficientsOf(trained),
      objectiveHistory: [...trained.objectiveHistory],
    };
    return savedForm(this, { params: savedParams(this.#params), machine });
  }

  /**
   * The raw score of each row.
   * @internal
   */
  protected scoreFrame(frame: Frame): { raws: Float64Array; rowIndex: Uint32Array } {
    // With no rows there may be no vector to tell the width from.
    if (frame.numRows === 0) return { raws: new Float64Array(), rowIndex: new Uint32Array() };
    const rows = readFeatureRows(frame, this.getFeaturesCol(), this.numFeatures);
    return { raws: this.#scorer.score(rows), rowIndex: rows.rowIndex };
  }

  /**
   * The raw score of a single row. It is not finite if the row must be scored as a table, which then reports why.
   * @internal
   */
  protected scoreRow(row: PipelineRow): number {
    const rows = rowOfVector(row.vector(this.getFeaturesCol()), this.numFeatures);
    return rows ? this.#scorer.scoreRow(rows, rows.values.length) : Number.NaN;
  }

  /** @internal */
  protected scoreVector(features: ArrayLike<number>): number {
    return this.scoreFrame(toFrame({ [this.getFeaturesCol()]: [features] })).raws[0];
  }

  /** @internal */
  protected rawsAndLabels(frame: Frame, binary: boolean): [raws: Float64Array, labels: Float64Array] {
    const rows = readLabelledRows(frame, this.#params.all(), binary, this.numFeatures);
    return [this.#scorer.score(rows), rows.label as Float64Array];
  }

  /**
   * These params with `extra` on top. It throws if that changes one that training used.
   * @internal
   */
  protected paramsForCopy(extra: Partial<P> | undefined): Params<P> {
    const params = this.#params.with(extra);
    const names = Object.keys(CLASSIFIER_TRAINING) as (keyof P & string)[];
    const changed = names.find((name) => params.get(name) !== this.#params.get(name));
    if (!changed) return params;
    throw new RFormulaError(
      'INVALID_PARAM',
      `Changing ${changed} changes what is learned. Set it on the estimator, and fit again.`,
    );
  }

  #frozenCoefficients(): Coefficients {
    if (!this.#coefficients) {
      this.#coefficients = coefficientsOf(this.#scorer.trained);
      const { linear, factors } = this.#coefficients;
      for (const array of [linear, factors, ...factors]) Object.freeze(array);
    }
    return this.#coefficients;
  }
}

/** A trained `FMClassifier`. */
export class FMClassificationModel extends FMModel<FMClassifierParams> {
  readonly kind = 'FMClassificationModel';
  /** The count of classes. */
  readonly numClasses = 2;

  /** @internal */
  static of(uid: string, params: Params<FMClassifierParams>, trained: Trained): FMClassificationModel {
    const model = new FMClassificationModel(uid, params, trained);
    Object.freeze(model);
    return model;
  }

  getRawPredictionCol(): string {
    return this.params.get('rawPredictionCol');
  }

  getProbabilityCol(): string {
    return this.params.get('probabilityCol');
  }

  getThresholds(): readonly number[] | undefined {
    return this.params.find('thresholds');
  }

  /** The input's columns, then `rawPrediction`, `probability` and `prediction`. */
  transform(data: Data): Table {
    checkOneArgument('transform', arguments);
    const frame = toFrame(data);
    const { rawPredictionCol, probabilityCol, predictionCol, thresholds } = this.params.all();
    checkOutputNames(frame, { rawPredictionCol, probabilityCol, predictionCol });
    const { raws, rowIndex } = this.scoreFrame(frame);
    const prediction = classIndexColumn(
      predictionCol,
      raws.map((raw) => classOf(raw, thresholds)),
      this.numClasses,
    );
    return withOutputs(frame, rowIndex, [...scoreColumns(rawPredictionCol, probabilityCol, raws), prediction]);
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    const raw = this.scoreRow(row);
    if (!Number.isFinite(raw)) return 'fallback';
    setScoreCells(row, this.getRawPredictionCol(), this.getProbabilityCol(), raw);
    row.set(this.getPredictionCol(), classOf(raw, this.params.values.thresholds));
    return 'done';
  }

  /** The class, 0 or 1, of one feature vector. */
  predict(features: ArrayLike<number>): number {
    checkOneArgument('predict', arguments);
    return classOf(this.scoreVector(features), this.getThresholds());
  }

  /** The probability of each class for one feature vector. */
  predictProbability(features: ArrayLike<number>): number[] {
    checkOneArgument('predictProbability', arguments);
    return probabilitiesOf(this.scoreVector(features));
  }

  /** Measures the model on data with the features and label columns. */
  evaluate(data: Data): WithBaseline<ClassifierMetrics> {
    checkOneArgument('evaluate', arguments);
    return metricsOf(this.scoreLabelled(toFrame(data)));
  }

  /** @internal */
  scoreLabelled(frame: Frame): ScoredClasses {
    return scoredRaws(...this.rawsAndLabels(frame, true), this.getThresholds());
  }

  /** A model with the same uid and weights. `extra` can rename columns and set thresholds. */
  copy(extra?: Partial<FMClassifierParams>): FMClassificationModel {
    return FMClassificationModel.of(this.uid, this.paramsForCopy(extra), this.scorer.trained);
  }
}

/** A trained `FMRegressor`. */
export class FMRegressionModel extends FMModel<FMRegressorParams> {
  readonly kind = 'FMRegressionModel';

  /** @internal */
  static of(uid: string, params: Params<FMRegressorParams>, trained: Trained): FMRegressionModel {
    const model = new FMRegressionModel(uid, params, trained);
    Object.freeze(model);
    return model;
  }

  /** The input's columns, and then `prediction`. */
  transform(data: Data): Table {
    checkOneArgument('transform', arguments);
    const frame = toFrame(data);
    const predictionCol = this.getPredictionCol();
    checkOutputNames(frame, { predictionCol });
    const { raws, rowIndex } = this.scoreFrame(frame);
    return withOutputs(frame, rowIndex, [numberColumn(predictionCol, raws)]);
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    const raw = this.scoreRow(row);
    row.set(this.getPredictionCol(), raw);
    return Number.isFinite(raw) ? 'done' : 'fallback';
  }

  /** The prediction for one feature vector. */
  predict(features: ArrayLike<number>): number {
    checkOneArgument('predict', arguments);
    return this.scoreVector(features);
  }

  /** Measures the model on data with the features and label columns. */
  evaluate(data: Data): WithBaseline<RegressionMetrics> {
    checkOneArgument('evaluate', arguments);
    return metricsOf(this.scoreLabelled(toFrame(data)));
  }

  /** @internal */
  scoreLabelled(frame: Frame): ScoredNumbers {
    const [predictions, labels] = this.rawsAndLabels(frame, false);
    return { labels, predictions };
  }

  /** A model with the same uid and weights. `extra` can rename columns. */
  copy(extra?: Partial<FMRegressorParams>): FMRegressionModel {
    return FMRegressionModel.of(this.uid, this.paramsForCopy(extra), this.scorer.trained);
  }
}
