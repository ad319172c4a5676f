import type { Table } from 'apache-arrow';
import type { Data, Frame } from '../../columns/frame.js';
import { toFrame } from '../../columns/to-frame.js';
import { defaultBatchRows } from '../../encode/batches.js';
import type { HandleInvalid, Label } from '../../fit/spec.js';
import { NameFinder } from '../../formula/name-finder.js';
import {
  classOf,
  probabilitiesOf,
  scoreColumns,
  scoredRaws,
  setScoreCells,
  type Thresholds,
} from '../../ml/binary-scores.js';
import type { ColumnUse } from '../../ml/column-use.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { inputsOf, type ModelInput } from '../../ml/inputs.js';
import { type ClassifierMetrics, metricsOf, type WithBaseline } from '../../ml/metrics.js';
import { notesOf } from '../../ml/notes.js';
import type { ClassValue } from '../../ml/output-columns.js';
import { classValueColumn, withOutputs } from '../../ml/output-columns.js';
import { checkIsFree } from '../../ml/output-names.js';
import type { PipelineRow, RowResult } from '../../ml/pipeline-row.js';
import { noRowsError } from '../../ml/row-checks.js';
import { savedStages } from '../../ml/saved.js';
import type { ScoredClasses } from '../../ml/scored-rows.js';
import { printedAs } from '../../ml/weights-text.js';
import { checkKnownClasses, formulaRows } from '../rformula/feature-rows.js';
import type { RFormulaModel } from '../rformula/model.js';
import type { FMClassificationModel } from './models.js';
import { RowPredictor } from './row-predictor.js';
import { coefficientsOf } from './scorer.js';
import { type FMSummary, summaryText } from './summary.js';

/** What `fmClassifier` returns: a fitted formula and a trained classifier in one. It is immutable. */
export class FormulaFMClassificationModel {
  readonly kind = 'FormulaFMClassificationModel';
  /** The two classes, in the order of `probability`: the more frequent first. */
  readonly labels: readonly ClassValue[];
  readonly #formula: RFormulaModel;
  readonly #classifier: FMClassificationModel;
  readonly #thresholds: Thresholds;
  #rowPredictor: RowPredictor | undefined;

  private constructor(
    readonly uid: string,
    formula: RFormulaModel,
    classifier: FMClassificationModel,
  ) {
    this.labels = formula.labels as readonly ClassValue[];
    this.#formula = formula;
    this.#classifier = classifier;
    this.#thresholds = classifier.getThresholds();
    Object.freeze(this);
  }

  /** @internal */
  static of(uid: string, formula: RFormulaModel, classifier: FMClassificationModel): FormulaFMClassificationModel {
    return new FormulaFMClassificationModel(uid, formula, classifier);
  }

