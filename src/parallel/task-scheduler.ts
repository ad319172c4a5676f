// Divides independent tasks between the calling thread and workers, for the passes over files in src/streaming/. Unlike
// share-work.ts it always uses the workers, since most such tasks only say where their rows are.
import type { Connection } from './connection.js';
import { inOrder, TASKS_PER_WORKER, type Task } from './in-order.js';
import type { JobClasses } from './messages.js';
import { RemoteJob } from './remote-job.js';
import { TransferList } from './transfer-list.js';

/** A job whose tasks can run on any thread, in any order. */
export interface TaskJob<Argument, Result> {
  /** Does nothing. A worker's reply to it shows that the worker has started and has built the job. */
  ready(): void;
  run(argument: Argument): Result | Promise<Result>;
  release(): void;
}

/** How `TaskScheduler.results` hands out tasks. */
export interface ScheduleOptions<Argument> {
  /** The maximum number of tasks per thread that may be running, or finished and waiting to be yielded. */
  readonly resultsPerThread: number;
  readonly signal: AbortSignal | undefined;
  /**
   * Marks a task as one of a series that must all go to the same thread, however busy it is. Returns the length of the
   * series, and whether this task is its first. Each thread may then have that many results pending.
   */
  seriesOf?(argument: Argument): { readonly tasks: number; readonly isFirst: boolean } | undefined;
  /** Turns an argument into plain data for a worker, and lists the buffers to transfer with it. */
  serializeTask?(argument: Argument): [argument: unknown, buffers: ArrayBuffer[]];
}

type Remote = RemoteJob<Record<string, new (setup: unknown) => Record<string, (argument: unknown) => unknown>>, string>;

/**
 * Runs the tasks of one job on this thread and on some workers. This thread takes a task whenever no worker is free, so
 * it is never idle, and a single thread needs no worker at all. A worker gets its first tasks while it is still
 * starting, as this thread would notice that it is ready only after a long task of its own.
 */
export class TaskScheduler<Argument, Result> {
  private readonly remotes: readonly Remote[];
  /** The workers that have not failed to start, with the number of unfinished tasks that each has. */
  private readonly load = new Map<Remote, number>();
  /** The workers that have been sent at least one task. */
  private readonly used = new Set<Remote>();
  /** Settles when the last task that this thread was given has ended. */
  private localTask: Promise<unknown> | undefined;
  /** Resumes `tasks` if it is waiting for a thread to become free. */
  private wake = (): void => {};
  /** The length of the series that the last task was in. */
  private seriesTasks = 1;
  private isReleased = false;

  /** @param onStartFailure is called for each worker that could not start. The other threads do its share. */
  constructor(
    private readonly local: TaskJob<Argument, Result>,
    connections: readonly Connection[],
    kind: keyof JobClasses,
    setup: () => unknown,
    onStartFailure: (error: Error) => void,
  ) {
    const shared = connections.length > 0 ? setup() : undefined;
    this.remotes = connections.map((connection) => new RemoteJob(connection, kind, shared));
    for (const remote of this.remotes) {
      const { hasAnswered } = remote.connection;
      this.load.set(remote, 0);
      remote.call('ready').catch((error) => {
        if (hasAnswered) return;
        this.load.delete(remote);
        this.used.delete(remote);
        if (!this.isReleased) onStartFailure(error);
      });
    }
  }

  /** Yields each argument with its result, in order. A failed task throws after the results before it. */
  results(all: AsyncIterable<Argument>, options: ScheduleOptions<Argument>): AsyncGenerator<[Argument, Result]> {
    const threads = this.remotes.length + 1;
    const limit = (): number =>
      threads === 1 ? 1 : threads * Math.max(options.resultsPerThread, this.seriesTasks) + 2;
    return inOrder(this.tasks(all, options), limit, options.signal);
  }

  /** Calls a method on each worker that has run a task. */
  callWorkers<T>(method: string): Promise<T[]> {
    return Promise.all([...this.used].map((remote) => remote.call(method) as Promise<T>));
  }

  /** Frees the job on every thread, after waiting for this thread's current task. A second call does nothing. */
  async release(): Promise<void> {
    if (this.isReleased) return;
    this.isReleased = true;
    for (const remote of this.remotes) remote.release();
    await this.localTask;
    this.local.release();
  }

  /** Starts each task on the least busy worker, or on this thread if no worker is free. */
  private async *tasks(
    all: AsyncIterable<Argument>,
    { serializeTask = (argument) => [argument, []], seriesOf }: ScheduleOptions<Argument>,
  ): AsyncGenerator<Task<[Argument, Result]>> {
    let remote: Remote | undefined;
    for await (const argument of all) {
      const { tasks = 1, isFirst = true } = seriesOf?.(argument) ?? {};
      this.seriesTasks = tasks;
      if (isFirst) {
        while (!this.freeWorker() && this.localTask) await new Promise<void>((resolve) => (this.wake = resolve));
        remote = this.freeWorker();
      }
      const result =
        remote && this.load.has(remote)
          ? this.runOn(remote, argument, serializeTask(argument))
          : this.runHere(argument);
      yield { result: result.then((own) => [argument, own]) };
    }
  }

  private freeWorker(): Remote | undefined {
    const [least] = [...this.load].sort((a, b) => a[1] - b[1]);
    return least && least[1] < TASKS_PER_WORKER ? least[0] : undefined;
  }

  /** Runs a task on a worker, or here after all if the worker fails to start. */
  private runOn(remote: Remote, argument: Argument, [plain, buffers]: [unknown, ArrayBuffer[]]): Promise<Result> {
    const transfers = new TransferList();
    transfers.owned.push(...buffers);
    this.used.add(remote);
    this.addLoad(remote, 1);
    return (remote.call('run', plain, transfers) as Promise<Result>)
      .finally(() => this.addLoad(remote, -1))
      .catch((error) => (this.load.has(remote) ? Promise.reject(error) : this.runHere(argument)));
  }

  /** Runs a task on this thread, after yielding to the event loop so that replies, timers and signals are handled. */
  private runHere(argument: Argument): Promise<Result> {
    const result = (async () => {
      await this.localTask;
      await new Promise((resolve) => setImmediate(resolve));
      if (this.isReleased) throw new Error('The job is over.');
      return this.local.run(argument);
    })();
    const done = (): void => {
      if (this.localTask === ended) this.localTask = undefined;
      this.wake();
    };
    const ended = result.then(done, done);
    this.localTask = ended;
    return result;
  }

  /** Adds to a worker's count of unfinished tasks. */
  private addLoad(remote: Remote, tasks: number): void {
    const load = this.load.get(remote);
    if (load !== undefined) this.load.set(remote, load + tasks);
    this.wake();
  }
}
