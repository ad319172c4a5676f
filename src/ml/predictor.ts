// The base of models that predict from one column of vectors, as Spark ML's do. A subclass lists its outputs and scores
// a matrix of rows. Tables, single rows and single vectors are all handled here.

import type { Table } from 'apache-arrow';
import type { Data, Frame } from '../columns/frame.js';
import { allRows } from '../columns/matrix.js';
import type { Attribute } from '../columns/ml-attr.js';
import type { NewColumn } from '../columns/table-parts.js';
import { toFrame } from '../columns/to-frame.js';
import type { ColumnUse, OutputColumn } from './column-use.js';
import { evaluateModel } from './evaluate.js';
import {
  type FeatureRows,
  readAnyFeatureRows,
  readFeatureRows,
  readNumberColumn,
  requireLabelColumn,
  rowOfVector,
} from './feature-rows.js';
import { inputsOf, type ModelInput } from './inputs.js';
import type { Metrics } from './metrics.js';
import { classIndexColumn, integerColumn, numberColumn, vectorColumn, withOutputs } from './output-columns.js';
import { checkOutputNames } from './output-names.js';
import type { Params } from './params.js';
import { denseVector, type PipelineRow, type RowResult } from './pipeline-row.js';
import { type RowPrediction, RowRunner } from './predict-row.js';
import { checkClassLabels, checkLabels } from './row-checks.js';
import { type ScoredRows, scoredClasses, scoredLogOdds } from './scored-rows.js';
import { checkOneArgument } from './second-argument.js';

/** The params of every predictor. An output column with an empty name is left out. */
export interface PredictorParams {
  featuresCol: string;
  labelCol: string;
  predictionCol: string;
}

/** What a predictor can output. The param that names the column is this with `Col` added. */
export type OutputName = 'rawPrediction' | 'probability' | 'prediction' | 'linkPrediction' | 'variance' | 'leaf';

/** One of a predictor's outputs. */
export interface PredictorOutput {
  readonly name: OutputName;
  /** The length of a vector. A single number has none. */
  readonly width?: number;
  /** The `ml_attr` of a vector's cells, where Spark gives them any. */
  readonly cells?: readonly Attribute[];
  /** Set on the number of a class, or of a leaf: how many there are. */
  readonly numClasses?: number;
  /** Set on a whole number that Spark stores as an integer. */
  readonly isInteger?: boolean;
}

/** The values of each output, row after row. A variance or a leaf whose column is turned off may be left out. */
export type Scores = { readonly prediction: Float64Array } & { readonly [Name in OutputName]?: Float64Array };

type NamedOutput = PredictorOutput & { readonly column: string };

/** A model that predicts from one vector of `numFeatures` numbers. It is immutable. */
export abstract class Predictor<P extends PredictorParams, Figures = Metrics> {
  abstract readonly kind: string;
  readonly uid: string;
  /** The length of a feature vector. */
  readonly numFeatures: number;
  readonly #params: Params<P>;
  readonly #featuresCol: string;
  #namedOutputs: readonly NamedOutput[] | undefined;
  #rowRunner: RowRunner | undefined;

  /** @internal */
  protected constructor(uid: string, params: Params<P>, numFeatures: number) {
    this.uid = uid;
    this.numFeatures = numFeatures;
    this.#params = params;
    this.#featuresCol = params.get('featuresCol');
  }

  /**
   * The outputs, in the order of their columns.
   * @internal
   */
  protected abstract outputs(): readonly PredictorOutput[];

  /**
   * Scores rows of `numFeatures` columns. The arrays that it returns are new.
   * @internal
   */
  abstract score(rows: FeatureRows): Scores;

  /** Plain JSON, which `fromJSON` reads. */
  abstract toJSON(): object;

  /**
   * Whether a feature may be NaN or infinite. Where the model does arithmetic on it, such a row is refused.
   * @internal
   */
  get takesNonFinite(): boolean {
    return false;
  }

  /**
   * Whether the prediction can be compared with a label. A cluster's number cannot.
   * @internal
   */
  get predictsLabel(): boolean {
    return true;
  }

  /** @internal */
  get params(): Params<P> {
    return this.#params;
  }

