import type { Frame } from '../columns/frame.js';
import { RFormulaError } from '../errors.js';
import { kernelModule } from '../kernel/module.js';
import { Luggage } from './luggage.js';
import { type JobClasses, type Reply, type Request, receivedError } from './messages.js';
import { Packer, type Parcel } from './parcel.js';

/** A worker of either host. */
export interface Thread {
  post(request: Request, transfer: Transferable[]): void;
  /** Whether the worker keeps the process alive. */
  hold(held: boolean): void;
  terminate(): Promise<unknown>;
}

export type Spawn = (onReply: (reply: Reply) => void, onDeath: (reason: string) => void) => Thread;

/** Requests to one worker, as promises. If the worker dies, all of them are rejected, and so is any later one. */
export class Connection {
  private readonly thread: Thread;
  private readonly waiting = new Map<number, { resolve(result: unknown): void; reject(error: unknown): void }>();
  private readonly spareCrates: ArrayBuffer[] = [];
  /** Whether the worker has started, which takes a while. */
  hasAnswered = false;
  private nextId = 0;
  private failure: Error | undefined;

  constructor(spawn: Spawn) {
    this.thread = spawn(
      (reply) => this.receive(reply),
      (reason) => {
        const code = /memory/i.test(reason) ? 'LIMIT' : 'UNSUPPORTED';
        this.end(
          new RFormulaError(
            code,
            `A worker stopped before its work was done (${reason}). Run the job again, or without the pool.`,
          ),
        );
      },
    );
    this.thread.hold(false);
  }

  get alive(): boolean {
    return this.failure === undefined;
  }

  newLuggage(): Luggage {
    return new Luggage(this.spareCrates);
  }

  get backlog(): number {
    return this.waiting.size;
  }

  request(request: Omit<Request, 'id' | 'crates'>, { crates, gifts } = new Luggage()): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      const id = this.nextId++;
      this.thread.post({ ...request, id, crates }, [...crates, ...gifts]);
      this.waiting.set(id, { resolve, reject });
      this.thread.hold(true);
    });
  }

  async end(failure: Error): Promise<void> {
    if (this.failure) return;
    this.failure = failure;
    for (const { reject } of this.waiting.values()) reject(failure);
    this.waiting.clear();
    // A caller that awaits the end must not find that the process has exited under it.
    this.thread.hold(true);
    await this.thread.terminate();
  }

  private receive({ id, result, error, crates = [] }: Reply): void {
    this.hasAnswered = true;
    this.spareCrates.push(...crates);
    const waiter = this.waiting.get(id);
    if (!waiter) return;
    this.waiting.delete(id);
    if (this.waiting.size === 0) this.thread.hold(false);
    if (error) waiter.reject(receivedError(error));
    else waiter.resolve(result);
  }
}

let nextJob = 0;

type Method<Job, Name extends keyof Job> = Extract<Job[Name], (argument: never) => unknown>;

/** One job on one worker. The worker hears of it with the first call. */
export class RemoteJob<Classes extends JobClasses, Kind extends keyof Classes & string> {
  started = false;
  private readonly packer = new Packer();
  private readonly job = nextJob++;

  constructor(
    readonly connection: Connection,
    private readonly kind: Kind,
    private readonly setup: ConstructorParameters<Classes[Kind]>[0],
  ) {}

  /** Copies rows for this worker. The luggage must go with the call that carries the parcel. */
  pack(frame: Frame, names: readonly string[], start: number, rows: number): [Parcel, Luggage] {
    const luggage = this.connection.newLuggage();
    return [this.packer.pack(frame, names, start, rows, luggage), luggage];
  }

  call<Name extends keyof InstanceType<Classes[Kind]> & string>(
    method: Name,
    argument?: Parameters<Method<InstanceType<Classes[Kind]>, Name>>[0],
    luggage?: Luggage,
  ): Promise<Awaited<ReturnType<Method<InstanceType<Classes[Kind]>, Name>>>> {
    const start = this.started ? undefined : { kind: this.kind, setup: this.setup, kernel: kernelModule() };
    this.started = true;
    return this.connection.request({ job: this.job, start, method, argument }, luggage) as Promise<never>;
  }

  /** Lets the worker forget the job. Its outcome is already settled, so a failure here changes nothing. */
  release(): void {
    if (this.started)
      this.connection.request({ job: this.job, method: 'release', argument: undefined }).catch(() => {});
  }
}

export function leastBusy<Job extends { readonly connection: Connection }>(jobs: readonly Job[]): Job {
  return jobs.reduce((best, job) => (job.connection.backlog < best.connection.backlog ? job : best));
}
