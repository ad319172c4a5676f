// The entry point of the core binary, which fits and encodes. src/kernel/exports.ts declares these functions to
// TypeScript. Only the name ties the two together, so rename a function in both places.
export { datePartOf, dateParts, daysBefore } from './calendar';
export { denseColumns, denseRows } from './dense';
export { countLevels, fillLevels, rehash, resolveMisses } from './level-table';
export { findLevels, mapCodes } from './lookup';
export { evaluatePieces, locatePieces, logAll, logOf } from './math';
export { heapStart } from './memory';
export { narrowDense, narrowSparse } from './narrow';
export { usePlan } from './plan';
export { copySortedLevels, sortLevels, sortLevelsByCount } from './sort-levels';
export { sparseRows } from './sparse';
export { runSteps } from './steps';
export {
  compactIntegers,
  compactNumbers,
  fillRowNumbers,
  listValidRows,
  markNaN,
  replaceUnknownCodes,
} from './validity';
export { rowCapacity, vectorRows } from './vectors';
