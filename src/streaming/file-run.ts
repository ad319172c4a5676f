// One run from files through a model, in up to three passes that all threads share:
//
//     parse     CSV only: types are found, and the cells go to the spill as numbers and codes
//     count     to fit: reads the columns that have something to count, and spills them too
//     convert   reads the other columns, takes the rest from the spill, and makes the output's bytes
//     score     in place of convert, to measure a model: reads in the same way, and adds up the metrics
//     regress   in place of convert, for `lm` and `glm`: reads in the same way once, and then passes over the spill
//
// The spill is temporary storage that all threads can read, so each byte of input is decoded only once. The calling
// thread hands out the parts of the input, merges the counts and writes the encoded batches in order. In between, it
// runs tasks like any worker.
import { tmpdir } from 'node:os';
import { RFormulaError } from '../errors.js';
import type { LocatedBatch } from '../io/format.js';
import type { SourceFile } from '../io/host.js';
import { nodeHost } from '../io/node-host.js';
import { Spill } from '../io/parts/spill.js';
import { onceEach } from '../io/read.js';
import type { ReadOptions } from '../io/read-options.js';
import { cancelAll } from '../io/sources.js';
import type { Target } from '../io/write/node-sinks.js';
import { givenLabelColumn } from '../ml/evaluate.js';
import type { Holdout } from '../ml/random-split.js';
import type { Model } from '../ml/stage.js';
import { unlessAborted } from '../parallel/in-order.js';
import type { GlmModel } from '../stages/glm/model.js';
import type { Settings } from '../stages/glm/options.js';
import { regressionSteps } from '../stages/glm/regress.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaModel } from '../stages/rformula/model.js';
import type { OutputSettings } from './batch-writer.js';
import { convertPass, type WriteTotals } from './convert-pass.js';
import { countPass } from './count-pass.js';
import { type Input, type InputFiles, inputForFormula, inputForModel } from './inputs.js';
import { noteModel } from './model-notes.js';
import type { ModelRun } from './model-run.js';
import { withParsePass } from './parse-pass.js';
import { PassContext, type PassOptions } from './pass-context.js';
import { regressionPasses } from './regression-passes.js';
import { type Evaluation, scorePass } from './score-pass.js';
import type { SkipCounter } from './skip-counter.js';
import { StreamCopies } from './stream-copies.js';
import { defaultThreads } from './thread-count.js';

/** How to read the input files, and which resources the run may use. */
export interface RunOptions extends ReadOptions, PassOptions {
  /** The number of threads, including the calling one. By default `defaultThreads` chooses it. */
  readonly threads?: number;
  /** Where temporary files go; by default the system's folder for them. */
  readonly temporaryFolder?: string;
  /** Whether kept columns go to an output that tells booleans and numbers from text. */
  readonly keepsTypes?: boolean;
}

/** Calls `work` with a new FileRun, and stops its threads and frees its temporary files even if `work` fails. */
export async function withFileRun<T>(
  files: readonly SourceFile[],
  options: RunOptions,
  work: (run: FileRun) => Promise<T>,
): Promise<T> {
  const run = new FileRun(files, options);
  try {
    options.signal?.throwIfAborted();
    return await work(run);
  } finally {
    await run.close();
  }
}

/** The steps of a run: open the input, fit if needed, then write. Create one with `withFileRun`. */
export class FileRun {
  private readonly context: PassContext;
  private readonly copies: StreamCopies;

  constructor(
    private files: readonly SourceFile[],
    private readonly options: RunOptions,
  ) {
    const { temporaryFolder = tmpdir(), signal, onNote } = options;
    this.context = new PassContext(Spill.create(temporaryFolder), options, onceEach(onNote));
    this.copies = new StreamCopies(temporaryFolder, signal);
  }

  /** The number of input rows that the latest pass has read. */
  get rowsRead(): number {
    return this.context.rowsRead;
  }

  /** The time spent opening and decoding the input so far. */
  get readingMs(): number {
    return this.context.readingMs;
  }

  /** Replaces each stream with a temporary copy, which can be read more than once. */
  async copyStreams(): Promise<void> {
    this.files = await this.copies.repeatable(this.files);
  }

  /** Opens the input to fit a formula. Fitting reads it more than once, so streams are first copied to files. */
  async openForFormula(formula: RFormula, keep?: readonly string[], weights?: string): Promise<Input> {
    await this.copyStreams();
    const input = await this.open((files) => inputForFormula(files, formula, keep, weights));
    if (input.selection.rows === 0) throw this.noRowsError();
    return input;
  }

