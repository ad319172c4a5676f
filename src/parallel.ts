// The entry `rformula/parallel` in Node.
export { WorkerPool } from './parallel/node-pool.js';
