export { WorkerPool } from './parallel/node-pool.js';