  /** Opens the input for a model. One pass is enough, so a stream is read as it comes. */
  openForModel(run: ModelRun, keep?: readonly string[]): Promise<Input> {
    return this.open((files) => inputForModel(files, run, keep));
  }

  /** Opens the input to measure a model, which takes its response or its label column too. */
  openForEvaluation(stages: readonly Model[]): Promise<Input> {
    return this.openForModel({ stages, output: 'features', labelCol: givenLabelColumn(stages) });
  }

  /** Limits the fits and evaluations that follow to one side of a split. */
  useHoldout(holdout: Holdout | undefined): void {
    this.context.holdout = holdout;
  }

  /** Measures a model on the input. Its stages come from `planEvaluation`. */
  evaluate(stages: readonly Model[], { selection }: Input): Promise<Evaluation> {
    return scorePass(this.context, stages, selection);
  }

  /**
   * Fits the formula to the input.
   * @param willWrite says whether another pass follows, such as `write`. If so, the decoded columns are kept for it.
   */
  async fit(formula: RFormula, { selection }: Input, willWrite: boolean): Promise<RFormulaModel> {
    const model = await formula.fitInPasses(async (session) => {
      const counts = await countPass(this.context, formula, session, selection, willWrite);
      if (this.rowsRead === 0) throw this.noRowsError();
      return counts;
    });
    if (this.options.onNote) noteModel(model, this.context.note);
    return model;
  }

  /** Fits `lm` or `glm` to the input, whose formula `fit` has fitted. */
  async regress(
    settings: Settings,
    formula: RFormulaModel,
    { selection }: Input,
  ): Promise<{ model: GlmModel; skips: SkipCounter }> {
    const { result, skips } = await regressionPasses(this.context, regressionSteps(settings, formula), selection);
    return { model: result, skips };
  }

  /** Runs the input through the model, and writes the result to `target`. */
  write(
    run: ModelRun,
    { withKept }: Input,
    options: Omit<OutputSettings, 'kept'>,
    target: Target,
  ): Promise<WriteTotals> {
    return convertPass(this.context, run, withKept, { ...options, kept: withKept.kept }, target);
  }

  /** Reads all the rows into memory, for work such as training that passes over them many times. */
  async readAll({ selection }: Input): Promise<LocatedBatch[]> {
    const chunks = [];
    let rows = 0;
    for await (const chunk of selection.chunks()) {
      chunks.push(chunk);
      rows += chunk.batch.numRows;
      this.options.onPass?.('Reading', rows, selection.rows);
    }
    if (rows === 0) throw this.noRowsError();
    return chunks;
  }

  async close(): Promise<void> {
    await this.context.close();
    // An open stream would keep the process alive. This is not awaited, as a stalled stream may never answer.
    void cancelAll(this.files);
    this.copies.close();
  }

  private noRowsError(): RFormulaError {
    const where = this.files.length === 1 ? this.files[0].bytes.name : 'the files';
    return new RFormulaError('BAD_FILE', `There are no rows in ${where}, so there is nothing to fit.`);
  }

  /** Starts the workers and opens the files with `openInput`, which runs the parse pass if there is CSV. */
  private async open(openInput: (files: InputFiles) => Promise<Input>): Promise<Input> {
    const started = performance.now();
    const { context, files } = this;
    const { threads, signal, onPass, temporaryFolder, columns, onNote, ...readOptions } = this.options;
    const bytes = files.reduce((sum, file) => sum + (file.bytes.stored?.size ?? 0), 0);
    context.useThreads(threads ?? defaultThreads(bytes));
    const onScanProgress = (rows: number): void => {
      signal?.throwIfAborted();
      onPass?.('Scanning', rows, undefined);
    };
    const reading = { ...readOptions, host: nodeHost, note: context.note, spill: context.spill, onScanProgress };
    const input = await withParsePass(context, (scanCsv) =>
      unlessAborted(openInput({ files, reading: { ...reading, scanCsv }, columns }), signal),
    );
    const { rows = 0, schema } = input.selection;
    context.useThreads(threads ?? defaultThreads(bytes, rows * schema.fields.length));
    context.readingMs += performance.now() - started;
    return input;
  }
}
