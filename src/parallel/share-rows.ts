// Deals a table's rows out to workers that keep them, for work that passes over its rows many times.
import type { Frame } from '../columns/frame.js';
import { inOrder, TASKS_PER_WORKER, type Task } from './in-order.js';
import type { JobClasses } from './messages.js';
import type { RemoteJob } from './remote-job.js';
import { rowsPerBatch, type SerializedBatch } from './serialized-batch.js';
import type { TransferList } from './transfer-list.js';

/**
 * Sends batches of the named columns to the workers in rotation, not to whichever is free, so that sums have the same
 * order every run. `send` makes the call that hands one batch over.
 */
export async function shareRows<Job extends Pick<RemoteJob<JobClasses, string>, 'serialize'>>(
  jobs: readonly Job[],
  frame: Frame,
  names: readonly string[],
  signal: AbortSignal | undefined,
  send: (job: Job, batch: SerializedBatch, transfers: TransferList) => Promise<void>,
): Promise<void> {
  const rounds = Math.ceil(frame.numRows / jobs.length / rowsPerBatch(names));
  const step = Math.ceil(frame.numRows / (rounds * jobs.length));
  async function* tasks(): AsyncGenerator<Task<void>> {
    for (let start = 0, turn = 0; start < frame.numRows; start += step, turn++) {
      const job = jobs[turn % jobs.length];
      yield { result: send(job, ...job.serialize(frame, names, start, Math.min(step, frame.numRows - start))) };
    }
  }
  for await (const _ of inOrder(tasks(), () => TASKS_PER_WORKER * jobs.length, signal));
}
