// The calling thread's end of a worker. The worker's end is serve.ts.
import { RFormulaError } from '../errors.js';
import { deserializeError, type Reply, type Request } from './messages.js';
import { TransferList } from './transfer-list.js';

/** The operations that Node's workers and the browser's have in common. */
export interface Thread {
  post(request: Request, transfer: Transferable[]): void;
  /** Sets whether the worker keeps the process alive. */
  keepAlive(isKeptAlive: boolean): void;
  terminate(): Promise<unknown>;
}

/** Starts a worker. `onDeath` is called if it exits or fails. */
export type Spawn = (onReply: (reply: Reply) => void, onDeath: (reason: string) => void) => Thread;

/** Sends requests to one worker, and resolves them with its replies. Once the worker has died, all are rejected. */
export class Connection {
  private readonly thread: Thread;
  private readonly waiting = new Map<number, { resolve(result: unknown): void; reject(error: unknown): void }>();
  /** The pooled buffers that the worker has sent back, ready for the next request. */
  private readonly freeBuffers: ArrayBuffer[] = [];
  /** Whether the worker has replied to anything yet, which shows that it has finished starting. */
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
    this.thread.keepAlive(false);
  }

  get alive(): boolean {
    return this.failure === undefined;
  }

  /** Makes a TransferList that reuses this connection's pooled buffers. */
  newTransferList(): TransferList {
    return new TransferList(this.freeBuffers);
  }

  /** The number of requests that have not been answered yet. */
  get backlog(): number {
    return this.waiting.size;
  }

  /** Sends a request, and transfers the listed buffers with it. Resolves with the worker's result. */
  request(request: Omit<Request, 'id' | 'pooled'>, { pooled, owned } = new TransferList()): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      const id = this.nextId++;
      this.thread.post({ ...request, id, pooled }, [...pooled, ...owned]);
      this.waiting.set(id, { resolve, reject });
      this.thread.keepAlive(true);
    });
  }

  /** Stops the worker. Pending and later requests are rejected with `failure`. */
  async end(failure: Error): Promise<void> {
    if (this.failure) return;
    this.failure = failure;
    for (const { reject } of this.waiting.values()) reject(failure);
    this.waiting.clear();
    // Keep the process alive until the worker has stopped, or it could exit while the caller is awaiting this.
    this.thread.keepAlive(true);
    await this.thread.terminate();
  }

  private receive({ id, result, error, pooled = [] }: Reply): void {
    this.hasAnswered = true;
    this.freeBuffers.push(...pooled);
    const waiter = this.waiting.get(id);
    if (!waiter) return;
    this.waiting.delete(id);
    if (this.waiting.size === 0) this.thread.keepAlive(false);
    if (error) waiter.reject(deserializeError(error));
    else waiter.resolve(result);
  }
}
