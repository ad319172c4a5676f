// Tests training a factorization machine on a `WorkerPool`.
import { fmClassifier } from 'rformula';
import { WorkerPool } from 'rformula/parallel';
import { afterAll, expect, test } from 'vitest';
import { readCases } from '../support/cases.js';
import { expectNear } from '../support/matrices.js';
import { ratings } from '../support/ratings.js';
import { arrowTable } from '../support/tables.js';

const pool = new WorkerPool({ workers: 3 });
afterAll(() => pool.close());

const ROWS = ratings(3000, 1);
const FORMULA = 'liked ~ user + item + noise';
const SUMMARY_FIELDS = ['intercept', 'linear', 'factors', 'objectiveHistory'];

test.each(readCases('spark-fm.jsonl').filter(({ error }) => !error))(
  "gives Spark's numbers: $name",
  async ({ formula, params, fit, expect: spark }) => {
    const summary = (await pool.fmClassifier(arrowTable(fit), formula, params)).summary();
    for (const part of SUMMARY_FIELDS) expectNear(summary[part], spark[part]);
  },
);

test('samples the rows that one thread does, and repeats to the bit', async () => {
  const options = { seed: 3, stepSize: 0.05, maxIter: 8, miniBatchFraction: 0.3 };
  const summary = (await pool.fmClassifier(ROWS, FORMULA, options)).summary();
  for (const part of SUMMARY_FIELDS) expectNear(summary[part], fmClassifier(ROWS, FORMULA, options).summary()[part]);
  expect((await pool.fmClassifier(ROWS, FORMULA, options)).summary()).toEqual(summary);
});

test('reports progress, and stops when aborted', async () => {
  const controller = new AbortController();
  const reported = [];
  const onIteration = (iteration) => reported.push(iteration) === 3 && controller.abort();
  await expect(
    pool.fmClassifier(ROWS, FORMULA, { tol: 0, onIteration, signal: controller.signal }),
  ).rejects.toMatchObject({ name: 'AbortError' });
  expect(reported).toEqual([0, 1, 2]);
});

test('an error on a worker keeps its code and row', async () => {
  const rows = ROWS.with(2500, { ...ROWS[0], noise: null });
  await expect(pool.fmClassifier(rows, FORMULA, { handleInvalid: 'keep' })).rejects.toMatchObject({
    code: 'MISSING_VALUE',
    column: 'noise',
    row: 2500,
  });
});
