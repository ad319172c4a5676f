// One run from files through a model, in up to three passes that all threads share:
//
//     parse     CSV only: types are found, and the cells go to the spill as numbers and codes
//     count     to fit: reads the columns that have something to count, and spills them too
//     convert   reads the other columns, takes the rest from the spill, and makes the output's bytes
//
// So each byte of input is decoded once. This thread hands out the parts, merges the counts and writes the pieces in
// order, and between those it works like any worker.
import { tmpdir } from 'node:os';
import { RFormulaError } from '../errors.js';
import type { Chunk } from '../io/format.js';
import type { SourceFile } from '../io/host.js';
import { nodeHost } from '../io/node-host.js';
import { Spill } from '../io/parts/spill.js';
import { onceEach } from '../io/read.js';
import type { ReadOptions } from '../io/read-options.js';
import { cancelAll } from '../io/sources.js';
import type { Target } from '../io/write/node-sinks.js';
import { frameOfSchema } from '../ml/schema-frame.js';
import { unlessAborted } from '../parallel/in-order.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaModel } from '../stages/rformula/model.js';
import { convertPass, type Written } from './convert-pass.js';
import type { Conversion } from './converter.js';
import { countPass } from './count-pass.js';
import { noteDoubtfulLevels } from './doubtful-levels.js';
import { type Input, type InputFiles, inputForFormula, inputForModel } from './inputs.js';
import type { ModelParts } from './model-parts.js';
import { withParsePass } from './parse-pass.js';
import { Passes, type PassOptions } from './passes.js';
import { StreamCopies } from './stream-copies.js';
import { defaultThreads } from './thread-count.js';

export interface RunOptions extends ReadOptions, PassOptions {
  readonly threads?: number;
  /** Where temporary files go; by default the system's folder for them. */
  readonly temporaryFolder?: string;
}

/** Runs `work`, and then stops the threads and frees the temporary files, however it ends. */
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

export class FileRun {
  private readonly passes: Passes;
  private readonly copies: StreamCopies;

  constructor(
    private files: readonly SourceFile[],
    private readonly options: RunOptions,
  ) {
    const { temporaryFolder = tmpdir(), signal, onNote } = options;
    this.passes = new Passes(Spill.create(temporaryFolder), options, onceEach(onNote));
    this.copies = new StreamCopies(temporaryFolder, signal);
  }

  /** The rows of the last pass. */
  get rowsRead(): number {
    return this.passes.rowsRead;
  }

  get readingMs(): number {
    return this.passes.readingMs;
  }

  /** Opens the input for a formula, which reads it more than once. */
  async openForFormula(formula: RFormula, keep?: readonly string[]): Promise<Input> {
    this.files = await this.copies.repeatable(this.files);
    const input = await this.open((files) => inputForFormula(files, formula, keep));
    if (input.selection.rows === 0) throw this.noRows();
    return input;
  }

  /** Opens the input for a model. One pass is enough, so a stream is read as it comes. */
  async openForModel({ formula, predictor }: ModelParts, keep?: readonly string[]): Promise<Input> {
    const input = await this.open((files) => inputForModel(files, formula, { keep, withResponse: !predictor }));
    formula.encoderFor(frameOfSchema(input.selection.schema));
    return input;
  }

  /** @param willWrite says whether `write` follows, for which the decoded columns are then kept. */
  async fit(formula: RFormula, { selection }: Input, willWrite: boolean): Promise<RFormulaModel> {
    const model = await formula.fitInPasses(async (fitting) => {
      const counts = await countPass(this.passes, formula, fitting, selection, willWrite);
      if (this.rowsRead === 0) throw this.noRows();
      return counts;
    });
    if (this.options.onNote) noteDoubtfulLevels(model.encoder.spec, this.rowsRead, this.passes.note);
    return model;
  }

  write(
    model: ModelParts,
    { selection, kept }: Input,
    options: Omit<Conversion, 'kept'>,
    target: Target,
  ): Promise<Written> {
    return convertPass(this.passes, model, selection, { ...options, kept }, target);
  }

  /** All the rows, in memory, for work that passes over them many times. */
  async readAll({ selection }: Input): Promise<Chunk[]> {
    const chunks = [];
    let rows = 0;
    for await (const chunk of selection.chunks()) {
      chunks.push(chunk);
      rows += chunk.batch.numRows;
      this.options.onPass?.('Reading', rows, selection.rows);
    }
    if (rows === 0) throw this.noRows();
    return chunks;
  }

  async close(): Promise<void> {
    await this.passes.close();
    // A stream that is still open would keep the process waiting. One that is stalled may never answer.
    void cancelAll(this.files);
    this.copies.close();
  }

  private noRows(): RFormulaError {
    const where = this.files.length === 1 ? this.files[0].bytes.name : 'the files';
    return new RFormulaError('BAD_FILE', `There are no rows in ${where}, so there is nothing to fit.`);
  }

  private async open(choose: (files: InputFiles) => Promise<Input>): Promise<Input> {
    const started = performance.now();
    const { passes, files } = this;
    const { threads, signal, onPass, temporaryFolder, columns, onNote, ...given } = this.options;
    const bytes = files.reduce((sum, file) => sum + (file.bytes.stored?.size ?? 0), 0);
    passes.useThreads(threads ?? defaultThreads(bytes));
    const onSurvey = (rows: number): void => {
      signal?.throwIfAborted();
      onPass?.('Scanning', rows, undefined);
    };
    const reading = { ...given, host: nodeHost, note: passes.note, spill: passes.spill, onSurvey };
    const input = await withParsePass(passes, (scanCsv) =>
      unlessAborted(choose({ files, reading: { ...reading, scanCsv }, columns }), signal),
    );
    const { rows = 0, schema } = input.selection;
    passes.useThreads(threads ?? defaultThreads(bytes, rows * schema.fields.length));
    passes.readingMs += performance.now() - started;
    return input;
  }
}
