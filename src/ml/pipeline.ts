// Spark ML's `Pipeline` and `PipelineModel`, which run any stages one after the other.
import type { Table } from 'apache-arrow';
import type { Data } from '../columns/frame.js';
import { toFrame } from '../columns/to-frame.js';
import { checkOptions, checkValue, rule } from '../encode/option-rules.js';
import { type ColumnUse, chainedColumnUse } from './column-use.js';
import { evaluateModel } from './evaluate.js';
import { inInputRows, rowNumbersOf, transformNumbered } from './input-rows.js';
import { inputsOf, type ModelInput } from './inputs.js';
import type { Metrics } from './metrics.js';
import { notesOf } from './notes.js';
import { withOffset } from './offset-rule.js';
import { newUid, TEXT } from './params.js';
import { type PipelineRow, type RowResult, transformRowBy } from './pipeline-row.js';
import { type RowPrediction, RowRunner } from './predict-row.js';
import { savedStages } from './saved.js';
import { checkOneArgument } from './second-argument.js';
import { isStage, type Model, requireClass, STAGE, type Stage, type StageClass } from './stage.js';
import { transformInTurn } from './transform-in-turn.js';

const STAGES = rule('an array of estimators and models', (value) => Array.isArray(value) && value.every(isStage));
const MODELS = rule('fitted models', (value) => (value as Stage[]).every((stage) => 'transform' in stage));

/**
 * Stages to be fitted in turn, each on the output of those before it.
 *
 * @example
 * const pipeline = new Pipeline({ stages: [new RFormula('clicked ~ country + hour'), new FMClassifier()] });
 * const scored = pipeline.fit(training).transform(fresh);
 */
export class Pipeline {
  readonly kind = 'Pipeline';
  readonly uid: string;
  /** The estimators and models, in order. */
  readonly stages: readonly Stage[];

  constructor(params?: { stages: readonly Stage[]; uid?: string }) {
    checkOneArgument('new Pipeline', arguments);
    checkOptions(params, { stages: STAGES, uid: TEXT }, 'param');
    this.uid = params?.uid ?? newUid('pipeline');
    this.stages = Object.freeze([...(params?.stages ?? [])]);
  }

  /** @internal */
  get innerStages(): readonly Stage[] {
    return this.stages;
  }

  /** The same as `stages`, under Spark's name. */
  getStages(): readonly Stage[] {
    return this.stages;
  }

  /** A new pipeline, with one more stage at its end. This one does not change. */
  add(stage: Stage): Pipeline {
    checkValue('stage', stage, STAGE);
    return new Pipeline({ uid: this.uid, stages: [...this.stages, stage] });
  }

  /**
   * Fits each estimator. A stage that is already a model is kept as it is. After a formula with an `offset()`, a
   * predictor gets it as its `offsetCol`, and one that has no such param is refused.
   */
  fit(data: Data): PipelineModel {
    checkOneArgument('fit', arguments);
    return this.fitAfter([], data);
  }

  /**
   * Fits the stages to data that has been through the models `earlier`, those of any pipelines that hold this one.
   * @internal
   */
  fitAfter(earlier: readonly Model[], data: Data): PipelineModel {
    const lastEstimator = this.stages.findLastIndex((stage) => 'fit' in stage);
    const models: Model[] = [];
    let input = data;
    // Only an error needs these, so the models so far are run again to find them.
    const survivingRows = (): Uint32Array => rowNumbersOf(transformNumbered(models, toFrame(data)));
    for (const [index, given] of this.stages.entries()) {
      const before = [...earlier, ...models];
      const stage = withOffset(given, before);
      inInputRows(index === 0 ? undefined : survivingRows, () => {
        const model =
          stage instanceof Pipeline ? stage.fitAfter(before, input) : 'fit' in stage ? stage.fit(input) : stage;
        // After the last estimator nothing learns from the output, so it is not computed.
        if (index < lastEstimator) input = model.transform(input);
        models.push(model);
      });
    }
    return PipelineModel.of(this.uid, models);
  }

