import type { Schema, Table } from 'apache-arrow';
import { listVectorType } from '../../columns/arrow-output.js';
import type { Batches, Data } from '../../columns/frame.js';
import { withFields } from '../../columns/table-parts.js';
import { isRepeatable, toFrame, toFrames } from '../../columns/to-frame.js';
import { Fitting } from '../../fit/fitting.js';
import { KnownColumns } from '../../fit/known-columns.js';
import type { Learnings, Spec } from '../../fit/spec.js';
import type { Counts } from '../../fit/survey.js';
import { Variables } from '../../fit/variables.js';
import { parseFormula } from '../../formula/parse.js';
import { HasFormulaParams, DEFAULT_FORMULA_PARAMS, type RFormulaParams } from './params.js';
import { addsLabel, addsOffset, frameOfSchema, outputField, type TransformOptions } from '../../ml/output-columns.js';
import { type Params, takeUid } from '../../ml/params.js';
import { RFormulaModel } from './model.js';
import { savedForm } from '../../ml/saved.js';

/** Spark's `RFormula`: it learns from data how to turn a formula's columns into numeric features and a label. */
export class RFormula extends HasFormulaParams {
  readonly kind = 'RFormula';
  readonly uid: string;
  /** @internal */
  params: Params<RFormulaParams>;

  /** Takes a formula, or any of the params. */
  constructor(params?: string | Partial<RFormulaParams & { uid: string }>) {
    super();
    const [uid, given] = takeUid<RFormulaParams>(typeof params === 'string' ? { formula: params } : params, 'rFormula');
    this.uid = uid;
    this.params = DEFAULT_FORMULA_PARAMS.with(given);
  }

  setFormula(value: string): this {
    return this.#set('formula', value);
  }

  setFeaturesCol(value: string): this {
    return this.#set('featuresCol', value);
  }

  setLabelCol(value: string): this {
    return this.#set('labelCol', value);
  }

  setForceIndexLabel(value: boolean): this {
    return this.#set('forceIndexLabel', value);
  }

  setHandleInvalid(value: RFormulaParams['handleInvalid']): this {
    return this.#set('handleInvalid', value);
  }

  setStringIndexerOrderType(value: RFormulaParams['stringIndexerOrderType']): this {
    return this.#set('stringIndexerOrderType', value);
  }

  setDialect(value: RFormulaParams['dialect']): this {
    return this.#set('dialect', value);
  }

  /** An independent formula with the same uid, and with `extra` set on top of these params. */
  copy(extra?: Partial<RFormulaParams>): RFormula {
    return new RFormula({ ...this.params.with(extra).values, uid: this.uid });
  }

  /** Checks names and types without data. The width is not known before fit, so features are `List<Float64>`. */
  transformSchema(schema: Schema): Schema {
    const frame = frameOfSchema(schema);
    const variables = this.variables(KnownColumns.of(frame));
    const { response, offsets } = variables.resolved;
    const labelled = addsLabel(this, frame, response && variables.infoOf(response), variables.indexesLabel);
    return withFields(schema, [
      outputField(this.getFeaturesCol(), listVectorType()),
      ...(labelled ? [outputField(this.getLabelCol())] : []),
      ...addsOffset(this, frame, offsets),
    ]);
  }

  /** Resolves the terms, and learns the levels and what the functions need. */
  fit(data: Data): RFormulaModel {
    const [startFit, frame] = [this.startFit(), toFrame(data)];
    let spec: Spec | undefined;
    while (!spec) {
      const counter = startFit.counter();
      try {
        counter.add(frame);
        spec = startFit.conclude(counter.finish());
      } finally {
        counter.release();
      }
    }
    return this.modelOf(spec);
  }

  /** Equal to `fit` on all the rows, but holds only one batch at a time. */
  async fitBatches(batches: Batches): Promise<RFormulaModel> {
    // A setter called while the batches arrive must not reach this fit.
    return this.copy().fitInPasses(async (startFit) => {
      const counter = startFit.counter(isRepeatable(batches));
      try {
        for await (const frame of toFrames(batches)) counter.add(frame);
        return counter.finish();
      } finally {
        counter.release();
      }
    });
  }

  /** Fits, and then transforms the same data. */
  fitTransform(data: Data, options?: TransformOptions): Table {
    return this.fit(data).transform(data, options);
  }

  override toString(): string {
    const { formula } = this.params.values;
    return `RFormula: uid=${this.uid}${formula === undefined ? '' : `, formula = ${formula}`}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedForm(this, { params: this.params.all() });
  }

  /** @internal */
  startFit(learned?: Learnings): Fitting {
    return new Fitting(parseFormula(this.getFormula()), this.params.all(), learned);
  }

  /** @internal */
  variables(known: KnownColumns, tolerant = false): Variables {
    return new Variables(parseFormula(this.getFormula()), this.params.all(), known, [], tolerant);
  }

  /** @internal */
  async fitInPasses(pass: (startFit: Fitting) => Promise<readonly Counts[]>): Promise<RFormulaModel> {
    const startFit = this.startFit();
    let spec: Spec | undefined;
    while (!spec) spec = startFit.conclude(await pass(startFit));
    return this.modelOf(spec);
  }

  /** @internal */
  modelOf(spec: Spec): RFormulaModel {
    return RFormulaModel.of(this.uid, this.params, spec);
  }

  #set<Name extends keyof RFormulaParams>(name: Name, value: RFormulaParams[Name]): this {
    this.params = this.params.set(name, value);
    return this;
  }
}
