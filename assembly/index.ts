// The core of the kernel, which fits, encodes and trains. src/kernel/exports.ts gives the types to TypeScript.
export { denseColumns, denseRows } from './dense';
export { packRecords, unpackGradient } from './fm-records';
export { accumulateRows, scoreRows, useRows } from './fm-rows';
export { adamStep, descentStep } from './fm-steps';
export { evaluatePieces, locatePieces, logAll, logOf } from './functions';
export { countLevels, fillLevels, rehash, settleMisses } from './level-table';
export { findLevels, mapCodes } from './lookup';
export { heapStart } from './memory';
export { narrowDense, narrowSparse } from './narrow';
export { usePlan } from './plan';
export { sortLevels, sortLevelsByCount, takeLevels } from './sort-levels';
export { sparseRows } from './sparse';
export { runSteps } from './steps';
export { keepIntegers, keepNumbers, listValidRows, markNaN, numberRows, settleCodes } from './validity';
export { rowCapacity, vectorRows } from './vectors';
