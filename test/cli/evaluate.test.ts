// Tests the command evaluate, and the flags --holdout and --regress of train.
import {
  fmRegressor,
  fromJSON,
  GeneralizedLinearRegression,
  glm,
  LinearRegression,
  LogisticRegression,
  Pipeline,
  RFormula,
  randomSplit,
} from 'rformula';
import { expect, test } from 'vitest';
import { commandSandbox } from '../support/command.js';
import { expectNear } from '../support/matrices.js';

const rowsOf = (length) =>
  Array.from({ length }, (_, row) => {
    const [g, x] = [`g${row % 3}`, Math.round(100 * Math.sin(row)) / 100];
    return { g, x, n: (row % 3) + (row % 5), c: x + Math.cos(row * row) > 0 ? 'yes' : 'no', o: (row % 4) / 4 };
  });
const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');
const ROWS = rowsOf(300);
const pipelineOf = (formula, estimator) => new Pipeline({ stages: [new RFormula(formula), estimator] }).fit(ROWS);
const figuresOf = ({ baseline, numRows, numSkipped, ...own }) => [...Object.values(own), ...Object.values(baseline)];

test("every kind of model gets the library's figures, on any count of threads", () => {
  const rows = rowsOf(70_000);
  const models = {
    logistic: pipelineOf('c ~ g + x', new LogisticRegression()),
    offset: pipelineOf('n ~ g + x', new GeneralizedLinearRegression({ family: 'poisson', offsetCol: 'o' })),
    ownLabel: pipelineOf('~ g + x', new LinearRegression({ labelCol: 'n' })),
    machine: fmRegressor(ROWS, 'n ~ g + x', { stepSize: 0.1 }),
    glm: glm(ROWS, 'c ~ g + x', { family: 'binomial' }),
  };
  const files = Object.entries(models).map(([name, model]) => [name, JSON.stringify(model)]);
  const { run } = commandSandbox({ ...Object.fromEntries(files), 'rows.csv': csvOf(rows) });
  for (const [at, [name, model]] of Object.entries(models).entries()) {
    const { stdout, stderr } = run('evaluate', name, 'rows.csv', '--json', '--threads', String(1 + (at % 2)));
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toMatchObject({ numRows: rows.length, numSkipped: 0 });
    expectNear(figuresOf(JSON.parse(stdout)), figuresOf(model.evaluate(rows)), 1e-12);
  }
});

test('predict takes the new kinds of model, with their offsets', () => {
  const poisson = new GeneralizedLinearRegression({ family: 'poisson', offsetCol: 'o' });
  for (const model of [pipelineOf('n ~ g + x', poisson), fmRegressor(ROWS, 'n ~ g + x', { stepSize: 0.1 })]) {
    const { run } = commandSandbox({ 'model.json': JSON.stringify(model), 'rows.csv': csvOf(ROWS) });
    const lines = run('predict', 'model.json', 'rows.csv', '--to', 'csv').stdout.trim().split('\n');
    expectNear(model.transform(ROWS).getChild('prediction'), lines.slice(1).map(Number), 1e-12);
  }
});

test('a lone predictor reads its vectors and its label from libsvm', () => {
  const model = new LinearRegression().fit({ features: [[0], [1]], label: [1, 3] });
  const { run } = commandSandbox({ 'model.json': JSON.stringify(model), 'rows.libsvm': '2 1:1\n6 1:2\n' });
  expect(run('evaluate', 'model.json', 'rows.libsvm').stdout).toBe(
    [
      'On 2 rows, beside a baseline that always predicts the mean:',
      '            model  baseline',
      'RMSE            1         2',
      'MAE             1         2',
      'R squared  0.7500    0.0000\n',
    ].join('\n'),
  );
});

test('a bad row is refused with its line, or skipped and counted', () => {
  const { run } = commandSandbox({
    'model.json': JSON.stringify(pipelineOf('n ~ g + x', new LinearRegression())),
    'formula.json': JSON.stringify(new RFormula('n ~ x').fit(ROWS)),
    'rows.csv': 'g,x,n\ng0,1,1\ng1,1,\nnew,1,2\ng1,2,3\n',
    'unlabelled.csv': 'g,x\ng0,1\n',
  });
  expect(run('evaluate', 'model.json', 'rows.csv').stderr).toMatch(/^Line 4 of "rows.csv": "new".*--handle-invalid/s);
  const skipping = run('evaluate', 'model.json', 'rows.csv', '--handle-invalid', 'skip', '--json');
  expect(JSON.parse(skipping.stdout)).toMatchObject({ numRows: 2, numSkipped: 2 });
  expect(run('evaluate', 'model.json', 'unlabelled.csv').stderr).toMatch(/^Column "n" is not in the data/);
  expect(run('evaluate', 'formula.json', 'rows.csv').stderr).toMatch(/nothing to evaluate/);
});

test("train --regress --holdout trains and measures on randomSplit's two parts", () => {
  const { run } = commandSandbox({ 'rows.csv': csvOf(ROWS) });
  const args = ['train', 'n ~ g + x', 'rows.csv', '--step-size', '0.1', '-o', '-'];
  const { stdout, stderr } = run(...args, '--regress', '--holdout', '0.25');
  const [training, heldOut] = randomSplit(ROWS, [0.75, 0.25], 0);
  const model = fmRegressor(training, 'n ~ g + x', { stepSize: 0.1 });
  expect(fromJSON(stdout).summary()).toEqual(model.summary());
  const { rmse, baseline } = model.evaluate(heldOut);
  const shown = /On (\d+) held-out rows.*\n.*\nRMSE +(\S+) +(\S+)/.exec(stderr).slice(1).map(Number);
  expectNear(shown, [heldOut.numRows, rmse, baseline.rmse], 1e-4);
  expect(run(...args).stderr).toMatch(/for a number add --regress/);
  expect(run(...args, '--holdout', '20').status).toBe(2);
});
