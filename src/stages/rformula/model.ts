import type { Schema, Table } from 'apache-arrow';
import type { Batches, Data, Frame } from '../../columns/frame.js';
import type { Layout, MatrixFor } from '../../columns/matrix.js';
import { isRow } from '../../columns/plain-frames.js';
import { toFrame } from '../../columns/to-frame.js';
import { encodeBatches } from '../../encode/batches.js';
import { Encoder } from '../../encode/encoder.js';
import { type BatchOptions, checkBatchOptions, checkEncodeOptions, type EncodeOptions } from '../../encode/options.js';
import { RowEncoder } from '../../encode/row-encoder.js';
import { formatCount, LIMITS, quote, RFormulaError } from '../../errors.js';
import type { FindNotes } from '../../fit/notes.js';
import { classValues, type Spec } from '../../fit/spec.js';
import { suggest } from '../../formula/suggest.js';
import type { Dtype, Values } from '../../kernel/output-window.js';
import type { ColumnUse } from '../../ml/column-use.js';
import { inputsOf, type ModelInput } from '../../ml/inputs.js';
import type { Params } from '../../ml/params.js';
import type { PipelineRow, RowResult } from '../../ml/pipeline-row.js';
import { frameOfSchema } from '../../ml/schema-frame.js';
import { featureNames } from '../../plan/features.js';
import { formulaColumnUse } from './column-use.js';
import { InputInference } from './input-inference.js';
import { sameNameNotes } from './name-notes.js';
import type { TransformOptions } from './output.js';
import { FormulaOutput } from './output.js';
import { HasFormulaParams, type RFormulaParams, savedFormula } from './params.js';
import { formulaRowTransform } from './row-transform.js';

/** A term of a fitted formula. Its features are the columns from `start` up to but not including `end`. */
export interface TermInfo {
  /** Such as `'country:hour'`. */
  readonly name: string;
  /** The columns or calls that it multiplies. */
  readonly factors: readonly string[];
  readonly start: number;
  readonly end: number;
}

/** What is built from an encoder on first use. */
interface Cache {
  readonly encoder: Encoder;
  output?: FormulaOutput;
  rowEncoder?: RowEncoder;
  rowTransform?: (row: PipelineRow) => RowResult;
  terms?: readonly TermInfo[];
  featureNames?: readonly string[];
}

/**
 * A fitted formula, from `RFormula.fit` or from `load`. It is immutable, and holds nothing that needs to be freed.
 *
 * @example
 * const table = model.transform(data); // Arrow, with the columns `features` and `label` added
 * const matrix = model.encode(data, { layout: 'csr' }); // typed arrays
 * const features = model.encodeRow({ country: 'US', hour: 18 });
 */
export class RFormulaModel extends HasFormulaParams {
  readonly kind = 'RFormulaModel';
  readonly uid: string;
  /** Whether the formula has an intercept. Only in dialect `r` is there a column for it: the first, which is in no term. */
  readonly hasIntercept: boolean;
  /** The classes of an indexed label in index order, without `__unknown`. */
  readonly labels: readonly (string | number | boolean)[] | undefined;
  readonly #params: Params<RFormulaParams>;
  readonly #inference: InputInference;
  readonly #findNotes: FindNotes | undefined;
  #notes: readonly string[] | undefined;
  #lastCache: Cache;

  private constructor(uid: string, params: Params<RFormulaParams>, spec: Spec, findNotes?: FindNotes) {
    super();
    this.uid = uid;
    this.#params = params;
    this.#findNotes = findNotes;
    const encoder = new Encoder(spec, this.getHandleInvalid(), this.getFormula());
    this.#inference = new InputInference(encoder);
    this.#lastCache = { encoder };
    this.hasIntercept = spec.hasIntercept;
    this.labels = spec.label && Object.freeze(classValues(spec.label));
    Object.freeze(this);
  }

  /** @internal */
  static of(uid: string, params: Params<RFormulaParams>, spec: Spec, findNotes?: FindNotes): RFormulaModel {
    return new RFormulaModel(uid, params, spec, findNotes);
  }

  /** @internal */
  get params(): Params<RFormulaParams> {
    return this.#params;
  }

  /** @internal */
  get encoder(): Encoder {
    return this.#inference.encoder;
  }

  /** @internal */
  get columnUse(): ColumnUse {
    return formulaColumnUse(this.encoder, this.#params.all());
  }

  /** @internal */
  get output(): FormulaOutput {
    this.#cache.output ??= new FormulaOutput(this.encoder, this);
    return this.#cache.output;
  }

  /**
   * The encoder to use on this data. `InputInference` explains why that of a model from Spark depends on it.
   * @internal
   */
  encoderFor(frame: Frame): Encoder {
    return this.#inference.encoderFor(frame);
  }

  get #cache(): Cache {
    const { encoder } = this.#inference;
    if (this.#lastCache.encoder !== encoder) this.#lastCache = { encoder };
    return this.#lastCache;
  }

  /** The length of a feature vector. */
  get numFeatures(): number {
    return this.encoder.plan.width;
  }

  /**
   * The columns that the features read, in order of first mention, each with the type that it had at fit.
   *
   * @example
   * new RFormula('y ~ log(x) + country').fit(table).inputs;
   * // [{ name: 'x', type: 'number' }, { name: 'country', type: 'string' }]
   */
  get inputs(): readonly ModelInput[] {
    return inputsOf(this.columnUse);
  }

  /** What fit noticed that is legal but probably a mistake, each with its remedy. Notes are not saved. */
  get notes(): readonly string[] {
    this.#notes ??= Object.freeze(this.#findNotes ? [...this.#findNotes(), ...sameNameNotes(this)] : []);
    return this.#notes;
  }

  /** The terms in order, each with the range of its features. */
  get terms(): readonly TermInfo[] {
    const { spec, plan } = this.encoder;
    this.#cache.terms ??= Object.freeze(
      spec.terms.map((term, index) => {
        const factors = Object.freeze(term.factors.map((factor) => spec.factors[factor].name));
        return Object.freeze({ name: factors.join(':'), factors, ...plan.terms[index] });
      }),
    );
    return this.#cache.terms;
  }