  /** @internal */
  get innerStages(): readonly [RFormulaModel, FMClassificationModel] {
    return [this.#formula, this.#classifier];
  }

  /** @internal */
  get columnUse(): ColumnUse {
    const roles = ['rawPrediction', 'probability', 'prediction'] as const;
    return { reads: this.#formula.columnUse.reads, adds: roles.map((role) => ({ name: role, role })) };
  }

  /** The columns that the features read, in order of first mention, each with its type. */
  get inputs(): readonly ModelInput[] {
    return inputsOf(this.columnUse);
  }

  /** What fitting and training noticed that is legal but probably a mistake, each with its remedy. Notes are not saved. */
  get notes(): readonly string[] {
    return notesOf(this.innerStages);
  }

  /** The weights by feature, and the course of training. Printing it gives a table. */
  summary(): FMSummary {
    const { scorer, numClasses, numFeatures } = this.#classifier;
    const summary = {
      features: [...this.#formula.featureNames],
      labels: [...this.labels],
      ...coefficientsOf(scorer.trained),
      numClasses,
      numFeatures,
      factorSize: scorer.trained.factorSize,
      ...this.#classifier.summary(),
    };
    return printedAs(summary, summaryText);
  }

  /** The input's columns, then `rawPrediction`, `probability`, and `prediction` as one of `labels`. */
  predict(data: Data): Table {
    const frame = toFrame(data);
    for (const column of ['rawPrediction', 'probability', 'prediction']) checkIsFree(frame, column);
    const { raws, rowIndex } = this.#score(frame);
    const classes = Uint32Array.from(raws, (raw) => classOf(raw, this.#thresholds));
    return withOutputs(frame, rowIndex, [
      ...scoreColumns('rawPrediction', 'probability', raws),
      classValueColumn('prediction', classes, this.labels),
    ]);
  }

  /** The same as `predict`, so that the model can be a stage of a pipeline. */
  transform(data: Data): Table {
    return this.predict(data);
  }

  /** The prediction for one row, or null if the row is skipped. */
  predictRow(row: object): { prediction: ClassValue; probability: number[] } | null {
    const raw = this.#scoreRow(row);
    if (raw === undefined) return null;
    return { prediction: this.labels[classOf(raw, this.#thresholds)], probability: probabilitiesOf(raw) };
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    // A vector that an earlier stage has added is no plain cell of a row object.
    if (this.#formula.encoder.plan.cells.length > 0) return 'fallback';
    const raw = this.#scoreRow(row.toObject());
    if (raw === undefined) return 'skipped';
    setScoreCells(row, 'rawPrediction', 'probability', raw);
    row.set('prediction', this.labels[classOf(raw, this.#thresholds)]);
    return 'done';
  }

  /** Measures the model on data that has the response. */
  evaluate(data: Data): WithBaseline<ClassifierMetrics> {
    const rows = this.scoreLabelled(toFrame(data));
    if (rows.labels.length === 0) throw noRowsError(this.#formula.encoder.spec.label?.column);
    return metricsOf(rows);
  }

  /** @internal */
  scoreLabelled(frame: Frame): ScoredClasses {
    const { encoder } = this.#formula;
    const label = encoder.spec.label as Label;
    if (frame.numRows > 0)
      for (const { column } of encoder.sources.inputsOf(label)) new NameFinder(frame).require(column);
    const labels = new Float64Array(frame.numRows);
    const { raws } = this.#score(frame, (rows, at) => {
      checkKnownClasses(encoder, rows);
      labels.set(rows.label as Float64Array, at);
    });
    return scoredRaws(raws, labels.subarray(0, raws.length), this.#thresholds);
  }

  /** @internal */
  withHandleInvalid(handleInvalid: HandleInvalid): FormulaFMClassificationModel {
    return FormulaFMClassificationModel.of(this.uid, this.#formula.copy({ handleInvalid }), this.#classifier);
  }

  toString(): string {
    return `${this.kind}: uid=${this.uid}, formula = ${this.#formula.getFormula()}, numFeatures=${this.#formula.numFeatures}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedStages(this, this.innerStages);
  }

  /** The raw score of one row, or undefined if it is skipped. */
  #scoreRow(row: object): number | undefined {
    const { encoder } = this.#formula;
    if (this.#rowPredictor?.encoder !== encoder)
      this.#rowPredictor = new RowPredictor(encoder, this.#classifier.scorer);
    return this.#rowPredictor.score(row);
  }

  /** The raw score of each row that is not skipped. It goes a batch at a time, and calls `visit` with each batch. */
  #score(frame: Frame, visit?: (rows: FeatureRows, at: number) => void): { raws: Float64Array; rowIndex: Uint32Array } {
    const { encoder } = this.#formula;
    const inputs = encoder.binder().bind(frame);
    const batchRows = defaultBatchRows(encoder.plan, { layout: 'csr' });
    const [raws, rowIndex] = [new Float64Array(frame.numRows), new Uint32Array(frame.numRows)];
    let count = 0;
    for (let start = 0, rows: FeatureRows | undefined; start < frame.numRows; start += batchRows) {
      rows = formulaRows(encoder, inputs, start, Math.min(batchRows, frame.numRows - start), rows);
      visit?.(rows, count);
      this.#classifier.scorer.score(rows, raws, count);
      rowIndex.set(rows.rowIndex, count);
      count += rows.numRows;
    }
    return { raws: raws.subarray(0, count), rowIndex: rowIndex.subarray(0, count) };
  }
}
