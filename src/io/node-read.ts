// The readers load on first use, as Arrow's main entry alone takes longer than all the rest of the library.
import type { RecordBatch, Table } from 'apache-arrow';
import { checkReadOptions, type ReadOptions, type Source } from './read-options.js';
import { listOfSources } from './sources.js';

/** Reads a whole Parquet, Arrow, CSV, JSON or libsvm file into memory. Several files, or a folder, make one table. */
export async function readTable(source: Source | readonly Source[], options?: ReadOptions): Promise<Table> {
  const batches = readBatches(source, options);
  return (await import('./read.js')).tableOf(batches);
}

/**
 * Reads what `readTable` does, a batch at a time. A file without rows gives one empty batch, for its schema.
 * The result can be iterated again, unless the source is a stream.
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
