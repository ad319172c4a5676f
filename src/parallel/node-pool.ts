import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Spawn } from './connection.js';
import { Pool, type PoolOptions } from './pool.js';

const spawn: Spawn = (onReply, onDeath) => {
  // A worker would inherit flags such as --input-type, under which it cannot load a file.
  const worker = new Worker(new URL('./node-worker.js', import.meta.url), { execArgv: [] });
  worker.on('message', onReply);
  worker.on('messageerror', (error) => onDeath(error.message));
  worker.on('error', (error) => onDeath(error.message));
  worker.on('exit', (code) => onDeath(`exit code ${code}`));
  return {
    post: (request, transfer) => worker.postMessage(request, transfer as ArrayBuffer[]),
    hold: (held) => (held ? worker.ref() : worker.unref()),
    terminate: () => worker.terminate(),
  };
};

/** Fits and encodes on several cores, with the answers of one. Idle workers do not keep a process alive. */
export class WorkerPool extends Pool {
  constructor(options?: PoolOptions) {
    super(options, availableParallelism(), spawn);
  }
}
