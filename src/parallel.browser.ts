export { WorkerPool } from './parallel/web-pool.js';
