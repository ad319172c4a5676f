// `readTable` and `readBatches` for Node. They load the readers on first use, because importing Arrow's main entry
// takes longer than importing all the rest of the library.
import type { RecordBatch, Table } from 'apache-arrow';
import { checkReadOptions, type ReadOptions, type Source } from './read-options.js';
import { listOfSources } from './sources.js';

/**
 * Reads a whole Parquet, Arrow, Excel, CSV, JSON or libsvm file into memory, as an Arrow table. The format is detected
 * from the content, and gzip, zstd, bzip2 and zip are unpacked. For a file that may not fit in memory, use
 * `readBatches`.
 *
 * @param source A path, URL, bytes, Blob or stream. Several sources, or a folder, make one table.
 * @example
 * const table = await readTable('clicks.csv', { columns: ['clicked', 'country'], types: { country: 'string' } });
 */
export async function readTable(source: Source | readonly Source[], options?: ReadOptions): Promise<Table> {
  const batches = readBatches(source, options);
  return (await import('./read.js')).tableOf(batches);
}

/**
 * Reads the same sources as `readTable`, one Arrow batch at a time. Nothing is read until the result is iterated. It
 * can be iterated again, unless the source is a stream. A file without rows gives one empty batch, which carries its
 * schema.
 *
 * A CSV or JSON file is scanned once before the first batch, to infer its types.
 *
 * @example
 * let rows = 0;
 * for await (const batch of readBatches('clicks.parquet')) rows += batch.numRows;
 */
export function readBatches(source: Source | readonly Source[], options?: ReadOptions): AsyncIterable<RecordBatch> {
  checkReadOptions(options);
  const [sources, given] = [listOfSources(source), { ...options }];
  let batches: AsyncIterable<RecordBatch> | undefined;
  return {
    async *[Symbol.asyncIterator]() {
      const [{ FileBatches }, { nodeHost }] = await Promise.all([import('./read.js'), import('./node-host.js')]);
      batches ??= new FileBatches(sources, given, nodeHost);
      yield* batches;
    },
  };
}
