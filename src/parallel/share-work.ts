// Runs a WorkerPool's fit or encode over batches, one step (a range of rows) at a time. The calling thread does the
// steps itself, just as it would with no pool. While `SharingPolicy` finds that sharing is faster, it sends steps to
// the workers, and does only those for which no worker is free.
import type { Batches, Frame } from '../columns/frame.js';
import type { Connection } from './connection.js';
import { FrameCursor } from './frame-cursor.js';
import { inOrder, TASKS_PER_WORKER, type Task } from './in-order.js';
import type { PoolJobs } from './jobs.js';
import { leastBusy, type RemoteJob } from './remote-job.js';
import { SharingPolicy } from './sharing-policy.js';

/** How long steps may run before yielding to the event loop, for timers, input and the workers' replies. */
const MAX_TURN_MS = 16;

type Remote<Kind extends keyof PoolJobs> = RemoteJob<PoolJobs, Kind>;

/** A job's access to the workers of its pool. */
export interface Workers {
  /**
   * Returns `count` workers, and starts them if needed. By default it is as many as can run beside the calling thread.
   * It throws once the pool is closed, even for a count of 0.
   */
  connect(count?: number): readonly Connection[];
  /** Replaces the usual policy, for tests. */
  readonly policy?: Pick<SharingPolicy, keyof SharingPolicy>;
}

/** How to run the steps of one frame, on this thread or on a worker. `isShared` says whether workers are in use. */
export interface FrameSteps<Kind extends keyof PoolJobs, Result> {
  readonly frame: Frame;
  /** The maximum number of rows in one step. */
  stepRows(isShared: boolean): number;
  /** Returns false if copying the rows to a worker is known to cost more than the work. */
  canSend(): boolean;
  /** Runs a step on the calling thread. */
  run(start: number, rows: number, isShared: boolean): Result;
  /** Runs a step on a worker. */
  send(job: Remote<Kind>, start: number, rows: number): Promise<Result>;
  /** Makes a worker set the job up, without affecting the job's result. */
  warmUp(job: Remote<Kind>, start: number): Promise<unknown>;
}

/** A job over a stream of frames, whose steps `shareWork` can divide between threads. */
export interface FrameJob<Kind extends keyof PoolJobs, Result> {
  /** Called on the calling thread for each frame, in order. */
  open(frame: Frame): FrameSteps<Kind, Result>;
  /** Makes the proxy for this job on one worker. */
  remote(connection: Connection): Remote<Kind>;
  /** An estimate of what one worker costs the calling thread outside the steps. */
  overheadMs(): number;
  /** Called with each result in order. The result is yielded only if this returns true. */
  accept?(result: Result, rowsDone: number): boolean;
  /** Called before a shared step's result is yielded. Returns a callback for when the consumer is done with it. */
  beforeYield?(result: Result): () => void;
  /** Runs after the last step, while the workers still hold the job. */
  finish(used: readonly Remote<Kind>[]): void | Promise<void>;
}

/** Runs the job over all the batches, and yields the accepted results in order. */
export function shareWork<Kind extends keyof PoolJobs, Result>(
  job: FrameJob<Kind, Result>,
  workers: Workers,
  batches: Batches,
  signal: AbortSignal | undefined,
): AsyncGenerator<Result> {
  return new SharedRun(job, workers, signal).results(batches);
}

/** The state of one call to `shareWork`. */
class SharedRun<Kind extends keyof PoolJobs, Result> {
  private work!: FrameSteps<Kind, Result>;
  private connections: readonly Connection[] = [];
  private remotes: readonly Remote<Kind>[] = [];
  /** The workers that have answered their warm-up. Only these get steps, so a slow start delays nothing. */
  private readonly ready: Remote<Kind>[] = [];
  /** The workers that have been sent at least one step. */
  private readonly used = new Set<Remote<Kind>>();
  private readonly overheadMs = (): number => this.job.overheadMs() * Math.max(1, this.remotes.length);

  constructor(
    private readonly job: FrameJob<Kind, Result>,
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
        if (!this.connections.every(isAlive)) await this.throwWorkerFailure();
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

  /** Yields results for as long as the policy goes on sharing. */
  private async *sharedResults(cursor: FrameCursor, policy: NonNullable<Workers['policy']>): AsyncGenerator<Result> {
    const { job } = this;
    const limit = TASKS_PER_WORKER * (this.remotes.length + 1);
    for await (const [result, rowsDone] of inOrder(this.sharedTasks(cursor, policy), () => limit, this.signal)) {
      const afterYield = job.beforeYield?.(result);
      if (job.accept?.(result, rowsDone)) yield result;
      afterYield?.();
    }
    policy.endSharing(performance.now());
  }

  /** Starts each step on a free worker, or runs it here if there is none. */
  private async *sharedTasks(
    cursor: FrameCursor,
    policy: NonNullable<Workers['policy']>,
  ): AsyncGenerator<Task<[Result, number]>> {
    for (let keepSharing = true; keepSharing && (await cursor.fill()); ) {
      // A backlog falls only when replies are handled, so yield to the event loop before finding all workers busy.
      if (!this.freeWorker()) await nextTurn();
      const { work } = this;
      const { start } = cursor;
      const rows = cursor.take(work.stepRows(true));
      const remote = work.canSend() ? this.freeWorker() : undefined;
      if (remote) this.used.add(remote);
      const result = remote ? work.send(remote, start, rows) : Promise.resolve(work.run(start, rows, true));
      keepSharing = policy.noteSharedStep(rows, performance.now()) && work.canSend();
      yield { result: result.then((done) => [done, work.frame.firstRow + start + rows]) };
    }
  }

  /** Throws if the pool is closed. It starts no worker, since that would slow the many jobs too short to use one. */
  private checkPoolIsOpen(): void {
    this.workers.connect(0);
  }

  private freeWorker(): Remote<Kind> | undefined {
    const remote = leastBusy(this.ready);
    return remote.connection.backlog < TASKS_PER_WORKER ? remote : undefined;
  }

  /** Whether any worker has warmed up. The first call starts the workers and their warm-up. */
  private hasReadyWorker(start: number): boolean {
    if (this.remotes.length === 0) {
      this.connections = this.workers.connect();
      this.remotes = this.connections.map((connection) => this.job.remote(connection));
      // A failed warm-up is ignored. Either the same rows fail again in their turn, or the worker has died, which the
      // next step detects.
      for (const remote of this.remotes)
        this.work.warmUp(remote, start).then(
          () => this.ready.push(remote),
          () => {},
        );
    }
    return this.ready.length > 0;
  }

  /** Throws the reason that a worker died, by making a call to it. */
  private async throwWorkerFailure(): Promise<void> {
    const dead = this.connections.find((connection) => !connection.alive) as Connection;
    await (this.job.remote(dead) as Remote<'fit'>).call('release');
  }
}

function isAlive({ alive }: Connection): boolean {
  return alive;
}

/** Lets the event loop run once, and returns the time afterwards. A timer would idle for a millisecond or more. */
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
