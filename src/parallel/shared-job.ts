import { type Connection, RemoteJob } from './connection.js';
import { inOrder, TASKS_PER_WORKER, type Task } from './in-order.js';
import { Luggage } from './luggage.js';
import type { JobClasses } from './messages.js';

/** A job whose tasks can run on any thread, in any order. */
export interface TaskJob<Argument, Result> {
  /** Does nothing. Its answer shows that a worker has started, and has made the job. */
  ready(): void;
  run(argument: Argument): Result | Promise<Result>;
  release(): void;
}

export interface ShareOptions<Argument> {
  /** The most results that may be under way or waiting for their turn, for each thread. */
  readonly resultsPerThread: number;
  readonly signal: AbortSignal | undefined;
  /**
   * For a task that is one of several which should all go to one thread, however busy: their count, and whether it is
   * the first. Each thread may then have that many results waiting.
   */
  seriesOf?(argument: Argument): { readonly tasks: number; readonly isFirst: boolean } | undefined;
  /** An argument as plain data for a worker, and the buffers that move there with it. */
  forWorker?(argument: Argument): [argument: unknown, moved: ArrayBuffer[]];
}

type Remote = RemoteJob<Record<string, new (setup: unknown) => Record<string, (argument: unknown) => unknown>>, string>;

/**
 * One job on this thread and on some workers. This thread takes a task whenever all the workers have enough, so it is
 * never idle, short work ends before any worker has started, and one thread needs no worker at all.
 */
export class SharedJob<Argument, Result> {
  private readonly remotes: readonly Remote[];
  /** The workers that have started, with the count of tasks that each has. */
  private readonly load = new Map<Remote, number>();
  private readonly used = new Set<Remote>();
  /** Settles when the last task that this thread was given has ended. */
  private localTask: Promise<unknown> | undefined;
  private wake = (): void => {};
  /** The length of the series that the last task was in. */
  private seriesTasks = 1;
  private isReleased = false;

  /** @param onLoss hears of a worker that could not start. The others do its share. */
  constructor(
    private readonly local: TaskJob<Argument, Result>,
    connections: readonly Connection[],
    kind: keyof JobClasses,
    setup: () => unknown,
    onLoss: (error: Error) => void,
  ) {
    const shared = connections.length > 0 ? setup() : undefined;
    this.remotes = connections.map((connection) => new RemoteJob(connection, kind, shared));
    for (const remote of this.remotes) {
      const { hasAnswered } = remote.connection;
      if (hasAnswered) this.change(remote, 0);
      remote.call('ready').then(
        () => this.change(remote, 0),
        (error) => this.isReleased || hasAnswered || onLoss(error),
      );
    }
  }

  /** Gives each argument with its result, in order. A task that fails ends it, after the results before. */
  results(all: AsyncIterable<Argument>, options: ShareOptions<Argument>): AsyncGenerator<[Argument, Result]> {
    const threads = this.remotes.length + 1;
    const limit = (): number =>
      threads === 1 ? 1 : threads * Math.max(options.resultsPerThread, this.seriesTasks) + 2;
    return inOrder(this.tasks(all, options), limit, options.signal);
  }

  /** Calls a method on each worker that has run a task. */
  callWorkers<T>(method: string): Promise<T[]> {
    return Promise.all([...this.used].map((remote) => remote.call(method) as Promise<T>));
  }

  async release(): Promise<void> {
    this.isReleased = true;
    for (const remote of this.remotes) remote.release();
    await this.localTask;
    this.local.release();
  }

  private async *tasks(
    all: AsyncIterable<Argument>,
    { forWorker = (argument) => [argument, []], seriesOf }: ShareOptions<Argument>,
  ): AsyncGenerator<Task<[Argument, Result]>> {
    let remote: Remote | undefined;
    for await (const argument of all) {
      const { tasks = 1, isFirst = true } = seriesOf?.(argument) ?? {};
      this.seriesTasks = tasks;
      if (isFirst) {
        while (!this.freeWorker() && this.localTask) await new Promise<void>((resolve) => (this.wake = resolve));
        remote = this.freeWorker();
      }
      const result = remote ? this.runOn(remote, ...forWorker(argument)) : this.runHere(argument);
      yield { result: result.then((own) => [argument, own]) };
    }
  }

  private freeWorker(): Remote | undefined {
    const [least] = [...this.load].sort((a, b) => a[1] - b[1]);
    return least && least[1] < TASKS_PER_WORKER ? least[0] : undefined;
  }

  private runOn(remote: Remote, argument: unknown, moved: readonly ArrayBuffer[]): Promise<Result> {
    const luggage = new Luggage();
    luggage.gifts.push(...moved);
    this.used.add(remote);
    this.change(remote, 1);
    return remote.call('run', argument, luggage).finally(() => this.change(remote, -1)) as Promise<Result>;
  }

  /** It waits for a turn of the event loop, in which the workers' answers, timers and signals are heard. */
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

  private change(remote: Remote, tasks: number): void {
    this.load.set(remote, (this.load.get(remote) ?? 0) + tasks);
    this.wake();
  }
}
