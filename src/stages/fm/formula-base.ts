// What the results of `fmClassifier` and `fmRegressor` share: a fitted formula that feeds a trained factorization
// machine directly, with no table in between.

import type { Table } from 'apache-arrow';
import type { Data, Frame } from '../../columns/frame.js';
import { defaultBatchRows } from '../../encode/batches.js';
import { missingLabelNote } from '../../fit/notes.js';
import type { Label } from '../../fit/spec.js';
import { NameFinder } from '../../formula/name-finder.js';
import type { ColumnUse } from '../../ml/column-use.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { inputsOf, type ModelInput } from '../../ml/inputs.js';
import { notesOf } from '../../ml/notes.js';
import { savedStages } from '../../ml/saved.js';
import { checkOneArgument } from '../../ml/second-argument.js';
import { formulaRows, withValidLabels } from '../rformula/feature-rows.js';
import type { RFormulaModel } from '../rformula/model.js';
import type { FMClassificationModel, FMRegressionModel } from './models.js';
import { RowPredictor } from './row-predictor.js';
import { coefficientsOf } from './scorer.js';
import type { FMRegressionSummary } from './summary.js';

/** A fitted formula and a trained factorization machine in one. It is immutable. */
export abstract class FormulaFMModel<Fm extends FMClassificationModel | FMRegressionModel> {
  abstract readonly kind: string;
  readonly uid: string;
  readonly #formula: RFormulaModel;
  readonly #fm: Fm;
  #rowPredictor: RowPredictor | undefined;

  /** @internal */
  protected constructor(uid: string, formula: RFormulaModel, fm: Fm) {
    this.uid = uid;
    this.#formula = formula;
    this.#fm = fm;
  }

  /** @internal */
  get innerStages(): readonly [RFormulaModel, Fm] {
    return [this.#formula, this.#fm];
  }

  /** @internal */
  get columnUse(): ColumnUse {
    const scores = 'numClasses' in this.#fm ? (['rawPrediction', 'probability'] as const) : [];
    const adds = [...scores, 'prediction' as const].map((role) => ({ name: role, role }));
    return { reads: this.#formula.columnUse.reads, adds };
  }

  /** The columns that the features read, in order of first mention, each with its type. */
  get inputs(): readonly ModelInput[] {
    return inputsOf(this.columnUse);
  }

  /** What fitting and training noticed that is legal but probably a mistake, each with its remedy. Notes are not saved. */
  get notes(): readonly string[] {
    // Training has refused or skipped the rows without a response, so the formula's note on them does not apply.
    const irrelevant = missingLabelNote((this.#formula.encoder.spec.label as Label).column);
    return Object.freeze(notesOf(this.innerStages).filter((note) => note !== irrelevant));
  }

  abstract predict(data: Data): Table;

  /** The same as `predict`, so that the model can be a stage of a pipeline. */
  transform(data: Data): Table {
    checkOneArgument('transform', arguments);
    return this.predict(data);
  }

  toString(): string {
    return `${this.kind}: uid=${this.uid}, formula = ${this.#formula.getFormula()}, numFeatures=${this.#formula.numFeatures}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    // Format version 1 has the classifier, but not the regressor.
    const formatVersion = 'numClasses' in this.#fm ? 1 : 2;
    return savedStages(this, this.innerStages, {}, formatVersion);
  }

  /**
   * The trained weights, with the names of the features that they belong to.
   * @internal
   */
  protected namedWeights(): FMRegressionSummary {
    const { scorer, numFeatures } = this.#fm;
    return {
      features: [...this.#formula.featureNames],
      ...coefficientsOf(scorer.trained),
      numFeatures,
      factorSize: scorer.trained.factorSize,
      ...this.#fm.summary(),
    };
  }

  /**
   * Whether the formula reads a column of vectors. In a pipeline, such a model cannot take the fast path for single
   * rows, which passes it a plain row object.
   * @internal
   */
  protected get readsVectors(): boolean {
    return this.#formula.encoder.plan.cells.length > 0;
  }

  /**
   * The raw score of one row, or undefined if it is skipped.
   * @internal
   */
  protected scoreRow(row: object): number | undefined {
    const { encoder } = this.#formula;
    if (this.#rowPredictor?.encoder !== encoder) this.#rowPredictor = new RowPredictor(encoder, this.#fm.scorer);
    return this.#rowPredictor.score(row);
  }

  /**
   * The raw score and the label of each row that is not skipped.
   * @internal
   */
  protected scoreWithLabels(frame: Frame): [raws: Float64Array, labels: Float64Array] {
    const { encoder } = this.#formula;
    if (frame.numRows > 0)
      for (const { column } of encoder.sources.inputsOf(encoder.spec.label as Label))
        new NameFinder(frame).require(column);
    const labels = new Float64Array(frame.numRows);
    const { raws } = this.scoreFrame(frame, (encoded, at) => {
      const rows = withValidLabels(encoder, encoded);
      labels.set(rows.label as Float64Array, at);
      return rows;
    });
    return [raws, labels.subarray(0, raws.length)];
  }

  /**
   * The raw score of each row that is not skipped. It goes a batch at a time, and `select` may drop rows from each.
   * @internal
   */
  protected scoreFrame(
    frame: Frame,
    select = (rows: FeatureRows, _at: number): FeatureRows => rows,
  ): { raws: Float64Array; rowIndex: Uint32Array } {
    const { encoder } = this.#formula;
    const inputs = encoder.binder().bind(frame);
    const batchRows = defaultBatchRows(encoder.plan, { layout: 'csr' });
    const [raws, rowIndex] = [new Float64Array(frame.numRows), new Uint32Array(frame.numRows)];
    let count = 0;
    for (let start = 0, encoded: FeatureRows | undefined; start < frame.numRows; start += batchRows) {
      encoded = formulaRows(encoder, inputs, start, Math.min(batchRows, frame.numRows - start), encoded);
      const rows = select(encoded, count);
      this.#fm.scorer.score(rows, raws, count);
      rowIndex.set(rows.rowIndex, count);
      count += rows.numRows;
    }
    return { raws: raws.subarray(0, count), rowIndex: rowIndex.subarray(0, count) };
  }
}
