import type { Table } from 'apache-arrow';
import type { Data, Frame } from '../../columns/frame.js';
import { toFrame } from '../../columns/to-frame.js';
import type { HandleInvalid } from '../../fit/spec.js';
import {
  classOf,
  probabilitiesOf,
  scoreColumns,
  scoredRaws,
  setScoreCells,
  type Thresholds,
} from '../../ml/binary-scores.js';
import type { RegressionMetrics } from '../../ml/metrics.js';
import { type ClassifierMetrics, metricsOf, type WithBaseline } from '../../ml/metrics.js';
import { type ClassValue, classValueColumn, numberColumn, withOutputs } from '../../ml/output-columns.js';
import { checkIsFree } from '../../ml/output-names.js';
import type { PipelineRow, RowResult } from '../../ml/pipeline-row.js';
import { noRowsError } from '../../ml/row-checks.js';
import type { ScoredClasses, ScoredNumbers } from '../../ml/scored-rows.js';
import { checkOneArgument } from '../../ml/second-argument.js';
import { printedAs } from '../../ml/weights-text.js';
import type { RFormulaModel } from '../rformula/model.js';
import { FormulaFMModel } from './formula-base.js';
import type { FMClassificationModel, FMRegressionModel } from './models.js';
import { type FMRegressionSummary, type FMSummary, regressionSummaryText, summaryText } from './summary.js';

/** What `fmClassifier` returns: a fitted formula and a trained classifier in one. It is immutable. */
export class FormulaFMClassificationModel extends FormulaFMModel<FMClassificationModel> {
  readonly kind = 'FormulaFMClassificationModel';
  /** The two classes, in the order of `probability`: the more frequent first. */
  readonly labels: readonly ClassValue[];
  readonly #thresholds: Thresholds;

  private constructor(uid: string, formula: RFormulaModel, classifier: FMClassificationModel) {
    super(uid, formula, classifier);
    this.labels = formula.labels as readonly ClassValue[];
    this.#thresholds = classifier.getThresholds();
    Object.freeze(this);
  }

  /** @internal */
  static of(uid: string, formula: RFormulaModel, classifier: FMClassificationModel): FormulaFMClassificationModel {
    return new FormulaFMClassificationModel(uid, formula, classifier);
  }

  /** The weights by feature, and the course of training. Printing it gives a table. */
  summary(): FMSummary {
    const { features, intercept, linear, factors, ...rest } = this.namedWeights();
    const summary = { features, labels: [...this.labels], intercept, linear, factors, numClasses: 2, ...rest };
    return printedAs(summary, summaryText);
  }

  /** The input's columns, then `rawPrediction`, `probability`, and `prediction` as one of `labels`. */
  predict(data: Data): Table {
    checkOneArgument('predict', arguments);
    const frame = toFrame(data);
    for (const column of ['rawPrediction', 'probability', 'prediction']) checkIsFree(frame, column);
    const { raws, rowIndex } = this.scoreFrame(frame);
    const classes = Uint32Array.from(raws, (raw) => classOf(raw, this.#thresholds));
    return withOutputs(frame, rowIndex, [
      ...scoreColumns('rawPrediction', 'probability', raws),
      classValueColumn('prediction', classes, this.labels),
    ]);
  }

  /** The prediction for one row, or null if the row is skipped. */
  predictRow(row: object): { prediction: ClassValue; probability: number[] } | null {
    checkOneArgument('predictRow', arguments);
    const raw = this.scoreRow(row);
    if (raw === undefined) return null;
    return { prediction: this.labels[classOf(raw, this.#thresholds)], probability: probabilitiesOf(raw) };
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    if (this.readsVectors) return 'fallback';
    const raw = this.scoreRow(row.toObject());
    if (raw === undefined) return 'skipped';
    setScoreCells(row, 'rawPrediction', 'probability', raw);
    row.set('prediction', this.labels[classOf(raw, this.#thresholds)]);
    return 'done';
  }

  /** Measures the model on data that has the response. */
  evaluate(data: Data): WithBaseline<ClassifierMetrics> {
    checkOneArgument('evaluate', arguments);
    const rows = this.scoreLabelled(toFrame(data));
    if (rows.labels.length === 0) throw noRowsError(this.innerStages[0].encoder.spec.label?.column);
    return metricsOf(rows);
  }

  /** @internal */
  scoreLabelled(frame: Frame): ScoredClasses {
    return scoredRaws(...this.scoreWithLabels(frame), this.#thresholds);
  }

  /** @internal */
  withHandleInvalid(handleInvalid: HandleInvalid): FormulaFMClassificationModel {
    const [formula, classifier] = this.innerStages;
    return new FormulaFMClassificationModel(this.uid, formula.copy({ handleInvalid }), classifier);
  }
}

/** What `fmRegressor` returns: a fitted formula and a trained regressor in one. It is immutable. */
export class FormulaFMRegressionModel extends FormulaFMModel<FMRegressionModel> {
  readonly kind = 'FormulaFMRegressionModel';

  /** @internal */
  static of(uid: string, formula: RFormulaModel, regressor: FMRegressionModel): FormulaFMRegressionModel {
    const model = new FormulaFMRegressionModel(uid, formula, regressor);
    Object.freeze(model);
    return model;
  }

  /** The weights by feature, and the course of training. Printing it gives a table. */
  summary(): FMRegressionSummary {
    return printedAs(this.namedWeights(), regressionSummaryText);
  }

  /** The input's columns, and then `prediction`. */
  predict(data: Data): Table {
    checkOneArgument('predict', arguments);
    const frame = toFrame(data);
    checkIsFree(frame, 'prediction');
    const { raws, rowIndex } = this.scoreFrame(frame);
    return withOutputs(frame, rowIndex, [numberColumn('prediction', raws)]);
  }

  /** The prediction for one row, or null if the row is skipped. */
  predictRow(row: object): { prediction: number } | null {
    checkOneArgument('predictRow', arguments);
    const prediction = this.scoreRow(row);
    return prediction === undefined ? null : { prediction };
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    if (this.readsVectors) return 'fallback';
    const prediction = this.scoreRow(row.toObject());
    if (prediction === undefined) return 'skipped';
    row.set('prediction', prediction);
    return 'done';
  }

  /** Measures the model on data that has the response. */
  evaluate(data: Data): WithBaseline<RegressionMetrics> {
    checkOneArgument('evaluate', arguments);
    return metricsOf(this.scoreLabelled(toFrame(data)));
  }

  /** @internal */
  scoreLabelled(frame: Frame): ScoredNumbers {
    const [predictions, labels] = this.scoreWithLabels(frame);
    return { labels, predictions };
  }

  /** @internal */
  withHandleInvalid(handleInvalid: HandleInvalid): FormulaFMRegressionModel {
    const [formula, regressor] = this.innerStages;
    return FormulaFMRegressionModel.of(this.uid, formula.copy({ handleInvalid }), regressor);
  }
}
