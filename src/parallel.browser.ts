// The entry `rformula/parallel` in a browser.
export { WorkerPool } from './parallel/web-pool.js';
