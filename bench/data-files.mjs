// Writes the `clicks` workload as CSV and Parquet files in the cache, for the cases that read files.
import { appendFileSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import * as arrow from 'apache-arrow';
import { cached, cachedBy, loadData } from './workloads.mjs';

const GROUP_ROWS = 2 ** 17;
const GIGABYTE = 1e9;

export const FILE_FORMATS = ['csv', 'parquet'];

function writeCsv(path, rows) {
  const columns = loadData('clicks', rows, 'arrays');
  const cells = Object.values(columns);
  appendFileSync(path, `${Object.keys(columns)}\n`);
  for (let start = 0; start < rows; start += GROUP_ROWS) {
    const lineOf = (_, row) => `${cells.map((column) => column[start + row])}\n`;
    appendFileSync(path, Array.from({ length: Math.min(GROUP_ROWS, rows - start) }, lineOf).join(''));
  }
}

/** The workload as Parquet with Snappy and dictionary pages, which pyarrow and Spark write by default. */
function parquetBytes(rows) {
  // Loaded late, or it would count toward the peak memory of every case.
  const parquet = createRequire(import.meta.url)('parquet-wasm');
  const properties = new parquet.WriterPropertiesBuilder()
    .setCompression(parquet.Compression.SNAPPY)
    .setMaxRowGroupSize(GROUP_ROWS);
  const table = parquet.Table.fromIPCStream(arrow.tableToIPC(loadData('clicks', rows), 'stream'));
  return parquet.writeParquet(table, properties.build());
}

/** The path of the workload in one of `FILE_FORMATS`. The file is written on first use. */
export const clicksFile = (format, rows) =>
  format === 'csv'
    ? cachedBy(`clicks-${rows}.csv`, (path) => writeCsv(path, rows))
    : cached(`clicks-${rows}.parquet`, () => parquetBytes(rows));

/** The path of a CSV file that repeats the workload's rows until it has a gigabyte for each million `rows`. */
export const largeCsv = (rows) =>
  cachedBy(`clicks-${rows}-large.csv`, (path) => {
    const text = readFileSync(clicksFile('csv', rows));
    const body = text.subarray(text.indexOf('\n') + 1);
    appendFileSync(path, text);
    for (let size = text.length; size < (GIGABYTE * rows) / 1e6; size += body.length) appendFileSync(path, body);
  });
