import type { Schema, Table } from 'apache-arrow';
import { listVectorType } from '../../columns/arrow-output.js';
import type { Batches, Data } from '../../columns/frame.js';
import { outputField } from '../../columns/output-field.js';
import { withFields } from '../../columns/table-parts.js';
import { isRepeatable, toFrame, toFrames } from '../../columns/to-frame.js';
import { FitSession } from '../../fit/fit-session.js';
import { KnownColumns } from '../../fit/known-columns.js';
import type { FindNotes } from '../../fit/notes.js';
import type { LearnedByCall, Spec } from '../../fit/spec.js';
import type { Counts } from '../../fit/stats-collector.js';
import { Variables } from '../../fit/variables.js';
import { parseFormula } from '../../formula/parse.js';
import { type Params, takeUid } from '../../ml/params.js';
import { frameOfSchema } from '../../ml/schema-frame.js';
import { checkOneArgument, secondArgument } from '../../ml/second-argument.js';
import { RFormulaModel } from './model.js';
import type { TransformOptions } from './output.js';
import { addsLabel, addsOffset, offsetField } from './output-names.js';
import { DEFAULT_FORMULA_PARAMS, HasFormulaParams, type RFormulaParams, savedFormula } from './params.js';

/**
 * Spark's `RFormula`: it learns from data how to turn a formula's columns into numeric features and a label.
 * Each param of `RFormulaParams` has a getter, and a setter that changes this object and returns it.
 *
 * @example
 * const model = new RFormula('clicked ~ country * hour').fit(table);
 * const { values, label } = model.encode(table);
 */
export class RFormula extends HasFormulaParams {
  readonly kind = 'RFormula';
  readonly uid: string;
  /** @internal */
  params: Params<RFormulaParams>;
  /**
   * Set by a binomial regression, whose response may be `cbind(successes, failures)`. It is not a param.
   * @internal
   */
  declare allowsCounts?: boolean;

  /**
   * Takes a formula and any other params, or the params alone.
   *
   * @example
   * new RFormula('y ~ a * b', { dialect: 'r' });
   * new RFormula({ formula: 'y ~ a * b', dialect: 'r' });
   */
  constructor(
    formula?: string | Partial<RFormulaParams & { uid: string }>,
    params?: Partial<RFormulaParams & { uid: string }>,
  ) {
    super();
    const [uid, first] = takeUid<RFormulaParams>(typeof formula === 'string' ? { formula } : formula, 'rFormula');
    const [, second] = takeUid<RFormulaParams>(params, 'rFormula');
    this.uid = params?.uid ?? uid;
    this.params = DEFAULT_FORMULA_PARAMS.with(first).with(second);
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

  setDictionaryAsFactor(value: boolean): this {
    return this.#set('dictionaryAsFactor', value);
  }

  /** An independent formula with the same uid, and with `extra` set on top of these params. */
  copy(extra?: Partial<RFormulaParams>): RFormula {
    return new RFormula({ ...this.params.with(extra).values, uid: this.uid });
  }

  /** Checks names and types without data. The width is not known before fit, so features are `List<Float64>`. */
  transformSchema(schema: Schema): Schema {
    checkOneArgument('transformSchema', arguments);
    const frame = frameOfSchema(schema);
    const variables = this.variables(KnownColumns.of(frame));
    const { response, offsets } = variables.resolved;
    const hasLabel = addsLabel(this, frame, response && variables.infoOf(response), variables.indexesLabel);
    return withFields(schema, [
      outputField(this.getFeaturesCol(), listVectorType()),
      ...(hasLabel ? [outputField(this.getLabelCol())] : []),
      ...(addsOffset(this, frame, offsets) ? [offsetField()] : []),
    ]);
  }

  /**
   * Resolves the terms, and learns the levels of strings and what functions such as `scale` need.
   *
   * @param params are set for this fit alone, as in `copy(params).fit(data)`.
   */
  fit(data: Data, params?: Partial<RFormulaParams>): RFormulaModel {
    if (secondArgument(arguments) !== undefined) return this.copy(params).fit(data);
    const [session, frame] = [this.startFit(), toFrame(data)];
    let spec: Spec | undefined;
    // One pass is enough, unless a function needs what another has learned, as in `poly(scale(x), 2)`.
    while (!spec) {
      const pass = session.startPass();
      try {
        pass.add(frame);
        spec = session.finalize(pass.finish());
      } finally {
        pass.release();
      }
    }
    return this.modelOf(spec, session.findNotes);
  }

  /** Equal to `fit` on all the rows, but holds only one batch at a time. */
  async fitBatches(batches: Batches, params?: Partial<RFormulaParams>): Promise<RFormulaModel> {
    // It fits a copy, so that a setter called while the batches arrive changes nothing.
    return this.copy(typeof params === 'number' ? undefined : params).fitInPasses(async (session) => {
      const pass = session.startPass(isRepeatable(batches));
      try {
        for await (const frame of toFrames(batches)) pass.add(frame);
        return pass.finish();
      } finally {
        pass.release();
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
    return savedFormula(this);
  }

  /**
   * Begins a fit. A worker passes what it was sent: what functions have `learned` so far, and `allowsCounts`.
   * @internal
   */
  startFit(learned?: LearnedByCall, allowsCounts = this.allowsCounts): FitSession {
    return new FitSession(parseFormula(this.getFormula()), { ...this.params.all(), allowsCounts }, learned);
  }

  /**
   * Resolves the formula against these columns, without reading any rows.
   * @internal
   */
  variables(known: KnownColumns, tolerant = false): Variables {
    const rules = { ...this.params.all(), allowsCounts: this.allowsCounts };
    return new Variables(parseFormula(this.getFormula()), rules, known, [], tolerant);
  }

  /**
   * Fits on data that the caller reads. `runPass` is called for each pass over it, and returns what it counted.
   * @internal
   */
  async fitInPasses(runPass: (session: FitSession) => Promise<readonly Counts[]>): Promise<RFormulaModel> {
    const session = this.startFit();
    let spec: Spec | undefined;
    while (!spec) spec = session.finalize(await runPass(session));
    return this.modelOf(spec, session.findNotes);
  }

  /** @internal */
  modelOf(spec: Spec, findNotes?: FindNotes): RFormulaModel {
    return RFormulaModel.of(this.uid, this.params, spec, findNotes);
  }

  #set<Name extends keyof RFormulaParams>(name: Name, value: RFormulaParams[Name]): this {
    this.params = this.params.set(name, value);
    return this;
  }
}
