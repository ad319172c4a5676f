// The entry point of the full binary: the core, plus the functions for files and for models.
// Files named `-exports.ts` in src/kernel/ declare them to TypeScript, by name.

export { sumCells } from './cell-sums';
export { appendTextCells, classifyNumberCells, classifyTexts } from './csv-block';
export { blankCells, classifyCells, readNumberCells, readTextCells, setErrorTexts } from './csv-cells';
export { splitRows } from './csv-rows';
export { countPlainCells } from './csv-spelling';
export { packRecords, unpackGradient } from './fm-records';
export { accumulateRows, scoreRows, useRows } from './fm-rows';
export { adamStep, descentStep } from './fm-steps';
export * from './index';
export { logisticSlopes } from './logistic-loss';
export { unpackLz4 } from './lz4';
export { addPackedProducts, addPackedRows, multiplyPackedRows, packWindow, usePackedRows } from './packed-rows';
export { gatherEntries, readRuns, sumIfBelow } from './parquet-codes';
export { codeDoubles, codeIntegers, highestInteger } from './parquet-dictionary';
export { addPreciseProducts } from './regression-precise';
export { addCrossProducts, addResponseProducts, addToTriangle } from './regression-sums';
export { dot, fillTile, multiplyTile, scaleTile, useTile } from './regression-tile';
export { greatest, weighLinear, weighLogistic, weighPoisson } from './regression-weights';
export { packSnappy } from './snappy';
export { measureViews, packViews } from './string-views';
export { scoreTrees } from './trees';
export { solveSides } from './triangle';
