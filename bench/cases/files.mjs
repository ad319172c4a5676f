// Cases that read their input from a file. Both fitting and encoding read it, as on the command line.
import { ok, strictEqual } from 'node:assert';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { matrixOf, RFormula } from 'rformula';
import { readBatches, readTable } from 'rformula/io';
import { checkOutput } from '../check.mjs';
import { clicksFile, FILE_FORMATS, largeCsv } from '../data-files.mjs';
import { peakBytesOfNode } from '../peak-memory.mjs';
import { CACHE, WORKLOADS } from '../workloads.mjs';
import { drain, sumsOfStream } from './workloads.mjs';

const STREAMED = { layout: 'csr', reuse: true };

/** Fits and encodes three million real flights, and checks the column sums against Spark's. */
async function flights() {
  const { params, expect } = JSON.parse(
    readFileSync(new URL('../../test/cases/spark-flights.json', import.meta.url), 'utf8'),
  );
  const file = new URL('../../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url);
  const batches = readBatches(file, { columns: ['delay', 'distance', 'origin', 'destination'] });
  const stream = async () => (await new RFormula(params).fitBatches(batches)).encodeBatches(batches, STREAMED);
  const { numRows, sums } = await sumsOfStream(await stream());
  strictEqual(numRows, expect.rows);
  ok(expect.columnSums.every((sum, column) => Math.abs(sums[column] / sum - 1) < 1e-9));
  return async () => drain(await stream());
}

/** A case that reads a CSV file of ten rows. The time should grow no faster than the columns. */
const wideCsv = (columns) => async () => {
  const path = join(CACHE, `wide-${columns}.csv`);
  const lineOf = (row) => Array.from({ length: columns }, (_, at) => (row === 0 ? `c${at}` : row + at));
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(path, Array.from({ length: 11 }, (_, row) => `${lineOf(row)}\n`).join(''));
  strictEqual((await readTable(path)).getChildAt(columns - 1).get(9), columns + 9);
  return async () => readTable(path);
};

const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

async function* matricesIn(path) {
  for await (const batch of readBatches(path)) yield matrixOf(batch, 'features', { layout: 'csr' });
}

/** A case that times the whole command, from a file of the `clicks` workload to a Parquet file. */
const command = (inputOf, threads) => async (rows) => {
  const output = join(CACHE, 'output.parquet');
  process.on('exit', () => rmSync(output, { force: true }));
  const args = ['encode', WORKLOADS.clicks.formula, inputOf(rows), '-o', output, '--overwrite', '--threads', threads];
  const run = () => {
    run.peakBytes = Math.max(run.peakBytes ?? 0, peakBytesOfNode([COMMAND, ...args]));
  };
  run();
  const { numRows, sums } = await sumsOfStream(matricesIn(output));
  const copies = inputOf === largeCsv ? Math.round(numRows / rows) : 1;
  checkOutput('clicks', rows, { numRows: numRows / copies, sums: sums.map((sum) => sum / copies) });
  return run;
};

const withThreads = (name, inputOf) => ({
  [`file/${name}, 1 thread`]: command(inputOf, 1),
  [`file/${name}, 2 threads`]: command(inputOf, 2),
});

export default Object.assign(
  { 'file/flights': flights, 'file/1,000 columns': wideCsv(1000), 'file/10,000 columns': wideCsv(10_000) },
  ...FILE_FORMATS.map((format) => withThreads(format, (rows) => clicksFile(format, rows))),
  withThreads('1 GB of csv', largeCsv),
);
