// The WorkerPool for browsers, which runs on Web Workers.
import { RFormulaError } from '../errors.js';
import type { Spawn } from './connection.js';
import { Pool, type PoolOptions } from './pool.js';

const NO_SCRIPT = 'its script could not be loaded: bundle "rformula/worker", and pass its URL as workerUrl';

function startWorker(url: PoolOptions['workerUrl']): Worker {
  try {
    if (url !== undefined) return new Worker(url, { type: 'module' });
    // Bundlers recognise a worker by exactly this expression.
    return new Worker(new URL('./web-worker.js', import.meta.url), { type: 'module' });
  } catch (cause) {
    const reason = typeof Worker === 'undefined' ? 'this host has no Web Workers' : NO_SCRIPT;
    throw new RFormulaError('UNSUPPORTED', `A worker cannot start, as ${reason}.`, { cause });
  }
}

/** Returns a function that starts a Web Worker from the given script, or else from the one that a bundler has found. */
function webSpawn(url: PoolOptions['workerUrl']): Spawn {
  return (onReply, onDeath) => {
    const worker = startWorker(url);
    worker.addEventListener('message', ({ data }) => onReply(data));
    worker.addEventListener('messageerror', () => onDeath('a reply could not be read'));
    worker.addEventListener('error', ({ message }) => onDeath(message ?? NO_SCRIPT));
    return {
      post: (request, transfer) => worker.postMessage(request, transfer),
      keepAlive: () => {},
      terminate: async () => worker.terminate(),
    };
  };
}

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
    super(options, navigator.hardwareConcurrency || 1, webSpawn(options?.workerUrl));
  }
}
