export type { Source } from './io/bytes.js';
export { type ReadOptions, readBatches, readTable } from './io/read.js';
export { load, save } from './store/files.js';
