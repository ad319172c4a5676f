// The whole kernel: the core, and what only reading and writing files needs. src/kernel/file-exports.ts has the types.
export { appendTextCells, classifyNumberCells, classifyTexts } from './csv-block';
export { blankCells, classifyCells, readNumberCells, readTextCells } from './csv-cells';
export { splitRows } from './csv-rows';
export * from './index';
export { unpackLz4 } from './lz4';
export { gatherEntries, readRuns, sumIfBelow } from './parquet-codes';
export { codeDoubles, codeIntegers, highestInteger } from './parquet-dictionary';
export { packSnappy } from './snappy';
export { measureViews, packViews } from './string-views';
