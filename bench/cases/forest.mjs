// Scoring the rows of `pairs` with a formula and a random forest of 100 trees of depth 8. Spark trains the forest, once,
// so these cases run only with the peers.
import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { matrixOf } from 'rformula';
import { load } from 'rformula/io';
import { runPython } from '../python.mjs';
import { cachedBy, dataFile, loadData, WORKLOADS } from '../workloads.mjs';

const FORMULA = `y ~ ${WORKLOADS.pairs.numbers.join(' + ')} + s + t`;
const TRAINING_ROWS = 10_000;
const BATCH_ROWS = 10_000;
/** One sample of `predictRow` covers this many rows, and so does one of a batch to compare it with. */
const SAMPLE_ROWS = 10_000;
const TOLERANCE = 1e-9;

const trained = () =>
  cachedBy('forest', (folder) => runPython('train_forest.py', dataFile('pairs', TRAINING_ROWS), FORMULA, folder));

/** The folder of the pipeline that Spark saved. */
export const forestFolder = () => join(trained(), 'model');

const ofClassOne = (table) => matrixOf(table, 'probability').values.filter((_, at) => at % 2 === 1);
const withoutResponse = (table) => table.select(table.schema.names.filter((name) => name !== 'y'));

/** Loads the pipeline, and checks that it gives Spark's probabilities for the training rows. */
async function checkedForest() {
  const model = await load(forestFolder());
  const spark = JSON.parse(readFileSync(join(trained(), 'probabilities.json'), 'utf8'));
  const own = ofClassOne(model.transform(loadData('pairs', TRAINING_ROWS)));
  strictEqual(own.length, spark.length);
  ok(own.every((probability, row) => Math.abs(probability - spark[row]) <= TOLERANCE));
  return model;
}

function* batchesOf(table) {
  for (let start = 0; start < table.numRows; start += BATCH_ROWS) yield table.slice(start, start + BATCH_ROWS);
}

/** Returns a check that a peer has scored these rows as we do, from their count and the sum of their probabilities. */
export async function forestCheck(rows) {
  const model = await checkedForest();
  let sum = 0;
  for (const batch of batchesOf(loadData('pairs', rows)))
    for (const probability of ofClassOne(model.transform(batch))) sum += probability;
  return (output) => {
    strictEqual(output.numRows, rows);
    ok(Math.abs(output.sum - sum) <= TOLERANCE * sum, `The probabilities add up to ${output.sum}, and not ${sum}.`);
  };
}

async function inBatches(rows) {
  const [model, table] = [await checkedForest(), withoutResponse(loadData('pairs', rows))];
  return () => {
    for (const batch of batchesOf(table)) model.transform(batch);
  };
}

async function rowByRow() {
  const [model, table] = [await checkedForest(), withoutResponse(loadData('pairs', SAMPLE_ROWS))];
  const rows = JSON.parse(JSON.stringify(table.toArray()));
  deepStrictEqual(
    Float64Array.from(rows, (row) => model.predictRow(row).probability[1]),
    ofClassOne(model.transform(table)),
  );
  return () => {
    for (const row of rows) model.predictRow(row);
  };
}

export default {
  'forest/batches': inBatches,
  'forest/10,000 rows, one batch': () => inBatches(SAMPLE_ROWS),
  'forest/10,000 rows, predictRow': rowByRow,
};