  /** Fits, and then transforms the same data. */
  fitTransform(data: Data): Table {
    checkOneArgument('fitTransform', arguments);
    return this.fit(data).transform(data);
  }

  toString(): string {
    return describe(this);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedStages(this, this.stages);
  }
}

/**
 * A fitted pipeline, from `Pipeline.fit` or from `load`. It is immutable.
 *
 * @example
 * const model = await load('spark-model', PipelineModel);
 * const scored = model.transform(table);
 */
export class PipelineModel {
  readonly kind = 'PipelineModel';
  #rowRunner: RowRunner | undefined;

  private constructor(
    readonly uid: string,
    /** The fitted stages, in order. `stage` gives one of them with its own type. */
    readonly stages: readonly Stage[],
  ) {
    Object.freeze(this);
  }

  /** @internal */
  static of(uid: string, stages: readonly Stage[]): PipelineModel {
    checkValue('The stages of a PipelineModel', stages, MODELS);
    return new PipelineModel(uid, Object.freeze([...stages]));
  }

  /** @internal */
  get innerStages(): readonly Model[] {
    return this.stages as readonly Model[];
  }

  /** @internal */
  get columnUse(): ColumnUse {
    return chainedColumnUse(this.innerStages.map((stage) => stage.columnUse));
  }

  /** The columns that the stages need from the data, in order of first mention, each with its type. */
  get inputs(): readonly ModelInput[] {
    return inputsOf(this.columnUse);
  }

  /** What fitting the stages noticed that is legal but probably a mistake, each with its remedy. Notes are not saved. */
  get notes(): readonly string[] {
    return notesOf(this.innerStages);
  }

  /**
   * The stage at `index`, typed as the class that you expect. A negative index counts from the end.
   * It throws `INVALID_PARAM` if the stage is of another class.
   *
   * @example
   * const { accuracy } = model.stage(1, FMClassificationModel).evaluate(encoded);
   */
  stage<T extends Stage>(index: number, expected: StageClass<T>): T {
    const { length } = this.stages;
    const isPlace = (value: unknown): boolean => Number.isInteger(value) && this.stages.at(index) !== undefined;
    checkValue('index', index, rule(`the place of one of the pipeline's ${length} stages, from 0`, isPlace));
    return requireClass(this.stages.at(index) as Stage, expected, 'INVALID_PARAM', `Stage ${index}`);
  }

  /** Runs the data through each stage in turn. The result has the input's columns, and those that each stage adds. */
  transform(data: Data): Table {
    checkOneArgument('transform', arguments);
    return transformInTurn(this.innerStages, data);
  }

  /**
   * Measures the last stage that predicts, on data that has the response.
   *
   * @example
   * const { accuracy, baseline } = model.evaluate(heldOut);
   */
  evaluate(data: Data): Metrics {
    checkOneArgument('evaluate', arguments);
    return evaluateModel(this, data);
  }

  /**
   * Scores one row object, or returns null if a stage skips it. The result has the cells that `transform` adds from the
   * first predictor on, or all of them if there is no predictor. It builds no table, so it is far quicker for one row.
   *
   * @example
   * const { prediction, probability } = model.predictRow({ country: 'US', hour: 18 });
   */
  predictRow(row: object): RowPrediction | null {
    checkOneArgument('predictRow', arguments);
    this.#rowRunner ??= new RowRunner(this);
    return this.#rowRunner.predict(row);
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    return transformRowBy(this.innerStages, row);
  }

  toString(): string {
    return describe(this);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedStages(this, this.stages);
  }
}

function describe({ kind, uid, stages }: Pipeline | PipelineModel): string {
  return `${kind}: uid=${uid}, stages=[${stages.map((stage) => stage.kind).join(', ')}]`;
}
