import { availableParallelism } from 'node:os';
import { nodeSpawn } from './node-threads.js';
import { Pool, type PoolOptions } from './pool.js';

/**
 * Fits, encodes and trains on several cores. Fitting and encoding give the same results as on one thread. Workers start
 * on first use, and idle ones do not keep the process alive.
 *
 * @example
 * const pool = new WorkerPool({ workers: 4 });
 * const model = await pool.fit(new RFormula('clicked ~ country * hour'), [table]);
 * for await (const matrix of pool.encodeBatches(model, [table])) console.log(matrix.numRows);
 * await pool.close();
 */
export class WorkerPool extends Pool {
  constructor(options?: PoolOptions) {
    super(options, availableParallelism(), nodeSpawn());
  }
}
