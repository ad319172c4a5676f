import type { Batches } from '../columns/frame.js';
import { isRepeatable } from '../columns/to-frame.js';
import type { Fitting } from '../fit/fitting.js';
import { BLOCK_ROWS, type Counts } from '../fit/survey.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaModel } from '../stages/rformula/model.js';
import { type Connection, RemoteJob } from './connection.js';
import { unlessAborted } from './in-order.js';
import type { PoolJobs } from './jobs.js';
import { isCheapToPack, parcelRows } from './parcel.js';
import { type SharedJob, shareWork, type Workers } from './share-work.js';

/** About what it takes to fetch one level's count from a worker, and to merge it. */
const MS_PER_LEVEL = 2e-4;

/** The calling thread and the workers each count the rows that they get, and the counts are merged. */
export function fitOnWorkers(
  pool: Workers | readonly Connection[],
  formula: RFormula,
  batches: Batches,
  signal: AbortSignal | undefined,
): Promise<RFormulaModel> {
  const workers = 'connect' in pool ? pool : { connect: () => pool };
  return formula.fitInPasses((fitting) => countOnWorkers(workers, formula, fitting, batches, signal));
}

async function countOnWorkers(
  workers: Workers,
  formula: RFormula,
  fitting: Fitting,
  batches: Batches,
  signal: AbortSignal | undefined,
): Promise<Counts[]> {
  const setup = { params: formula.params.all(), learned: fitting.learned };
  // It opens every batch, whoever counts the rows, so names, types and the order of columns are settled as in one thread.
  const counter = fitting.counter(isRepeatable(batches));
  let counts: Counts[] = [];
  const job: SharedJob<'fit', void> = {
    open(frame) {
      const run = counter.open(frame);
      let known: readonly string[] | undefined;
      const names = (): readonly string[] => (known ??= counter.columnsToKnow(frame));
      const send = (remote: RemoteJob<PoolJobs, 'fit'>, start: number, rows: number): Promise<void> =>
        remote.call('count', ...remote.pack(frame, names(), start, rows));
      return {
        frame,
        stepRows: (isShared) => (isShared ? parcelRows(names()) : BLOCK_ROWS),
        canSend: () => isCheapToPack(frame, names()),
        run,
        send,
        warmUp: (remote, start) => send(remote, start, 0),
      };
    },
    remote: (connection) => new RemoteJob(connection, 'fit', setup),
    overheadMs: () => counter.levelCount() * MS_PER_LEVEL,
    async finish(used) {
      const theirs = await unlessAborted(Promise.all(used.map((remote) => remote.call('finish'))), signal);
      counts = [...counter.finish(), ...theirs.flat()];
    },
  };
  try {
    for await (const _ of shareWork(job, workers, batches, signal));
    return counts;
  } finally {
    counter.release();
  }
}
