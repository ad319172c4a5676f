// `fmRegressor`, on one thread and on the pool.
import { fmClassifier, fmRegressor, fromJSON, Pipeline } from 'rformula';
import { load } from 'rformula/io';
import { WorkerPool } from 'rformula/parallel';
import { expect, onTestFinished, test } from 'vitest';
import { readCases } from '../support/cases.js';
import { expectNear } from '../support/matrices.js';
import { inRoot } from '../support/scratch.js';
import { arrowTable, plainRows } from '../support/tables.js';

const ROWS = Array.from({ length: 40 }, (_, row) => ({ g: `g${row % 3}`, x: Math.sin(row), y: (row % 3) + row / 40 }));
const OPTIONS = { maxIter: 20, stepSize: 0.1, factorSize: 2 };

// JSON cannot hold the seed of one case, and here the formula decides on the intercept.
const CASES = readCases('spark-fm-regressor.jsonl').filter(
  ({ name, formula, regressor }) =>
    name !== 'a seed beyond 2^53' && (regressor.fitIntercept ?? true) === !/- 1|\+ 0/.test(formula),
);

test.each(CASES)(
  "gives Spark's weights and predictions: $name",
  ({ formula, regressor, fit, apply, expect: spark }) => {
    const { fitIntercept, ...options } = regressor;
    const model = fromJSON(JSON.stringify(fmRegressor(arrowTable(fit), formula, options)));
    for (const part of ['intercept', 'linear', 'factors']) expectNear(model.summary()[part], spark[part]);
    expectNear(model.predict(arrowTable(apply)).getChild('prediction'), spark.prediction);
    for (const own of [model, new Pipeline({ stages: [model] }).fit(arrowTable(fit))])
      expectNear(
        plainRows(apply).map((row) => own.predictRow(row).prediction),
        spark.prediction,
      );
  },
);

test('a missing response is refused with its row, or skipped if asked, and the pool does the same', async () => {
  const pool = new WorkerPool({ workers: 2 });
  onTestFinished(() => pool.close());
  const gapped = [...ROWS, { g: 'g0', x: 1, y: null }];
  const expected = fmRegressor(ROWS, 'y ~ g + x', OPTIONS);
  const skipping = { ...OPTIONS, handleInvalid: 'skip' };
  for (const train of [async (...args) => fmRegressor(...args), (...args) => pool.fmRegressor(...args)]) {
    await expect(train(gapped, 'y ~ g + x')).rejects.toThrow(/^Row 40: the label in column "y" is missing/);
    const model = await train(gapped, 'y ~ g + x', skipping);
    expect(model.notes).toEqual([]);
    expectNear(model.summary().linear, expected.summary().linear);
    expectNear(model.evaluate(gapped).rmse, expected.evaluate(ROWS).rmse);
    await expect(train({ x: [1, 2], y: [0 / 0, 0 / 0] }, 'y ~ x', skipping)).rejects.toThrow(/no rows/);
  }
});

test('each kind of response points to the function that takes it', () => {
  expect(() => fmRegressor(ROWS, 'g ~ x')).toThrow(/holds text.*use fmClassifier/);
  expect(() => fmClassifier(ROWS, 'y ~ x')).toThrow(/use fmRegressor/);
  expect(() => fmRegressor(ROWS, '~ x')).toThrow(/needs a response/);
});

test('the saved file of format version 2 gives its numbers', async () => {
  const model = await load(inRoot('test/saved/v2/FormulaFMRegressionModel.json'));
  // 1 + 2 + 3 * 2 + (0.5 * 4) * 2
  expect(model.predictRow({ g: 'a', x: 2 })).toEqual({ prediction: 13 });
  expect(String(model.summary())).toMatch(/g_a\|2\.0000\|/);
});
