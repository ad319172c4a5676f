// The kernel's exports. src/kernel/exports.ts gives their types to TypeScript.
export { blankCells, classifyCells, readNumberCells, readTextCells } from './csv-cells';
export { splitRows } from './csv-rows';
export { denseColumns, denseRows } from './dense';
export { packRecords, unpackGradient } from './fm-records';
export { accumulateRows, scoreRows, useRows } from './fm-rows';
export { adamStep, descentStep } from './fm-steps';
export { evaluatePieces, locatePieces, logAll, logOf } from './functions';
export { countLevels, rehash, settleMisses } from './level-table';
export { findLevels } from './lookup';
export { heapStart } from './memory';
export { narrowDense, narrowSparse } from './narrow';
export { usePlan } from './plan';
export { sparseRows } from './sparse';
export { runSteps } from './steps';
export { keepIntegers, keepNumbers, listValidRows, markNaN, numberRows, settleCodes } from './validity';
export { rowCapacity, vectorRows } from './vectors';
