// Decoding by the Parquet library, which reads every type, encoding and codec.
import { type Data, tableFromIPC } from 'apache-arrow';
import { RFormulaError } from '../../errors.js';
import { unreadable } from '../bytes.js';
import type { Host, ParquetLibrary } from '../host.js';

/** Each call copies all of a row group's bytes into WASM, so a group is decoded in at most this many. */
export const MAX_CALLS_PER_GROUP = 8;

/** Runs the library. It answers some damage with a trap, which only its synchronous calls let us catch. */
export async function withParquet<T>(host: Host, file: string, work: (parquet: ParquetLibrary) => T): Promise<T> {
  const parquet = await host.parquet();
  try {
    return work(parquet);
  } catch (cause) {
    if (cause instanceof WebAssembly.RuntimeError || cause instanceof RangeError) host.discardParquet();
    throw unreadable(file, 'Parquet', cause);
  }
}

/** Some rows of a Parquet file in memory, as the struct chunk of each batch. */
export async function decodeRows(
  host: Host,
  file: string,
  bytes: Uint8Array,
  range: { offset: number; limit: number; batchSize: number },
): Promise<Data[]> {
  const { batches, numRows } = await withParquet(host, file, (parquet) =>
    tableFromIPC(parquet.readParquet(bytes, range).intoIPCStream()),
  );
  if (numRows !== range.limit)
    throw new RFormulaError('BAD_FILE', `Cannot read ${file} as Parquet: it has fewer rows than its footer says.`);
  return batches.map(({ data }) => data);
}