  /** @internal */
  get columnUse(): ColumnUse {
    return {
      reads: [{ name: this.#featuresCol, type: 'vector', size: this.numFeatures, needsFinite: !this.takesNonFinite }],
      adds: this.#outputs.map(({ name, column }) => ({ name: column, role: roleOf(name) })),
    };
  }

  /** The columns that the model needs from the data, each with its type. */
  get inputs(): readonly ModelInput[] {
    return inputsOf(this.columnUse);
  }

  getFeaturesCol(): string {
    return this.#featuresCol;
  }

  getLabelCol(): string {
    return this.#params.get('labelCol');
  }

  getPredictionCol(): string {
    return this.#params.get('predictionCol');
  }

  /** The input's columns, then the model's: `prediction`, after a classifier's `rawPrediction` and `probability`. */
  transform(data: Data): Table {
    checkOneArgument('transform', arguments);
    const frame = toFrame(data);
    const outputs = this.#outputs;
    checkOutputNames(frame, Object.fromEntries(outputs.map(({ name, column }) => [`${name}Col`, column])));
    // With no rows there may be no vector to tell the width from.
    const scores = frame.numRows > 0 ? this.score(this.readRows(frame)) : undefined;
    const columns = outputs.map((output) => columnOf(output, scores?.[output.name] ?? new Float64Array()));
    return withOutputs(frame, allRows(frame.numRows), columns);
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    const rows = this.readRow(row);
    if (!rows) return 'fallback';
    const scores = this.score(rows);
    for (const { name, column, width } of this.#outputs) {
      const values = scores[name] as Float64Array;
      row.set(column, width === undefined ? values[0] : denseVector(values));
    }
    return 'done';
  }

  /** The prediction for one feature vector. A classifier gives the number of the class, from 0. */
  predict(features: ArrayLike<number>): number {
    checkOneArgument('predict', arguments);
    return this.scoreVector(features).prediction[0];
  }

  /** The cells that `transform` adds, for one row object that has the features as an array. */
  predictRow(row: object): RowPrediction {
    checkOneArgument('predictRow', arguments);
    this.#rowRunner ??= new RowRunner(this);
    return this.#rowRunner.predict(row) as RowPrediction;
  }

  /** Measures the model on data with the features and label columns. */
  evaluate(data: Data): Figures {
    checkOneArgument('evaluate', arguments);
    return evaluateModel(this, data) as Figures;
  }

  /** @internal */
  scoreLabelled(frame: Frame): ScoredRows {
    const rows = this.readRows(frame);
    const labelCol = requireLabelColumn(frame, this.getLabelCol());
    const labels = readNumberColumn(frame, labelCol);
    const labelled = { label: labels, rowIndex: rows.rowIndex };
    const numClasses = this.outputs().find(({ name }) => name === 'prediction')?.numClasses;
    if (numClasses === undefined) checkLabels(labelled, labelCol, false);
    else checkClassLabels(labelled, labelCol, numClasses);
    const scores = this.score(rows);
    if (numClasses === undefined) return { labels, predictions: scores.prediction };
    const logOdds = this.logOddsOf(scores);
    return logOdds ? scoredLogOdds(labels, scores.prediction, logOdds) : scoredClasses(labels, scores, numClasses);
  }

  /** A line for each param, with its meaning, its default and its current value. */
  explainParams(): string {
    return this.#params.explain();
  }

  toString(): string {
    return `${this.kind}: uid=${this.uid}, numFeatures=${this.numFeatures}`;
  }

  /**
   * Reads and checks what the model needs of a table.
   * @internal
   */
  protected readRows(frame: Frame): FeatureRows {
    return this.#readFeatures(frame);
  }

  /**
   * Reads what the model needs of a single row. It is undefined if the row must be read as a table.
   * @internal
   */
  protected readRow(row: PipelineRow): FeatureRows | undefined {
    return rowOfVector(row.vector(this.#featuresCol), this.numFeatures, this.takesNonFinite);
  }

  /**
   * The log-odds of class 1, if the model has them. A loss computed from them is exact even where a probability rounds to 0.
   * @internal
   */
  protected logOddsOf(_scores: Scores): Float64Array | undefined {
    return undefined;
  }

  /** @internal */
  protected scoreVector(features: ArrayLike<number>): Scores {
    return this.score(this.#readFeatures(toFrame({ [this.#featuresCol]: [features] })));
  }

  #readFeatures(frame: Frame): FeatureRows {
    const read = this.takesNonFinite ? readAnyFeatureRows : readFeatureRows;
    return read(frame, this.#featuresCol, this.numFeatures);
  }

  /** The outputs that are turned on. */
  get #outputs(): readonly NamedOutput[] {
    this.#namedOutputs ??= this.outputs()
      .map((output) => ({ ...output, column: this.#params.get(`${output.name}Col` as keyof P & string) as string }))
      .filter(({ column }) => column !== '');
    return this.#namedOutputs;
  }
}

function roleOf(name: OutputName): OutputColumn['role'] {
  return name === 'rawPrediction' || name === 'probability' || name === 'prediction' ? name : 'other';
}

function columnOf({ column, width, cells, numClasses, isInteger }: NamedOutput, values: Float64Array): NewColumn {
  if (width !== undefined) return vectorColumn(column, values, width, cells);
  if (isInteger) return integerColumn(column, Int32Array.from(values), numClasses);
  return numClasses === undefined ? numberColumn(column, values) : classIndexColumn(column, values, numClasses);
}
