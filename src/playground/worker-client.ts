// The page's connection to a worker that holds one table. The worker's end is worker/main.ts.
import { deserializeError, type Reply } from '../parallel/messages.js';
import type { Progress, Task } from './task.js';
import type { Session } from './worker/session.js';

/** A call to a method of the worker's Session, or the cancellation of the call with the same `id`. */
export type Request = { readonly id: number; readonly name: keyof Session | 'cancel'; readonly argument?: unknown };
/** A call's result or error, or a report of its progress. */
export type Answer = Reply & { readonly progress?: Progress };

interface Waiter {
  readonly task: Task;
  resolve(result: never): void;
  reject(error: unknown): void;
}

/** Starts a worker, and calls the methods of its Session. */
export class WorkerClient {
  private readonly worker = new Worker(new URL('./worker/main.js', import.meta.url), { type: 'module' });
  private readonly waiting = new Map<number, Waiter>();
  private nextId = 0;
  private failure: Error | undefined;

  constructor() {
    this.worker.addEventListener('message', ({ data }) => this.receive(data));
    this.worker.addEventListener('error', ({ message }) => {
      this.failure = new Error(
        `The worker stopped: ${message ?? 'its script could not be loaded'}. Load the data again.`,
      );
      for (const { reject } of this.waiting.values()) reject(this.failure);
    });
  }

  /**
   * Calls a method of the Session. An abort rejects at once, and the worker stops when it next checks the signal.
   * @param transfer lists the parts of the argument that move to the worker, such as streams.
   */
  call<Name extends keyof Session>(
    name: Name,
    argument: Parameters<Session[Name]>[0],
    task: Task,
    transfer: Transferable[] = [],
  ): Promise<Awaited<ReturnType<Session[Name]>>> {
    const id = this.nextId++;
    return new Promise<never>((resolve, reject) => {
      if (this.failure) throw this.failure;
      task.signal.throwIfAborted();
      this.waiting.set(id, { task, resolve, reject });
      this.worker.postMessage({ id, name, argument } satisfies Request, transfer);
      task.signal.addEventListener('abort', () => {
        if (this.waiting.has(id)) this.worker.postMessage({ id, name: 'cancel' } satisfies Request);
        reject(task.signal.reason);
      });
    }).finally(() => this.waiting.delete(id));
  }

  close(): void {
    this.worker.terminate();
  }

  private receive({ id, progress, error, result }: Answer): void {
    const waiter = this.waiting.get(id);
    if (progress) waiter?.task.report(progress);
    else if (error) waiter?.reject(deserializeError(error));
    else waiter?.resolve(result as never);
  }
}
