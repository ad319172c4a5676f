// The methods of `WorkerPool`. node-pool.ts and web-pool.ts add how each host starts a worker.
import type { Batches, Data } from '../columns/frame.js';
import type { Layout, MatrixFor } from '../columns/matrix.js';
import { checkOptions, checkValue, rule, SIGNAL, wholeNumberFrom } from '../encode/option-rules.js';
import { type BatchOptions, checkBatchOptions, type EncodeOptions } from '../encode/options.js';
import { RFormulaError } from '../errors.js';
import { clamp } from '../kernel/kernel.js';
import type { Dtype } from '../kernel/output-window.js';
import { classifierPlan, FM_CLASSIFIER_RULES, type FMClassifierOptions } from '../stages/fm/fm-classifier.js';
import { FM_REGRESSOR_RULES, type FMRegressorOptions, regressorPlan } from '../stages/fm/fm-regressor.js';
import type { FormulaFMClassificationModel, FormulaFMRegressionModel } from '../stages/fm/formula-model.js';
import type { GlmModel, LmModel } from '../stages/glm/model.js';
import { type GlmOptions, type RegressionOptions, settingsOf } from '../stages/glm/options.js';
import { RFormula } from '../stages/rformula/estimator.js';
import { RFormulaModel } from '../stages/rformula/model.js';
import type { Connection, Spawn } from './connection.js';
import { encodeOnWorkers } from './encode.js';
import { fitOnWorkers } from './fit.js';
import { regressOnWorkers } from './regress.js';
import type { Workers } from './share-work.js';
import { trainOnWorkers } from './train.js';
import { MAX_WORKERS, WorkerSet } from './worker-set.js';

/** The options of `new WorkerPool`. */
export interface PoolOptions {
  /** The maximum number of workers, from 1 to 256. By default one for each core, up to 8. */
  workers?: number;
  /**
   * In a browser, where the bundle of `rformula/worker` is served. It is needed only with a bundler that does not find
   * workers by itself, such as esbuild. Node has no use for it.
   */
  workerUrl?: string | URL;
}

/** One thread feeds all the workers, and cannot keep more than this many busy. */
const MAX_DEFAULT_WORKERS = 8;

/** All of `WorkerPool` that does not depend on the host. */
export abstract class Pool {
  readonly #size: number;
  readonly #set: WorkerSet;
  readonly #workers: Workers;
  #closed = false;

