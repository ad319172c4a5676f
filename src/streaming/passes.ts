// What the passes of one run share: its threads, its spill, and the count of rows and time.
import type { Schema } from 'apache-arrow';
import type { Part } from '../io/parts/part.js';
import type { Spill } from '../io/parts/spill.js';
import type { Selection } from '../io/table.js';
import { fileKernelModule } from '../kernel/file-kernel.js';
import { nodeSpawn } from '../parallel/node-threads.js';
import { SharedJob, type TaskJob } from '../parallel/shared-job.js';
import { WorkerSet } from '../parallel/worker-set.js';
import type { FILE_JOBS, Timing } from './jobs.js';
import { type RowsTask, rowsOf } from './tasks.js';

export type Activity = 'Scanning' | 'Reading' | 'Fitting' | 'Encoding' | 'Scoring';

export interface PassOptions {
  readonly signal?: AbortSignal;
  /** Hears the source rows that a pass has done. The total is undefined until some pass has seen them all. */
  readonly onPass?: (activity: Activity, rowsDone: number, total: number | undefined) => void;
}

/** A task's counts are a few bytes, so a thread may get far ahead of a slow one. */
export const SMALL_RESULTS_PER_THREAD = 16;

/** A part leaves large buffers but few objects, and the buffers are freed only when this space is full. */
const WORKER_LIMITS = { maxYoungGenerationSizeMb: 6 };

export class Passes {
  /** The rows of the last pass. */
  rowsRead = 0;
  /** The time that went to reading. Where threads read side by side, it is their mean. */
  readingMs = 0;
  threads = 1;
  /** What counting has spilled of each part. */
  readonly spilled: Part['spilled'][] = [];
  private readonly workers = new WorkerSet(nodeSpawn(WORKER_LIMITS));

  constructor(
    readonly spill: Spill,
    readonly options: PassOptions,
    readonly note: (text: string) => void,
  ) {}

  /** Starts the workers at once, so that they are ready when the files have been opened. */
  useThreads(count: number): void {
    this.threads = count;
    this.workers.connect(count - 1);
  }

  /** @param setup gives what a worker makes its own job from. */
  share<Argument, Result>(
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
  async *tasks(selection: Selection, read: Schema): AsyncGenerator<RowsTask> {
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

  async close(): Promise<void> {
    await this.workers.close(new Error('The work is over.'));
    this.spill.close();
  }
}
