import type { Table } from 'apache-arrow';
import type { Data } from '../../columns/frame.js';
import type { ColumnUse } from '../../ml/column-use.js';
import type { ModelInput } from '../../ml/inputs.js';
import type { Metrics } from '../../ml/metrics.js';
import { PipelineModel } from '../../ml/pipeline.js';
import type { PipelineRow, RowResult } from '../../ml/pipeline-row.js';
import type { RowPrediction } from '../../ml/predict-row.js';
import { savedStages } from '../../ml/saved.js';
import { checkOneArgument } from '../../ml/second-argument.js';
import type { Model, Stage } from '../../ml/stage.js';

/**
 * The result of a search over params in Spark ML, from `load`: a `CrossValidatorModel` or a `TrainValidationSplitModel`.
 * It scores with the best model that the search found. It is immutable.
 */
export class TunedModel<Kind extends string> {
  /** The model that was fitted with the best params, often a `PipelineModel`. */
  readonly bestModel: Stage;
  /** The score of each set of params that was tried: Spark's `avgMetrics` or `validationMetrics`. NaN is null. */
  readonly metrics: readonly (number | null)[];
  readonly #pipeline: PipelineModel;

  /** @internal */
  constructor(
    /** The name of its class in Spark. */
    readonly kind: Kind,
    readonly uid: string,
    bestModel: Stage,
    metrics: readonly (number | null)[],
  ) {
    this.bestModel = bestModel;
    this.metrics = Object.freeze([...metrics]);
    this.#pipeline = PipelineModel.of(uid, [bestModel]);
    Object.freeze(this);
  }

  /** @internal */
  get innerStages(): readonly Model[] {
    return this.#pipeline.innerStages;
  }

  /** @internal */
  get columnUse(): ColumnUse {
    return this.#pipeline.columnUse;
  }

  /** The columns that the best model needs, in order of first use. */
  get inputs(): readonly ModelInput[] {
    return this.#pipeline.inputs;
  }

  /** What fitting noticed, which is nothing for a model that was loaded. */
  get notes(): readonly string[] {
    return this.#pipeline.notes;
  }

  /** The input's columns, and those that the best model adds. */
  transform(data: Data): Table {
    checkOneArgument('transform', arguments);
    return this.#pipeline.transform(data);
  }

  /** Scores one row object, as `PipelineModel.predictRow` does. */
  predictRow(row: object): RowPrediction | null {
    checkOneArgument('predictRow', arguments);
    return this.#pipeline.predictRow(row);
  }

  /** Measures the best model, on data that has the response. */
  evaluate(data: Data): Metrics {
    checkOneArgument('evaluate', arguments);
    return this.#pipeline.evaluate(data);
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    return this.#pipeline.transformRow(row);
  }

  toString(): string {
    return `${this.kind}: uid=${this.uid}, bestModel=${this.bestModel.kind}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedStages(this, [this.bestModel], { metrics: [...this.metrics] }, 2);
  }
}
