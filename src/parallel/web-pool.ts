// The WorkerPool for browsers, which runs on Web Workers.
import type { Spawn } from './connection.js';
import { Pool, type PoolOptions } from './pool.js';

const spawn: Spawn = (onReply, onDeath) => {
  // Bundlers recognise a worker by exactly this expression.
  const worker = new Worker(new URL('./web-worker.js', import.meta.url), { type: 'module' });
  worker.addEventListener('message', ({ data }) => onReply(data));
  worker.addEventListener('messageerror', () => onDeath('a reply could not be read'));
  worker.addEventListener('error', ({ message }) => onDeath(message ?? 'its script could not be loaded'));
  return {
    post: (request, transfer) => worker.postMessage(request, transfer),
    keepAlive: () => {},
    terminate: async () => worker.terminate(),
  };
};

/**
 * Fits, encodes and trains on several cores. Fitting and encoding give the same results as on one thread. Workers start
 * on first use, and run until `close`.
 *
 * @example
 * const pool = new WorkerPool({ workers: 4 });
 * const model = await pool.fit(new RFormula('clicked ~ country * hour'), [table]);
 * for await (const matrix of pool.encodeBatches(model, [table])) console.log(matrix.numRows);
 * await pool.close();
 */
export class WorkerPool extends Pool {
  constructor(options?: PoolOptions) {
    super(options, navigator.hardwareConcurrency || 1, spawn);
  }
}
