// The entry `rformula/io` in a browser, which can read files but not write them.
export { initParquet } from './io/parquet/esm-library.js';
export { readBatches, readTable } from './io/web-read.js';
