// Calls the methods of a job on a worker, over a Connection.
import type { Frame } from '../columns/frame.js';
import { kernelModule } from '../kernel/module.js';
import type { Connection } from './connection.js';
import type { JobClasses } from './messages.js';
import { BatchSerializer, type SerializedBatch } from './serialized-batch.js';
import type { TransferList } from './transfer-list.js';

let nextJob = 0;

type Method<Job, Name extends keyof Job> = Extract<Job[Name], (argument: never) => unknown>;

/** A typed proxy for one job on one worker. The first call also sends the setup from which the worker builds it. */
export class RemoteJob<Classes extends JobClasses, Kind extends keyof Classes & string> {
  started = false;
  private readonly serializer = new BatchSerializer();
  private readonly job = nextJob++;

  constructor(
    readonly connection: Connection,
    private readonly kind: Kind,
    private readonly setup: ConstructorParameters<Classes[Kind]>[0],
  ) {}

  /** Copies rows for this worker. Pass the TransferList to the same `call` as the batch. */
  serialize(frame: Frame, names: readonly string[], start: number, rows: number): [SerializedBatch, TransferList] {
    const transfers = this.connection.newTransferList();
    return [this.serializer.serialize(frame, names, start, rows, transfers), transfers];
  }

  /** Calls a method of the job on the worker. */
  call<Name extends keyof InstanceType<Classes[Kind]> & string>(
    method: Name,
    argument?: Parameters<Method<InstanceType<Classes[Kind]>, Name>>[0],
    transfers?: TransferList,
  ): Promise<Awaited<ReturnType<Method<InstanceType<Classes[Kind]>, Name>>>> {
    const start = this.started ? undefined : { kind: this.kind, setup: this.setup, kernel: kernelModule() };
    this.started = true;
    return this.connection.request({ job: this.job, start, method, argument }, transfers) as Promise<never>;
  }

  /** Frees the job on the worker. The job's outcome is already known, so a failure here is ignored. */
  release(): void {
    if (this.started)
      this.connection.request({ job: this.job, method: 'release', argument: undefined }).catch(() => {});
  }
}

/** Returns the job whose worker has the fewest unanswered requests. */
export function leastBusy<Job extends { readonly connection: Connection }>(jobs: readonly Job[]): Job {
  return jobs.reduce((best, job) => (job.connection.backlog < best.connection.backlog ? job : best));
}
