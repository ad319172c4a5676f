// The implementation of `WorkerPool.fit`, as a job for share-work.ts.
import type { Batches } from '../columns/frame.js';
import { isRepeatable } from '../columns/to-frame.js';
import type { FitSession } from '../fit/fit-session.js';
import { BLOCK_ROWS, type Counts } from '../fit/stats-collector.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaModel } from '../stages/rformula/model.js';
import type { Connection } from './connection.js';
import { unlessAborted } from './in-order.js';
import type { PoolJobs } from './jobs.js';
import { RemoteJob } from './remote-job.js';
import { isCheapToSerialize, rowsPerBatch } from './serialized-batch.js';
import { type FrameJob, shareWork, type Workers } from './share-work.js';

/** The approximate time to fetch one level's count from a worker and merge it. */
const MS_PER_LEVEL = 2e-4;

/** Fits a formula. The calling thread and the workers each count the rows that they get, and the counts are merged. */
export function fitOnWorkers(
  pool: Workers | readonly Connection[],
  formula: RFormula,
  batches: Batches,
  signal: AbortSignal | undefined,
): Promise<RFormulaModel> {
  const workers = 'connect' in pool ? pool : { connect: () => pool };
  return formula.fitInPasses((session) => countOnWorkers(workers, formula, session, batches, signal));
}

/** Runs one pass of the fit, and returns the counts of all threads. */
async function countOnWorkers(
  workers: Workers,
  formula: RFormula,
  session: FitSession,
  batches: Batches,
  signal: AbortSignal | undefined,
): Promise<Counts[]> {
  const setup = { params: formula.params.all(), learned: session.learned, allowsCounts: formula.allowsCounts };
  // This thread's pass opens every batch, even one whose rows a worker counts. So it sees the columns' names, types and
  // order exactly as a fit without workers would.
  const fitPass = session.startPass(isRepeatable(batches));
  let counts: Counts[] = [];
  const job: FrameJob<'fit', void> = {
    open(frame) {
      const run = fitPass.open(frame);
      let known: readonly string[] | undefined;
      const names = (): readonly string[] => (known ??= fitPass.columnsToDescribe(frame));
      const send = (remote: RemoteJob<PoolJobs, 'fit'>, start: number, rows: number): Promise<void> =>
        remote.call('count', ...remote.serialize(frame, names(), start, rows));
      return {
        frame,
        stepRows: (isShared) => (isShared ? rowsPerBatch(names()) : BLOCK_ROWS),
        canSend: () => isCheapToSerialize(frame, names()),
        run,
        send,
        warmUp: (remote, start) => send(remote, start, 0),
      };
    },
    remote: (connection) => new RemoteJob(connection, 'fit', setup),
    overheadMs: () => fitPass.levelCount() * MS_PER_LEVEL,
    async finish(used) {
      const workerCounts = await unlessAborted(Promise.all(used.map((remote) => remote.call('finish'))), signal);
      counts = [...fitPass.finish(), ...workerCounts.flat()];
    },
  };
  try {
    for await (const _ of shareWork(job, workers, batches, signal));
    return counts;
  } finally {
    fitPass.release();
  }
}
