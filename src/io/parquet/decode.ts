// Decodes Parquet with the parquet-wasm library, for `readBatches` and for columns that our own reader does not handle.
import { type Data, tableFromIPC } from 'apache-arrow';
import { RFormulaError } from '../../errors.js';
import { damagedFileError } from '../bytes.js';
import type { Host, ParquetLibrary } from '../host.js';
import type { GroupFile } from './row-groups.js';
import { narrowed } from './wide-deltas.js';

/** The most library calls that one row group is split into. Each call copies all of the group's bytes into WASM. */
export const MAX_CALLS_PER_GROUP = 8;

/**
 * Runs `work` with the library, and reports a failure as an unreadable file. Some damage makes the library trap, and a
 * trap can only be caught from its synchronous functions, so `work` must use those.
 */
export async function withParquet<T>(host: Host, file: string, work: (parquet: ParquetLibrary) => T): Promise<T> {
  const parquet = await host.parquet();
  try {
    return work(parquet);
  } catch (cause) {
    if (cause instanceof WebAssembly.RuntimeError || cause instanceof RangeError) host.discardParquet();
    throw damagedFileError(file, 'Parquet', cause);
  }
}

/**
 * Decodes a range of rows of a Parquet file in memory. Returns one struct per batch, whose children are the columns.
 */
export async function decodeRows(
  host: Host,
  file: string,
  { bytes, narrowTo }: GroupFile,
  range: { offset: number; limit: number; batchSize: number },
): Promise<Data[]> {
  const { batches, numRows } = await withParquet(host, file, (parquet) =>
    tableFromIPC(parquet.readParquet(bytes, range).intoIPCStream()),
  );
  if (numRows !== range.limit)
    throw new RFormulaError('BAD_FILE', `Cannot read ${file} as Parquet: it has fewer rows than its footer says.`);
  return batches.map(({ data }) => (narrowTo ? narrowed(data, narrowTo) : data));
}
