import { availableParallelism } from 'node:os';
import { nodeSpawn } from './node-threads.js';
import { Pool, type PoolOptions } from './pool.js';

/** Fits and encodes on several cores, with the answers of one. Idle workers do not keep a process alive. */
export class WorkerPool extends Pool {
  constructor(options?: PoolOptions) {
    super(options, availableParallelism(), nodeSpawn());
  }
}
