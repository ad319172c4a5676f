// The entry `rformula/io` in a browser, which can read files but not write them.
export { readBatches, readTable } from './io/web-read.js';
