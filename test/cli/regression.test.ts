// The commands `lm` and `glm`, and the other commands on their models.
import * as library from 'rformula';
import { load } from 'rformula/io';
import { expect, test } from 'vitest';
import { commandSandbox } from '../support/command.js';
import { expectClose, expectSameFit, MODELS, madeUpRows } from '../support/regressions.js';

const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join()}\n`).join('');
const flagsOf = (options) =>
  Object.entries(options).flatMap(([name, value]) => [`--${name.replace('Invalid', '-invalid')}`, value]);
const ROWS = madeUpRows(400);

test('files on two threads give the model that the library gives', async () => {
  const rows = madeUpRows(60_000);
  const files = Object.fromEntries(
    [0, 1, 2, 3].map((part) => [`${part}.csv`, csvOf(rows.slice(part * 15_000, (part + 1) * 15_000))]),
  );
  const { run, path } = commandSandbox(files);
  for (const [method, formula, options] of MODELS.slice(0, 4)) {
    const { status, stdout, stderr } = run(
      method,
      formula,
      ...Object.keys(files),
      ...flagsOf(options),
      '--threads',
      '2',
      '-o',
      'model.json',
      '--overwrite',
    );
    const [model, expected] = [await load(path('model.json')), library[method](rows, formula, options)];
    expect({ status, stdout }, stderr).toEqual({ status: 0, stdout: `${model.summary()}\n` });
    expectSameFit(model, expected);
    for (const note of expected.notes) expect(stderr).toContain(`Note: ${note}`);
  }
});

test('--holdout fits on the rows that randomSplit gives, and measures on the others', () => {
  const { run } = commandSandbox({ 'in.csv': csvOf(ROWS) });
  const formula = 'hit ~ splines::ns(x, 2) + g';
  const printed = JSON.parse(
    run('glm', formula, 'in.csv', '--family', 'Binomial', '--holdout', '0.25', '--json').stdout,
  );
  const [training, heldOut] = library.randomSplit(ROWS, [0.75, 0.25], 0);
  const model = library.glm(training, formula, { family: 'binomial' });
  expect(printed).toMatchObject({
    formula,
    family: 'binomial',
    link: 'logit',
    numRows: training.numRows,
    notes: [],
    holdout: { numRows: heldOut.numRows },
  });
  const figuresOf = ({ coefficients }, { logLoss }) => [...coefficients.map(({ estimate }) => estimate), logLoss];
  expectClose(figuresOf(printed, printed.holdout), figuresOf(model.summary(), model.evaluate(heldOut)), 1e-9);
});

test('predict, summary and evaluate take the model', () => {
  const { run } = commandSandbox({ 'in.csv': csvOf(ROWS), 'new.csv': 'x,g\n1,g2\n2,other\n' });
  const { stdout } = run('lm', 'y ~ x + g', 'in.csv', '-o', 'model.json');
  const model = library.lm(ROWS, 'y ~ x + g');
  expect(run('summary', 'model.json').stdout).toContain(stdout);
  expect(JSON.parse(run('evaluate', 'model.json', 'in.csv', '--json').stdout).rmse).toBeCloseTo(
    model.evaluate(ROWS).rmse,
    12,
  );
  expect(run('predict', 'model.json', 'new.csv').stderr).toMatch(
    /Line 3 of "new.csv": "other" .*\nSet --handle-invalid to "skip"/,
  );
  const lines = run('predict', 'model.json', 'new.csv', '--handle-invalid', 'skip', '--to', 'csv')
    .stdout.trim()
    .split('\n');
  expectClose(lines.slice(1).map(Number), [model.predictRow({ x: 1, g: 'g2' }).prediction], 1e-12);
});

test('bad input names its line, and leaves no model', () => {
  const { run, runWith, list } = commandSandbox({ 'in.csv': 'y,x,w\n1,1,1\n0,2,1\n\n3,4,-1\n1,,1\n' });
  const skip = ['--handle-invalid', 'skip', '-o', 'model.json'];
  expect(run('glm', 'y ~ x', 'in.csv', '--family', 'binomial', ...skip)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Line 5 of "in.csv": the response "y" is 3'),
  });
  expect(run('lm', 'y ~ x', 'in.csv', '--weights', 'w', ...skip).stderr).toContain(
    'Line 5 of "in.csv": the weight "w" is -1',
  );
  expect(run('glm', 'y ~ x', 'in.csv', '--family', 'tweedie').stderr).toContain('needs --variance-power');
  expect(list()).toEqual(['in.csv']);
  const piped = runWith({ input: 'y,x\n1,1\n2,3\n4,4\n,5\n' }, 'lm', 'y ~ x', '-', '--handle-invalid', 'skip');
  expect(piped).toMatchObject({ status: 0, stderr: 'Skipped 1 of 4 rows: 1 for no value in "y".\n' });
});

test.each([
  ['after the file', ['in.csv', 'y ~ x']],
  ['without quotes', ['y', '~', 'x', 'in.csv']],
  ['whose "~" a shell has expanded', ['y', process.env.HOME ?? '~', 'x', 'in.csv']],
])('a formula %s is a usage error', (_, args) => {
  const { run } = commandSandbox({ 'in.csv': csvOf(ROWS) });
  for (const command of ['lm', 'explain'])
    expect(run(command, ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining('formula comes first') });
});

test('under --holdout, skipped rows are counted among all training rows, also those of weight 0', () => {
  const rows = ROWS.map(({ x }, at) => ({ y: at % 7, x: at % 10 === 0 ? null : x, w: at % 3 }));
  const { run } = commandSandbox({ 'in.csv': csvOf(rows) });
  const { stderr } = run('lm', 'y ~ x', 'in.csv', '--weights', 'w', '--handle-invalid', 'skip', '--holdout', '0.25');
  expect(stderr).toContain(` of ${library.randomSplit(rows, [0.75, 0.25], 0)[0].numRows} rows`);
});
