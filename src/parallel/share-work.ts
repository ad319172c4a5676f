// Runs a job over batches, a step of rows at a time. The calling thread does the steps itself, just as it would with no
// pool. While `SharingPolicy` finds that it pays, it also keeps the workers busy, and does only what they have no room for.
import type { Batches, Frame } from '../columns/frame.js';
import { type Connection, leastBusy, type RemoteJob } from './connection.js';
import { FrameCursor } from './frame-cursor.js';
import { inOrder, TASKS_PER_WORKER, type Task } from './in-order.js';
import type { PoolJobs } from './jobs.js';
import { SharingPolicy } from './sharing-policy.js';

/** The longest that steps go on before timers, input and the workers' replies get their turn. */
const MAX_TURN_MS = 16;

type Remote<Kind extends keyof PoolJobs> = RemoteJob<PoolJobs, Kind>;

/** What a pool gives to a job. */
export interface Workers {
  /**
   * The workers that can run beside the calling thread, or `count` of them. It starts them if need be.
   * It throws once the pool is closed, also for a count of 0.
   */
  connect(count?: number): readonly Connection[];
  /** Takes the place of the usual policy, for tests. */
  readonly policy?: Pick<SharingPolicy, keyof SharingPolicy>;
}

/** The work on one frame. */
export interface FrameWork<Kind extends keyof PoolJobs, Result> {
  readonly frame: Frame;
  /** The rows of one step. */
  stepRows(isShared: boolean): number;
  /** False where copying the rows is known to cost more than the work. */
  canSend(): boolean;
  run(start: number, rows: number, isShared: boolean): Result;
  send(job: Remote<Kind>, start: number, rows: number): Promise<Result>;
  /** Has a worker set the job up, with no effect on its outcome. */
  warmUp(job: Remote<Kind>, start: number): Promise<unknown>;
}

export interface SharedJob<Kind extends keyof PoolJobs, Result> {
  open(frame: Frame): FrameWork<Kind, Result>;
  remote(connection: Connection): Remote<Kind>;
  /** An estimate of what one worker costs the calling thread outside the steps. */
  overheadMs(): number;
  /** Hears of each result in order, and says whether to yield it. */
  accept?(result: Result, rowsDone: number): boolean;
  /** Called for a result of shared work before it is yielded. What it returns is called once the reader has moved on. */
  lend?(result: Result): () => void;
  /** Runs after the last step, while the workers still hold the job. */
  finish(used: readonly Remote<Kind>[]): void | Promise<void>;
}

export function shareWork<Kind extends keyof PoolJobs, Result>(
  job: SharedJob<Kind, Result>,
  workers: Workers,
  batches: Batches,
  signal: AbortSignal | undefined,
): AsyncGenerator<Result> {
  return new SharedRun(job, workers, signal).results(batches);
}

class SharedRun<Kind extends keyof PoolJobs, Result> {
  private work!: FrameWork<Kind, Result>;
  private connections: readonly Connection[] = [];
  private remotes: readonly Remote<Kind>[] = [];
  /** Those that have answered their warm-up. A worker that is still starting is never waited for. */
  private readonly ready: Remote<Kind>[] = [];
  private readonly used = new Set<Remote<Kind>>();
  private readonly overheadMs = (): number => this.job.overheadMs() * Math.max(1, this.remotes.length);

  constructor(
    private readonly job: SharedJob<Kind, Result>,
    private readonly workers: Workers,
    private readonly signal: AbortSignal | undefined,
  ) {}

  async *results(batches: Batches): AsyncGenerator<Result> {
    const { job, signal } = this;
    this.checkPoolIsOpen();
    let turnStart = performance.now();
    const policy = this.workers.policy ?? new SharingPolicy(turnStart);
    const cursor = new FrameCursor(batches, signal, (frame) => {
      this.work = job.open(frame);
    });
    try {
      while (cursor.rowsLeft > 0 || (await cursor.fill())) {
        let now = performance.now();
        if (now - turnStart > MAX_TURN_MS) now = turnStart = await nextTurn();
        signal?.throwIfAborted();
        this.checkPoolIsOpen();
        if (!this.connections.every(isAlive)) await this.failAsDeadWorker();
        const { work } = this;
        const { start } = cursor;
        if (policy.shouldShare(now, cursor.rowsLeft, this.overheadMs) && work.canSend() && this.hasReadyWorker(start)) {
          yield* this.sharedResults(cursor, policy);
          continue;
        }
        const rows = cursor.take(work.stepRows(false));
        const result = work.run(start, rows, false);
        policy.noteOwnStep(rows, now, performance.now());
        if (job.accept?.(result, work.frame.firstRow + start + rows)) yield result;
      }
      await job.finish([...this.used]);
    } finally {
      for (const remote of this.remotes) remote.release();
      await cursor.close();
    }
  }

  private async *sharedResults(cursor: FrameCursor, policy: NonNullable<Workers['policy']>): AsyncGenerator<Result> {
    const { job } = this;
    const limit = TASKS_PER_WORKER * (this.remotes.length + 1);
    for await (const [result, rowsDone] of inOrder(this.sharedTasks(cursor, policy), () => limit, this.signal)) {
      const takeBack = job.lend?.(result);
      if (job.accept?.(result, rowsDone)) yield result;
      takeBack?.();
    }
    policy.endSharing(performance.now());
  }

  private async *sharedTasks(
    cursor: FrameCursor,
    policy: NonNullable<Workers['policy']>,
  ): AsyncGenerator<Task<[Result, number]>> {
    for (let goesOn = true; goesOn && (await cursor.fill()); ) {
      // A worker's backlog falls only when its replies have had their turn.
      if (!this.freeWorker()) await nextTurn();
      const { work } = this;
      const { start } = cursor;
      const rows = cursor.take(work.stepRows(true));
      const remote = work.canSend() ? this.freeWorker() : undefined;
      if (remote) this.used.add(remote);
      const result = remote ? work.send(remote, start, rows) : Promise.resolve(work.run(start, rows, true));
      goesOn = policy.noteSharedStep(rows, performance.now()) && work.canSend();
      yield { result: result.then((done) => [done, work.frame.firstRow + start + rows]) };
    }
  }

  /** It starts no worker: most jobs are too short to use one, and starting it would slow them. */
  private checkPoolIsOpen(): void {
    this.workers.connect(0);
  }

  private freeWorker(): Remote<Kind> | undefined {
    const remote = leastBusy(this.ready);
    return remote.connection.backlog < TASKS_PER_WORKER ? remote : undefined;
  }

  private hasReadyWorker(start: number): boolean {
    if (this.remotes.length === 0) {
      this.connections = this.workers.connect();
      this.remotes = this.connections.map((connection) => this.job.remote(connection));
      // If the warm-up fails, so will the same rows in their turn, or the worker has died and the next step sees that.
      for (const remote of this.remotes)
        this.work.warmUp(remote, start).then(
          () => this.ready.push(remote),
          () => {},
        );
    }
    return this.ready.length > 0;
  }

  /** Any call to a worker that has died is rejected with the reason. */
  private async failAsDeadWorker(): Promise<void> {
    const dead = this.connections.find((connection) => !connection.alive) as Connection;
    await (this.job.remote(dead) as Remote<'fit'>).call('release');
  }
}

function isAlive({ alive }: Connection): boolean {
  return alive;
}

/** Lets the event loop run once, and gives the time after. A timer would idle for a millisecond or more. */
async function nextTurn(): Promise<number> {
  await new Promise<unknown>((resume) => {
    if (typeof setImmediate === 'function') {
      setImmediate(resume);
      return;
    }
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(undefined);
  });
  return performance.now();
}
