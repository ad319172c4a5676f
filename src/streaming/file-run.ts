// One run from files through a model, in up to three passes that all threads share:
//
//     parse     CSV only: types are found, and the cells go to the spill as numbers and codes
//     count     to fit: reads the columns that have something to count, and spills them too
//     convert   reads the other columns, takes the rest from the spill, and makes the output's bytes
//
// So each byte of input is decoded once. This thread hands out the parts, merges the counts and writes the pieces in
// order, and between those it works like any worker.
import { tmpdir } from 'node:os';
import { Schema } from 'apache-arrow';
import { RFormulaError } from '../errors.js';
import type { Fitting } from '../fit/fitting.js';
import type { Counts } from '../fit/survey.js';
import { schemaStream } from '../io/arrow/streams.js';
import type { Chunk, Reading } from '../io/format.js';
import type { SourceFile } from '../io/host.js';
import { nodeHost } from '../io/node-host.js';
import type { Part } from '../io/parts/part.js';
import { Spill } from '../io/parts/spill.js';
import { onceEach } from '../io/read.js';
import type { ReadOptions } from '../io/read-options.js';
import { cancelAll } from '../io/sources.js';
import type { Selection } from '../io/table.js';
import { scanInBlocks } from '../io/text/csv-block-scan.js';
import { type Target, withSink } from '../io/write/node-sinks.js';
import type { Piece } from '../io/write/output.js';
import { fileKernelModule } from '../kernel/file-kernel.js';
import { frameOfSchema } from '../ml/output-columns.js';
import type { RFormula } from '../ml/rformula.js';
import type { RFormulaModel } from '../ml/rformula-model.js';
import { unlessAborted } from '../parallel/in-order.js';
import { nodeSpawn } from '../parallel/node-threads.js';
import { SharedJob, type TaskJob } from '../parallel/shared-job.js';
import { WorkerSet } from '../parallel/worker-set.js';
import { type Conversion, Converter, evenRanges } from './converter.js';
import { noteDoubtfulLevels } from './doubtful-levels.js';
import { type Input, type InputFiles, inputForFormula, inputForModel } from './inputs.js';
import {
  ConvertJob,
  type ConvertSetup,
  type ConvertTask,
  CountJob,
  type CountSetup,
  counterFor,
  type FILE_JOBS,
  ParseJob,
  type Timing,
} from './jobs.js';
import type { ModelParts } from './model-parts.js';
import { noteLosses } from './output-notes.js';
import { Skips } from './skips.js';
import { StreamCopies } from './stream-copies.js';
import { forWorker, MAX_TASKS_TOGETHER, type RowsTask, rowsOf, staysWithLast } from './tasks.js';
import { defaultThreads } from './thread-count.js';

export type Activity = 'Scanning' | 'Reading' | 'Fitting' | 'Encoding' | 'Scoring';

export interface RunOptions extends ReadOptions {
  readonly threads?: number;
  readonly signal?: AbortSignal;
  /** Hears the source rows that a pass has done. The total is undefined until some pass has seen them all. */
  readonly onPass?: (activity: Activity, rowsDone: number, total: number | undefined) => void;
  /** Where temporary files go; by default the system's folder for them. */
  readonly temporaryFolder?: string;
}

/** What the last pass has written. */
export interface Written {
  readonly rows: number;
  /** The count of values in the matrix. */
  readonly stored: number;
  readonly skips: Skips;
}

