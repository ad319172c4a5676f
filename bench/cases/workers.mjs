// Times the worker pool on data in memory. Each job also runs without a pool, as "NAME, one thread", and the pool must
// not be slower than that.
import { strictEqual } from 'node:assert';
import { RFormula } from 'rformula';
import { WorkerPool } from 'rformula/parallel';
import { checkOutput } from '../check.mjs';
import { loadData, WORKLOADS } from '../workloads.mjs';
import { drain, sumsOfStream } from './workloads.mjs';

/** Has the pool's methods, but does the work on the calling thread. */
const ONE_THREAD = {
  fit: (formula, batches) => formula.fitBatches(batches),
  encodeBatches: (model, batches, options) => model.encodeBatches(batches, options),
};
const SMALL_BATCH_ROWS = 100;

const fitAndEncode = (workers) => async (rows) => {
  const pool = new WorkerPool({ workers });
  const table = loadData('clicks', rows);
  const stream = async () =>
    pool.encodeBatches(await pool.fit(new RFormula(WORKLOADS.clicks.formula), table), table, {
      layout: 'csr',
      reuse: true,
    });
  checkOutput('clicks', rows, await sumsOfStream(await stream()));
  return async () => drain(await stream());
};

/** A workload's rows as batches, in each form that users have. */
const FORMS = {
  utf8: (name, rows) => [loadData(name, rows)],
  dictionary: (name, rows) => [loadData(name, rows, 'dictionary')],
  arrays: (name, rows) => [loadData(name, rows, 'arrays')],
  rows(name, rows) {
    const columns = Object.entries(loadData(name, rows, 'arrays'));
    return [Array.from({ length: rows }, (_, row) => Object.fromEntries(columns.map(([key, all]) => [key, all[row]])))];
  },
  'small batches'(name, rows) {
    const table = loadData(name, rows);
    return Array.from({ length: Math.ceil(rows / SMALL_BATCH_ROWS) }, (_, at) =>
      table.slice(at * SMALL_BATCH_ROWS, (at + 1) * SMALL_BATCH_ROWS),
    );
  },
};

const encoding = (name, form, options) => async (runner, rows) => {
  const { formula, layout } = WORKLOADS[name];
  const batches = FORMS[form](name, rows);
  const model = await new RFormula(formula).fitBatches(batches);
  const stream = () => runner.encodeBatches(model, batches, { layout, ...options });
  checkOutput(name, rows, await sumsOfStream(stream()));
  return async () => drain(stream());
};

const fitting = (name, form) => async (runner, rows) => {
  const formula = new RFormula(WORKLOADS[name].formula);
  const batches = FORMS[form](name, rows);
  const run = async () => runner.fit(formula, batches);
  strictEqual(JSON.stringify(await run()), JSON.stringify(await formula.fitBatches(batches)));
  return run;
};

const JOBS = {
  'clicks reused utf8': encoding('clicks', 'utf8', { reuse: true }),
  'clicks fresh utf8': encoding('clicks', 'utf8'),
  'clicks reused dictionary': encoding('clicks', 'dictionary', { reuse: true }),
  'pairs fresh large batches': encoding('pairs', 'utf8', { batchRows: 2 ** 16 }),
  'pairs reused arrays': encoding('pairs', 'arrays', { reuse: true }),
  'user-item fresh rows': encoding('user-item', 'rows'),
  'user-item reused small batches': encoding('user-item', 'small batches', { reuse: true }),
  'clicks fit utf8': fitting('clicks', 'utf8'),
  'user-item fit rows': fitting('user-item', 'rows'),
};

export default {
  'clicks/1 worker': fitAndEncode(1),
  'clicks/2 workers': fitAndEncode(2),
  ...Object.fromEntries(
    Object.entries(JOBS).flatMap(([name, prepare]) => [
      [`pool/${name}, one thread`, (rows) => prepare(ONE_THREAD, rows)],
      [`pool/${name}, pool`, (rows) => prepare(new WorkerPool(), rows)],
    ]),
  ),
};
