// From a file: both passes read it, as the command line does.
import { ok, strictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { RFormula } from 'rformula';
import { readBatches } from 'rformula/io';
import { drain, sumsOfStream } from './workloads.mjs';

const STREAMED = { layout: 'csr', reuse: true };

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

export default { 'file/flights': flights };
