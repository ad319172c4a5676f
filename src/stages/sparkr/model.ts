import type { Table } from 'apache-arrow';
import type { Data } from '../../columns/frame.js';
import type { ColumnUse } from '../../ml/column-use.js';
import type { ModelInput } from '../../ml/inputs.js';
import type { Metrics } from '../../ml/metrics.js';
import type { PipelineModel } from '../../ml/pipeline.js';
import type { PipelineRow, RowResult } from '../../ml/pipeline-row.js';
import { type RowPrediction, RowRunner } from '../../ml/predict-row.js';
import { savedStages } from '../../ml/saved.js';
import { checkOneArgument } from '../../ml/second-argument.js';
import type { Model } from '../../ml/stage.js';

/**
 * What SparkR's `write.ml` saved: a formula, a model, and for a classifier a stage that turns the class into its text.
 * Its `kind` is the name of SparkR's class, such as `'RandomForestClassifierWrapper'`. `load` gives one.
 */
export class SparkRModel<Kind extends string> {
  readonly uid: string;
  /** The columns that the stages add only for each other. */
  readonly #hidden: ReadonlySet<string>;
  #rowRunner: RowRunner | undefined;

  /** @internal */
  constructor(
    readonly kind: Kind,
    /** The stages. Their `transform` also gives the features, and the number of the class. */
    readonly pipeline: PipelineModel,
  ) {
    this.uid = pipeline.uid;
    const [formula, model, toText] = pipeline.innerStages.map((stage) => stage.columnUse.adds);
    const hidden = toText
      ? [...formula, ...model.filter(({ role }) => role === 'prediction')]
      : formula.filter(({ role }) => role === 'features');
    this.#hidden = new Set(hidden.map(({ name }) => name));
    Object.freeze(this);
  }

  /** The columns that the model needs from the data, in order of first mention, each with its type. */
  get inputs(): readonly ModelInput[] {
    return this.pipeline.inputs;
  }

  /** What fitting noticed, which is nothing for a model that was loaded. */
  get notes(): readonly string[] {
    return this.pipeline.notes;
  }

  /** @internal */
  get innerStages(): readonly Model[] {
    return this.pipeline.innerStages;
  }

  /** @internal */
  get columnUse(): ColumnUse {
    const { reads, adds } = this.pipeline.columnUse;
    const shown = adds.filter(({ name }) => !this.#hidden.has(name));
    return {
      reads,
      adds: shown.map((column) => (column.name === 'prediction' ? { ...column, role: 'prediction' } : column)),
    };
  }

  /** What SparkR's `predict` gives: the input's columns, a classifier's scores, and `prediction`, a class being text. */
  predict(data: Data): Table {
    checkOneArgument('predict', arguments);
    const table = this.pipeline.transform(data);
    return table.selectAt(table.schema.fields.flatMap(({ name }, at) => (this.#hidden.has(name) ? [] : at)));
  }

  /** The same as `predict`, so that the model can be a stage of a pipeline. */
  transform(data: Data): Table {
    checkOneArgument('transform', arguments);
    return this.predict(data);
  }

  /** The scores and the prediction for one row object, or null if the row is skipped. */
  predictRow(row: object): RowPrediction | null {
    checkOneArgument('predictRow', arguments);
    // A stage learns its input's metadata from an earlier row's table, so that must keep the hidden columns.
    this.#rowRunner ??= new RowRunner({
      columnUse: this.columnUse,
      transform: (data) => this.pipeline.transform(data),
      transformRow: (own) => this.transformRow(own),
    });
    return this.#rowRunner.predict(row);
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    return this.pipeline.transformRow(row);
  }

  /** Measures the model on data that has the response. */
  evaluate(data: Data): Metrics {
    checkOneArgument('evaluate', arguments);
    return this.pipeline.evaluate(data);
  }

  toString(): string {
    return `${this.kind}: uid=${this.uid}, stages=[${this.innerStages.map(({ kind }) => kind).join(', ')}]`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedStages(this, this.innerStages, undefined, 2);
  }
}
