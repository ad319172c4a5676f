// The entry `rformula/io` in Node. Readers and writers load on first use, so a program that only loads a model starts
// fast.
export { readBatches, readTable } from './io/node-read.js';
export { initParquet } from './io/parquet/esm-library.js';
export type { ReadOptions, Source, TextType } from './io/read-options.js';
export type { SparkType } from './ml/spark-types.js';
export { type LoadOptions, load, type SaveOptions, save } from './store/files.js';
export {
  type Progress,
  type TransformFileOptions,
  type TransformFileResult,
  transformFile,
} from './streaming/transform-file.js';
export type { WriteOptions } from './streaming/write-options.js';
export { writeTable } from './streaming/write-table.js';
