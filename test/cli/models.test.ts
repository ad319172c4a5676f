// Tests the commands that make or use a model: fit, transform, explain, train, predict and summary.
import { expect, test } from 'vitest';
import { fmClassifier } from '../../src/index.js';
import { commandSandbox } from '../support/command.js';

const ZIP_CODE_FILES = {
  'train.csv': 'y,zip,x\n1,01234,1\n0,90210,2\n1,90210,3\n0,A1,4\n',
  'new.csv': 'id,zip,x\n007,90210,5\n',
};

test('a saved model reads columns as the types that it was fitted with', () => {
  const { run } = commandSandbox({ ...ZIP_CODE_FILES, 'odd.csv': 'zip,x\nA1,1\nA1,many\n' });
  expect(run('fit', 'y ~ zip + x', 'train.csv', '-o', 'model.json').status).toBe(0);
  expect(run('transform', 'model.json', 'new.csv', '--keep', 'id', '--to', 'csv').stdout).toBe(
    'id,zip_90210,zip_01234,x\n007,1,0,5\n',
  );
  expect(run('transform', 'model.json', 'odd.csv').stderr).toMatch(/"many" on line 3 of "odd.csv" is not a number/);
  expect(run('predict', 'model.json', 'new.csv')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/only a formula/),
  });
});

test('explain gives terms, levels, the dropped level and the size', () => {
  const { run } = commandSandbox(ZIP_CODE_FILES);
  expect(JSON.parse(run('explain', 'y ~ zip + x', 'train.csv', '--json').stdout)).toMatchObject({
    numFeatures: 3,
    terms: [{ name: 'zip', start: 0, end: 2, droppedLevel: 'A1' }, { name: 'x' }],
    factors: [{ levels: ['90210', '01234', 'A1'] }, { type: 'number' }],
    rows: 4,
    denseBytes: 96,
  });
  expect(run('explain', 'y ~ zip + x', 'train.csv').stdout).toMatch(/\| zip\| +2\| +0-1\| +A1\|/);
});

test("train, predict and summary give the library's numbers", () => {
  const rows = Array.from({ length: 60 }, (_, id) => ({
    id,
    a: `a${id % 3}`,
    x: (id % 7) / 7,
    y: id % 3 ? 'yes' : 'no',
  }));
  const { run } = commandSandbox({ 'rows.json': JSON.stringify(rows) });
  const model = fmClassifier(rows, 'y ~ a + x', { seed: 3, stepSize: 0.05, factorSize: 2 });
  run(
    'train',
    'y ~ a + x',
    'rows.json',
    '--seed',
    '3',
    '--step-size',
    '0.05',
    '--factor-size',
    '2',
    '-o',
    'model.json',
  );
  const { linear, factors, labels } = model.summary();
  expect(JSON.parse(run('summary', 'model.json', '--json').stdout)).toMatchObject({ linear, factors, labels });
  const lines = run('predict', 'model.json', 'rows.json', '--keep', 'id', '--to', 'jsonl').stdout.trim().split('\n');
  expect(lines.map((line) => JSON.parse(line))).toEqual(rows.map((row) => ({ id: row.id, ...model.predictRow(row) })));
});

test('training that went badly says what to do', () => {
  const lines = Array.from({ length: 40 }, (_, row) => `${row % 2},${(row * 7919) % 5000},${(row * 104729) % 3000}`);
  const { stderr } = commandSandbox({ 'a.csv': `y,u,v\n${lines.join('\n')}` }).run(
    'train',
    'y ~ .',
    'a.csv',
    '-o',
    'm.json',
  );
  expect(stderr).toContain('Scale the numeric columns, or lower --step-size.');
});
