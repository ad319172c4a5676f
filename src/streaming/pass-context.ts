// The state that the passes of one run share: its threads, its spill (temporary storage), and its totals of rows
// and time.
import type { Schema } from 'apache-arrow';
import type { Part } from '../io/parts/part.js';
import type { Spill } from '../io/parts/spill.js';
import type { Selection } from '../io/table.js';
import { fullKernelModule } from '../kernel/file-kernel.js';
import type { Holdout } from '../ml/random-split.js';
import { nodeSpawn } from '../parallel/node-threads.js';
import { type TaskJob, TaskScheduler } from '../parallel/task-scheduler.js';
import { WorkerSet } from '../parallel/worker-set.js';
import type { FILE_JOBS, Timing } from './jobs.js';
import { type RowsTask, rowCountOf } from './tasks.js';

/** What a pass is doing, as the progress bar shows it. */
export type Activity = 'Scanning' | 'Reading' | 'Fitting' | 'Encoding' | 'Scoring' | `Pass ${number}`;

/** How to cancel a run and follow its progress. */
export interface PassOptions {
  readonly signal?: AbortSignal;
  /** Called with the number of input rows that the current pass has done. The total is undefined until it is known. */
  readonly onPass?: (activity: Activity, rowsDone: number, total: number | undefined) => void;
}

/** How many parse or count results a thread may have pending. They are small, so it may get far ahead of others. */
export const SMALL_RESULTS_PER_THREAD = 16;

/**
 * A small young generation makes workers collect garbage often. Decoding a part leaves large buffers but few objects,
 * and the buffers are freed only when that generation is full.
 */
const WORKER_LIMITS = { maxYoungGenerationSizeMb: 6 };

/** Owns a run's workers and spill, creates the tasks of each pass, and tracks their progress. */
export class PassContext {
  /** The number of input rows that the latest pass has read. */
  rowsRead = 0;
  /** The time spent reading. When threads read in parallel, it is their mean. */
  readingMs = 0;
  threads = 1;
  /** The side of a split that the next pass works on, or undefined for all the rows. */
  holdout: Holdout | undefined;
  /** The columns that the count pass has spilled, by the index of the part. */
  readonly spilled: Part['spilled'][] = [];
  private readonly workers = new WorkerSet(nodeSpawn(WORKER_LIMITS));
  private stopped: Promise<void> | undefined;

  constructor(
    readonly spill: Spill,
    readonly options: PassOptions,
    readonly note: (text: string) => void,
  ) {}

  /** Sets the number of threads. It starts the workers at once, so that they are ready when the files are open. */
  useThreads(count: number): void {
    this.threads = count;
    this.workers.connect(count - 1);
  }

  /**
   * Starts a job on the workers, and returns a scheduler that divides tasks between them and `local`.
   * @param setup returns the plain data from which a worker builds its own instance of the job.
   */
  share<Argument, Result>(
    kind: keyof typeof FILE_JOBS,
    local: TaskJob<Argument, Result>,
    setup: () => unknown,
  ): TaskScheduler<Argument, Result> {
    // Workers are sent the compiled kernel, which must be the one that reads files.
    if (this.threads > 1) fullKernelModule();
    const onStartFailure = ({ message }: Error): void => this.note(`The work goes on with fewer threads. ${message}`);
    return new TaskScheduler(local, this.workers.connect(this.threads - 1), kind, setup, onStartFailure);
  }

  /** Yields a task for each part or chunk of the input that has rows. `read` lists the columns to decode. */
  async *tasks(selection: Selection, read: Schema): AsyncGenerator<RowsTask> {
    let [index, firstRow] = [0, 0];
    let readStarted = performance.now();
    for await (const part of selection.parts(read)) {
      if (this.threads === 1) this.readingMs += performance.now() - readStarted;
      const [rows, spilled] = [rowCountOf(part), this.spilled[index]];
      const source = spilled ? { ...part, spilled } : part;
      if (rows > 0) yield { source, index: index++, firstRow, start: 0, rows, holdout: this.holdout };
      firstRow += rows;
      readStarted = performance.now();
    }
  }

  /** Yields the results of a pass unchanged, while adding up rows and reading time and reporting progress. */
  async *tracked<Done extends [RowsTask, Timing]>(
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

  /** Ends the workers. No pass may follow. */
  stopWorkers(): Promise<void> {
    this.stopped ??= this.workers.close(new Error('The work is over.'));
    return this.stopped;
  }

  async close(): Promise<void> {
    await this.stopWorkers();
    this.spill.close();
  }
}