  /** @internal */
  constructor(options: PoolOptions | undefined, cores: number, spawn: Spawn) {
    const workers = rule(
      `a whole number from 1 to ${MAX_WORKERS}`,
      (value) => wholeNumberFrom(1).accepts(value) && Number(value) <= MAX_WORKERS,
    );
    const workerUrl = rule('a URL', (value) => typeof value === 'string' || value instanceof URL);
    checkOptions(options, { workers, workerUrl });
    this.#size = options?.workers ?? Math.min(cores, MAX_DEFAULT_WORKERS);
    this.#set = new WorkerSet(spawn);
    // The calling thread fits and encodes too, and needs a core of its own.
    const defaultCount = clamp(cores - 1, 1, this.#size);
    this.#workers = { connect: (count = defaultCount) => this.#connect(count) };
  }

  /**
   * Fits a formula, with the same result as `formula.fitBatches(batches)`. The calling thread does the work, and copies
   * batches to workers only while it measures that to be faster. `options.signal` cancels the fit.
   *
   * @example
   * const model = await pool.fit(new RFormula('clicked ~ country * hour'), readBatches('clicks.parquet'));
   */
  async fit(formula: RFormula, batches: Batches, options?: { signal?: AbortSignal }): Promise<RFormulaModel> {
    checkValue(
      'formula',
      formula,
      rule('an RFormula', (value) => value instanceof RFormula),
    );
    checkOptions(options, { signal: SIGNAL });
    return fitOnWorkers(this.#workers, formula.copy(), batches, options?.signal);
  }

  /**
   * Yields the same rows as `model.encodeBatches`, in order, and takes the same options. The calling thread does the
   * work, and copies batches to workers only while it measures that to be faster.
   *
   * @example
   * for await (const matrix of pool.encodeBatches(model, [table], { layout: 'csr' })) console.log(matrix.numRows);
   */
  encodeBatches<L extends Layout = 'dense', D extends Dtype = 'float64', LD extends Dtype = 'float64'>(
    model: RFormulaModel,
    batches: Batches,
    options?: EncodeOptions<L, D, LD> & BatchOptions,
  ): AsyncIterable<MatrixFor<L, D, LD>> {
    checkValue(
      'model',
      model,
      rule('an RFormulaModel', (value) => value instanceof RFormulaModel),
    );
    checkBatchOptions(options);
    return encodeOnWorkers(this.#workers, (frame) => model.encoderFor(frame), batches, { ...options }) as AsyncIterable<
      MatrixFor<L, D, LD>
    >;
  }

  /**
   * Trains like `fmClassifier`, with a share of the rows copied to each worker. The gradient is summed in another
   * order, so the weights can differ from one thread's in their last digits. They are reproducible for the same number
   * of workers. `options.signal` cancels the training.
   *
   * @example
   * const model = await pool.fmClassifier(table, 'clicked ~ user + item', { factorSize: 8, seed: 1 });
   */
  async fmClassifier(
    data: Data,
    formula: string,
    options?: FMClassifierOptions & { signal?: AbortSignal },
  ): Promise<FormulaFMClassificationModel> {
    checkOptions(options, { ...FM_CLASSIFIER_RULES, signal: SIGNAL });
    const { signal, ...own } = { ...options };
    return trainOnWorkers(this.#connect(), data, (frame) => classifierPlan(frame, formula, own), signal);
  }

  /**
   * Trains like `fmRegressor`, in the way of this pool's `fmClassifier`.
   *
   * @example
   * const model = await pool.fmRegressor(table, 'rating ~ user + item', { stepSize: 0.05 });
   */
  async fmRegressor(
    data: Data,
    formula: string,
    options?: FMRegressorOptions & { signal?: AbortSignal },
  ): Promise<FormulaFMRegressionModel> {
    checkOptions(options, { ...FM_REGRESSOR_RULES, signal: SIGNAL });
    const { signal, ...own } = { ...options };
    return trainOnWorkers(this.#connect(), data, (frame) => regressorPlan(frame, formula, own), signal);
  }

  /**
   * Fits like `lm`, with a share of the rows copied to each worker. Sums are taken in another order, so the last digits
   * can differ from one thread's. `options.signal` cancels the fit.
   *
   * @example
   * const model = await pool.lm(table, 'price ~ rooms * city');
   */
  async lm(data: Data, formula: string, options?: RegressionOptions & { signal?: AbortSignal }): Promise<LmModel> {
    const settings = settingsOf('lm', formula, options, { signal: SIGNAL });
    return regressOnWorkers(this.#connect(), data, settings, options?.signal) as Promise<LmModel>;
  }

  /**
   * Fits like `glm`, in the manner of `pool.lm`.
   *
   * @example
   * const model = await pool.glm(table, 'clicked ~ country * hour', { family: 'binomial' });
   */
  async glm(data: Data, formula: string, options?: GlmOptions & { signal?: AbortSignal }): Promise<GlmModel> {
    const settings = settingsOf('glm', formula, options, { signal: SIGNAL });
    return regressOnWorkers(this.#connect(), data, settings, options?.signal);
  }

  /**
   * Stops the workers. Work that is under way is rejected, and so is any later work.
   *
   * @example
   * const model = await pool.fit(formula, [table]).finally(() => pool.close());
   */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#set.close(closedError());
  }

  /** Workers start on first use, and one that has died is replaced for the next job. */
  #connect(count = this.#size): readonly Connection[] {
    if (this.#closed) throw closedError();
    return this.#set.connect(count);
  }
}

function closedError(): RFormulaError {
  return new RFormulaError('INVALID_PARAM', 'The WorkerPool has been closed. Make a new one.');
}
