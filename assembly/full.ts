// The entry point of the full binary: the core, plus the functions that read and write files, and walk trees.
// src/kernel/file-exports.ts declares them to TypeScript, by name.
export { appendTextCells, classifyNumberCells, classifyTexts } from './csv-block';
export { blankCells, classifyCells, readNumberCells, readTextCells } from './csv-cells';
export { splitRows } from './csv-rows';
export * from './index';
export { logisticSlopes } from './logistic-loss';
export { unpackLz4 } from './lz4';
export { addPackedProducts, addPackedRows, multiplyPackedRows, usePackedRows } from './packed-rows';
export { gatherEntries, readRuns, sumIfBelow } from './parquet-codes';
export { codeDoubles, codeIntegers, highestInteger } from './parquet-dictionary';
export { packSnappy } from './snappy';
export { measureViews, packViews } from './string-views';
export { scoreTrees } from './trees';
