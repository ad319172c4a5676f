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
    hold: () => {},
    terminate: async () => worker.terminate(),
  };
};

/** Fits and encodes on several cores, with the answers of one. */
export class WorkerPool extends Pool {
  constructor(options?: PoolOptions) {
    super(options, navigator.hardwareConcurrency || 1, spawn);
  }
}
