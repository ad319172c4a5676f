// The entry `rformula/parallel` in Node.
export { WorkerPool } from './parallel/node-pool.js';
export type { PoolOptions } from './parallel/pool.js';