/** A part leaves large buffers but few objects, and the buffers are freed only when this space is full. */
const WORKER_LIMITS = { maxYoungGenerationSizeMb: 6 };
/** A task's counts are a few bytes, so a thread may get far ahead of a slow one. Its output is megabytes. */
const SMALL_RESULTS_PER_THREAD = 16;
const OUTPUTS_PER_THREAD = MAX_TASKS_TOGETHER + 1;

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
  /** The rows of the last pass. */
  rowsRead = 0;
  /** The time that went to reading. Where threads did both, it is their share of the time that passed. */
  readingMs = 0;
  private threads: number;
  private readonly workers = new WorkerSet(nodeSpawn(WORKER_LIMITS));
  private readonly spill: Spill;
  private readonly copies: StreamCopies;
  private readonly note: (text: string) => void;
  /** What counting has spilled of each part. */
  private readonly spilled: Part['spilled'][] = [];

  constructor(
    private files: readonly SourceFile[],
    private readonly options: RunOptions,
  ) {
    const { threads, temporaryFolder = tmpdir(), signal, onNote } = options;
    this.threads = threads ?? defaultThreads(this.inputBytes);
    // They start while the files are opened.
    this.workers.connect(this.threads - 1);
    this.spill = Spill.create(temporaryFolder);
    this.copies = new StreamCopies(temporaryFolder, signal);
    this.note = onceEach(onNote);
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
    formula.meet(frameOfSchema(input.selection.schema));
    return input;
  }

  /** @param willWrite says whether `write` follows, for which the decoded columns are then kept. */
  async fit(formula: RFormula, { selection }: Input, willWrite: boolean): Promise<RFormulaModel> {
    const model = await formula.fitInPasses(async (fitting) => {
      const counts = await this.count(formula, fitting, selection, willWrite);
      if (this.rowsRead === 0) throw this.noRows();
      // A pass that needs no cell reads no row.
      const counted = counts.reduce((sum, { rows }) => sum + rows, 0);
      return counts.with(0, { ...counts[0], rows: counts[0].rows + this.rowsRead - counted });
    });
    if (this.options.onNote) noteDoubtfulLevels(model.encoder.spec, this.rowsRead, this.note);
    return model;
  }

  async write(model: ModelParts, input: Input, options: Omit<Conversion, 'kept'>, target: Target): Promise<Written> {
    const { formula, predictor } = model;
    const { selection, kept } = input;
    const conversion = { ...options, kept };
    const converter = new Converter(model, selection.schema, conversion);
    noteLosses(conversion.format, converter.shape, this.note);
    const job = this.share(
      'convert',
      new ConvertJob(this.spill, converter),
      (): ConvertSetup => ({
        spill: this.spill.handle,
        params: formula.params.all(),
        spec: formula.encoder.spec,
        predictor: predictor?.toJSON(),
        schema: schemaStream(selection.schema, true),
        conversion,
      }),
    );
    const written = { rows: 0, stored: 0, skips: new Skips() };
    const buffers: SharedArrayBuffer[] = [];
    async function* tasks(parts: AsyncIterable<RowsTask>): AsyncGenerator<ConvertTask> {
      for await (const part of parts)
        for (const [start, rows] of evenRanges(part.rows, converter.taskRows))
          yield { ...part, start, rows, buffer: buffers.pop() };
    }
    const results = job.results(tasks(this.tasks(selection, selection.schema)), {
      resultsPerThread: OUTPUTS_PER_THREAD,
      signal: this.options.signal,
      forWorker,
      staysWithLast,
    });
    const tracked = this.tracked(predictor ? 'Scoring' : 'Encoding', selection, results);
    async function* pieces(): AsyncGenerator<Piece> {
      for await (const [, result] of tracked) {
        written.rows += result.rows;
        written.stored += result.stored;
        written.skips.add(result.skips);
        yield* result.pieces;
        buffers.push(result.buffer);
      }
    }
    try {
      const { format, shape } = converter;
      await withSink(target, this.spill, this.threads, (sink) => format.write(pieces(), sink, shape, nodeHost));
    } finally {
      await job.release();
    }
    return written;
  }

  /** All the rows, in memory, for work that passes over them many times. */
  async readAll({ selection }: Input): Promise<Chunk[]> {
    const chunks = [];
    for await (const chunk of selection.chunks()) {
      chunks.push(chunk);
      this.rowsRead += chunk.batch.numRows;
      this.options.onPass?.('Reading', this.rowsRead, selection.rows);
    }
    if (this.rowsRead === 0) throw this.noRows();
    return chunks;
  }

  async close(): Promise<void> {
    await this.workers.close(new Error('The work is over.'));
    // A stream that is still open would keep the process waiting. One that is stalled may never answer.
    void cancelAll(this.files);
    this.spill.close();
    this.copies.close();
  }

  private noRows(): RFormulaError {
    const where = this.files.length === 1 ? this.files[0].bytes.name : 'the files';
    return new RFormulaError('BAD_FILE', `There are no rows in ${where}, so there is nothing to fit.`);
  }

  private get inputBytes(): number {
    return this.files.reduce((sum, { bytes }) => sum + (bytes.stored?.size ?? 0), 0);
  }

  private async open(choose: (files: InputFiles) => Promise<Input>): Promise<Input> {
    const started = performance.now();
    const { threads, signal, onPass, temporaryFolder, columns, onNote, ...given } = this.options;
    this.threads = threads ?? defaultThreads(this.inputBytes);
    let parsing:
      | { local: ParseJob; shared: SharedJob<Parameters<ParseJob['run']>[0], ReturnType<ParseJob['run']>> }
      | undefined;
    const scanCsv: Reading['scanCsv'] = (request, reading) => {
      if (!parsing) {
        const local = new ParseJob(this.spill);
        parsing = { local, shared: this.share('parse', local, () => this.spill.handle) };
      }
      const { local, shared } = parsing;
      return scanInBlocks(request, reading, {
        parseAll: (tasks) => shared.results(tasks, { resultsPerThread: SMALL_RESULTS_PER_THREAD, signal }),
        parseHere: (task) => local.parser.parse(task),
      });
    };
    const onSurvey = (rows: number): void => {
      signal?.throwIfAborted();
      onPass?.('Scanning', rows, undefined);
    };
    const reading = { ...given, host: nodeHost, note: this.note, onSurvey, scanCsv, spill: this.spill };
    try {
      const input = await unlessAborted(choose({ files: this.files, reading, columns }), signal);
      const { rows = 0, schema } = input.selection;
      this.threads = threads ?? defaultThreads(this.inputBytes, rows * schema.fields.length);
      return input;
    } finally {
      await parsing?.shared.release();
      this.readingMs += performance.now() - started;
    }
  }

  /** Reads only the columns that have something to count. */
  private async count(formula: RFormula, fitting: Fitting, selection: Selection, spills: boolean): Promise<Counts[]> {
    const counter = counterFor(fitting, selection.schema);
    const names = new Set(counter.columnsToRead());
    const read = new Schema(selection.schema.fields.filter(({ name }) => names.has(name)));
    if (names.size === 0 && selection.rows !== undefined) {
      this.rowsRead = selection.rows;
      return counter.finish();
    }
    const job = this.share(
      'count',
      new CountJob(this.spill, counter, read, spills),
      (): CountSetup => ({
        spill: this.spill.handle,
        params: formula.params.all(),
        learned: fitting.learned,
        all: schemaStream(selection.schema, true),
        read: schemaStream(read, true),
        spills,
      }),
    );
    try {
      const options = {
        resultsPerThread: SMALL_RESULTS_PER_THREAD,
        signal: this.options.signal,
        forWorker,
        staysWithLast,
      };
      const results = job.results(this.tasks(selection, read), options);
      for await (const [{ index }, { spilled }] of this.tracked('Fitting', selection, results))
        this.spilled[index] = spilled;
      // The workers sort their levels while this thread sorts its own.
      const others = job.callWorkers<Counts[]>('finish');
      others.catch(() => {});
      return [...counter.finish(), ...(await others).flat()];
    } finally {
      await job.release();
    }
  }

  private share<Argument, Result>(
    kind: keyof typeof FILE_JOBS,
    local: TaskJob<Argument, Result>,
    setup: () => unknown,
  ): SharedJob<Argument, Result> {
    // Workers are sent the compiled kernel, which must be the one that reads files.
    if (this.threads > 1) fileKernelModule();
    const onLoss = ({ message }: Error): void => this.note(`The work goes on with fewer threads. ${message}`);
    return new SharedJob(local, this.workers.connect(this.threads - 1), kind, setup, onLoss);
  }

  /** A task for each part or chunk of the input. */
  private async *tasks(selection: Selection, read: Schema): AsyncGenerator<RowsTask> {
    let [index, firstRow] = [0, 0];
    let asked = performance.now();
    for await (const found of selection.parts(read)) {
      if (this.threads === 1) this.readingMs += performance.now() - asked;
      const [rows, spilled] = [rowsOf(found), this.spilled[index]];
      const source = spilled ? { ...found, spilled } : found;
      if (rows > 0) yield { source, index: index++, firstRow, start: 0, rows };
      firstRow += rows;
      asked = performance.now();
    }
  }

  /** Passes a pass's results on, and keeps the count of rows, the progress and the time. */
  private async *tracked<Done extends [RowsTask, Timing]>(
    activity: Activity,
    { rows }: Selection,
    results: AsyncIterable<Done>,
  ): AsyncGenerator<Done> {
    const total = rows ?? (this.rowsRead || undefined);
    this.rowsRead = 0;
    for await (const done of results) {
      this.rowsRead += done[0].rows;
      this.readingMs += done[1].readingMs / this.threads;
      yield done;
      this.options.onPass?.(activity, this.rowsRead, total);
    }
  }
}
