import type { Schema, Table } from 'apache-arrow';
import { listVectorType } from '../columns/arrow-output.js';
import type { Batches, Data } from '../columns/frame.js';
import { withFields } from '../columns/table-parts.js';
import { toFrame, toFrames } from '../columns/to-frame.js';
import { RFormulaError } from '../errors.js';
import { buildSpec } from '../fit/build-spec.js';
import { Counter } from '../fit/counter.js';
import { KnownColumns } from '../fit/known-columns.js';
import type { Counts } from '../fit/survey.js';
import { parseFormula } from '../formula/parse.js';
import type { Formula } from '../formula/tree.js';
import { HasFormulaParams, NO_FORMULA_PARAMS, type RFormulaParams } from './formula-params.js';
import { addsLabel, frameOfSchema, outputField, type TransformOptions } from './output-columns.js';
import { type Params, takeUid } from './params.js';
import { RFormulaModel } from './rformula-model.js';
import { savedForm } from './saved.js';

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
    this.params = NO_FORMULA_PARAMS.with(given);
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
    const { response } = KnownColumns.of(frame).resolve(this.#parse());
    const info = response && frame.describe(response.column);
    const labelled = addsLabel(this, frame, info, this.getForceIndexLabel() || info?.type === 'string');
    const features = outputField(this.getFeaturesCol(), listVectorType());
    return withFields(schema, labelled ? [features, outputField(this.getLabelCol())] : [features]);
  }

  /** Resolves the terms and learns the levels, in one pass over the data. */
  fit(data: Data): RFormulaModel {
    const counter = this.counter();
    try {
      counter.add(toFrame(data));
      return this.modelFrom(counter.finish());
    } finally {
      counter.release();
    }
  }

  /** Equal to `fit` on all the rows, but holds only one batch at a time. */
  async fitBatches(batches: Batches): Promise<RFormulaModel> {
    // A setter called while the batches arrive must not reach this fit.
    const fixed = this.copy();
    const counter = fixed.counter();
    try {
      for await (const frame of toFrames(batches)) counter.add(frame);
      return fixed.modelFrom(counter.finish());
    } finally {
      counter.release();
    }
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
  counter(): Counter {
    const rules = {
      formulaText: this.getFormula(),
      skips: this.getHandleInvalid() === 'skip',
      forceIndexLabel: this.getForceIndexLabel(),
    };
    return new Counter(this.#parse(), rules);
  }

  /** @internal */
  modelFrom(counts: readonly Counts[]): RFormulaModel {
    if (counts.length === 0) {
      throw new RFormulaError(
        'INVALID_PARAM',
        'There are no batches to fit on. An iterator that was read before has none left.',
      );
    }
    return RFormulaModel.of(this.uid, this.params, buildSpec(this.#parse(), this.params.all(), counts));
  }

  #set<Name extends keyof RFormulaParams>(name: Name, value: RFormulaParams[Name]): this {
    this.params = this.params.set(name, value);
    return this;
  }

  #parse(): Formula {
    if (this.getDialect() === 'r')
      throw new RFormulaError('UNSUPPORTED', 'This version cannot fit in dialect "r". Use "spark".');
    return parseFormula(this.getFormula());
  }
}
