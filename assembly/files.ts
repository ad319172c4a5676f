// The whole kernel: the core, and what only the readers of files need. src/kernel/file-kernel.ts has their types.
export {
  blankCells,
  classifyCells,
  classifyCodedCells,
  classifyNumberCells,
  readNumberCells,
  readTextCells,
} from './csv-cells';
export { splitRows } from './csv-rows';
export * from './index';
