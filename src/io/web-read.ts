// `readTable` and `readBatches` for browsers.
import type { RecordBatch, Table } from 'apache-arrow';
import { FileBatches, tableOf } from './read.js';
import type { ReadOptions, Source } from './read-options.js';
import { webHost } from './web-host.js';

/**
 * Reads a whole Parquet, Arrow, Excel, CSV, JSON or libsvm file into memory, as an Arrow table. The format is detected
 * from the content, and gzip, zstd, bzip2 and zip are unpacked. For a file that may not fit in memory, use
 * `readBatches`.
 *
 * @param source A URL, bytes, Blob, File or stream. Several sources make one table.
 * @example
 * const table = await readTable(input.files[0], { columns: ['clicked', 'country'] });
 */
export async function readTable(source: Source | readonly Source[], options?: ReadOptions): Promise<Table> {
  return tableOf(readBatches(source, options));
}

/**
 * Reads the same sources as `readTable`, one Arrow batch at a time. The result can be iterated again, unless the source
 * is a stream. A file without rows gives one empty batch, which carries its schema.
 *
 * @example
 * let rows = 0;
 * for await (const batch of readBatches('/data/clicks.parquet')) rows += batch.numRows;
 */
export function readBatches(source: Source | readonly Source[], options?: ReadOptions): AsyncIterable<RecordBatch> {
  return new FileBatches(source, options, webHost);
}