  /** Spark's or R's name for each feature. They are built on first use. */
  get featureNames(): readonly string[] {
    if (this.numFeatures > LIMITS.featureNames) {
      const message = `There are ${formatCount(this.numFeatures)} features, and at most ${formatCount(LIMITS.featureNames)} can be named. Use terms and levels to tell what a column is.`;
      throw new RFormulaError('LIMIT', message);
    }
    this.#cache.featureNames ??= Object.freeze(featureNames(this.encoder.spec, this.encoder.mode));
    return this.#cache.featureNames;
  }

  /** The levels of a string factor in column order, with the dropped one and without `__unknown`. */
  levels(factor: string): readonly string[] {
    const { factors } = this.encoder.spec;
    const found = factors.find(({ name }) => name === factor);
    if (found?.type === 'string') return Object.freeze(found.levels);
    if (found)
      throw new RFormulaError('COLUMN_TYPE', `${quote(factor)} is not a string, so it has no levels.`, {
        column: factor,
      });
    const advice = suggest(
      String(factor),
      factors.map(({ name }) => name),
    );
    throw new RFormulaError('COLUMN_NOT_FOUND', `No term has the factor ${quote(factor)}.${advice}`, {
      column: factor,
    });
  }

  /** The schema that `transform` gives for data of this schema. */
  transformSchema(schema: Schema, options?: TransformOptions): Schema {
    this.encoderFor(frameOfSchema(schema));
    return this.output.schema(schema, options);
  }

  /** Returns a table of the input's columns, then the features, the label if the data has the response, and any offset. */
  transform(data: Data, options?: TransformOptions): Table {
    const frame = toFrame(data);
    this.encoderFor(frame);
    return this.output.table(frame, options);
  }

  /** Returns the features and the label as typed arrays: dense by default, or sparse with `layout: 'csr'` or `'csc'`. */
  encode<L extends Layout = 'dense', D extends Dtype = 'float64', LD extends Dtype = 'float64'>(
    data: Data,
    options?: EncodeOptions<L, D, LD>,
  ): MatrixFor<L, D, LD> {
    checkEncodeOptions(options);
    const frame = toFrame(data);
    const encoder = this.encoderFor(frame);
    return encoder.encode(encoder.binder().bind(frame), 0, frame.numRows, options) as MatrixFor<L, D, LD>;
  }

  /** Encodes any number of rows in bounded memory. A batch whose rows were all skipped is left out. */
  encodeBatches<L extends Layout = 'dense', D extends Dtype = 'float64', LD extends Dtype = 'float64'>(
    batches: Batches,
    options?: EncodeOptions<L, D, LD> & BatchOptions,
  ): AsyncIterable<MatrixFor<L, D, LD>> {
    checkBatchOptions(options);
    return encodeBatches((frame) => this.encoderFor(frame), batches, { ...options }) as AsyncIterable<
      MatrixFor<L, D, LD>
    >;
  }

  /** Writes the features of one row to `out`, of `numFeatures` values, rounded to float32. Null if the row is skipped. */
  encodeRow(row: object, out: Float32Array): Float32Array | null;
  /** Returns the features of one row, or null if it is skipped. They go into `out`, of `numFeatures` values, if given. */
  encodeRow(row: object, out?: Float64Array): Float64Array | null;
  encodeRow(row: object, out?: Values): Values | null {
    if (this.#inference.isPending && isRow(row)) this.encoderFor(toFrame([row]));
    const cache = this.#cache;
    cache.rowEncoder ??= new RowEncoder(cache.encoder);
    return cache.rowEncoder.encode(row, out);
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    // Only a table has the metadata from which a model from Spark infers its inputs.
    if (this.#inference.isPending) return 'fallback';
    const cache = this.#cache;
    cache.rowTransform ??= formulaRowTransform(cache.encoder, this.getFeaturesCol());
    return cache.rowTransform(row);
  }

  /** A model with the same uid. `extra` can rename the output columns, or swap `'error'` and `'skip'`. */
  copy(extra?: Partial<RFormulaParams>): RFormulaModel {
    const params = this.#params.with(extra);
    const fixed = (
      ['formula', 'forceIndexLabel', 'stringIndexerOrderType', 'dialect', 'dictionaryAsFactor'] as const
    ).find((name) => params.get(name) !== this.#params.get(name));
    const widthChanges = (params.get('handleInvalid') === 'keep') !== (this.getHandleInvalid() === 'keep');
    if (fixed || widthChanges) {
      const change = fixed ?? 'handleInvalid to or from "keep"';
      throw new RFormulaError(
        'INVALID_PARAM',
        `Changing ${change} changes what is learned. Set it on the RFormula, and fit again.`,
      );
    }
    return new RFormulaModel(this.uid, params, this.encoder.spec, this.#findNotes);
  }

  override toString(): string {
    return `RFormulaModel: uid=${this.uid}, formula = ${this.getFormula()}, numFeatures=${this.numFeatures}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedFormula(this, { spec: structuredClone(this.encoder.spec) });
  }
}
