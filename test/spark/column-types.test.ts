// Spark's folders do not record the types of columns, though Imputer and FeatureHasher treat integers unlike doubles.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sparkBucket } from '../../src/functions/murmur.js';
import { fromJSON, PipelineModel } from '../../src/index.js';
import { load, readTable } from '../../src/io.js';
import { withColumnTypes } from '../../src/stages/settle-types.js';
import { commandSandbox } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';

const saved = (kind, params, more) => ({ format: 'rformula', formatVersion: 2, kind, uid: kind, params, ...more });
const stage = (kind, params, data) => saved(kind, params, { data });
/** The pipeline as `load` gives it from Spark's folder. */
const loaded = (stages, sparkTypes) =>
  fromJSON(withColumnTypes(fromJSON(saved('PipelineModel', {}, { stages })), sparkTypes));

const imputer = (strategy = 'mean') =>
  stage('ImputerModel', { inputCols: ['a'], outputCols: ['b'], missingValue: -1, strategy }, { surrogates: [2.7] });
const assembler = stage('VectorAssembler', { inputCols: ['b'], outputCol: 'v', handleInvalid: 'error' });
const VECTOR = { inputCol: 'v', outputCol: 'features' };
const range = (min, max) =>
  stage('MinMaxScalerModel', { ...VECTOR, min: 0, max: 1 }, { originalMin: [min], originalMax: [max] });
const scaler = (mean) =>
  stage('StandardScalerModel', { ...VECTOR, withMean: false, withStd: false }, { mean: [mean], std: [1] });
const indexer = (...labels) =>
  stage(
    'StringIndexerModel',
    { inputCols: ['b'], outputCols: ['i'], handleInvalid: 'keep' },
    { labelsArray: [labels] },
  );
const hasher = (inputCols, categoricalCols) =>
  stage('FeatureHasher', { inputCols, categoricalCols, outputCol: 'features', numFeatures: 1000 });
/** A linear model that gives the weight 1, 10, 100 and so on to these texts. */
function weightsOn(...texts) {
  const coefficients = new Array(1000).fill(0);
  for (const [at, text] of texts.entries()) coefficients[sparkBucket(text, 1000)] = 10 ** at;
  return saved('LinearRegressionModel', {}, { weights: { coefficients: [coefficients], intercepts: [0] } });
}

const filled = (model, a) => [...model.transform({ a }).getChild('b')];
const csv = (text) => readTable(Buffer.from(text), { format: 'csv' });

test('typed data decides, and leaves no trace in the model', () => {
  const model = loaded([imputer()]);
  const before = JSON.stringify(model);
  expect(filled(model, BigInt64Array.of(1n, -1n))).toEqual([1n, 2n]);
  expect(filled(model, Float32Array.of(-1))).toEqual([Math.fround(2.7)]);
  expect(model.predictRow({ a: -1n })).toEqual({ b: 2n });
  expect([filled(model, [1, -1, null]), model.predictRow({})]).toEqual([[1, 2.7, 2.7], { b: 2.7 }]);
  expect(JSON.stringify(model)).toBe(before);
});

test.each([
  ['nothing', [imputer()], 2.7, true],
  ['a median that is not whole', [imputer('median')], 2.7, false],
  ['the labels of integers', [imputer(), indexer('2', '3')], 2, false],
  ['the labels of doubles', [imputer(), indexer('2.0', '3.0')], 2.7, false],
  ['a whole range', [imputer(), assembler, range(0, 5)], 2, true],
  ['a range with a fraction', [imputer(), assembler, range(0.1, 5)], 2.7, false],
  ['a range of floats', [imputer(), assembler, range(Math.fround(0.1), 5)], Math.fround(2.7), false],
  ['a mean that the fill has lowered', [imputer(), assembler, scaler(2.63)], 2, true],
  ['a mean that the fill has kept', [imputer(), assembler, scaler(2.7)], 2.7, true],
])('the fill of a row goes by %s', (_, stages, fill, isGuess) => {
  const model = loaded(stages);
  for (const own of [model, fromJSON(JSON.stringify(model))]) {
    expect([own.predictRow({}).b, own.predictRow({ a: null }).b, ...filled(own, [-1])]).toEqual([fill, fill, fill]);
    expect(own.notes).toEqual(isGuess ? [expect.stringContaining(`"a" as ${fill === 2 ? 'integer' : 'double'}`)] : []);
  }
});

test("a text file's cells outrank a guess, but not what the stages show", async () => {
  const fill = async (stages, text) =>
    loaded(stages)
      .transform(await csv(text))
      .getChild('b')
      .get(0);
  expect([await fill([imputer()], 'a\n-1\n3\n'), await fill([imputer()], 'a\n-1\n3.0\n')]).toEqual([2, 2.7]);
  expect(await fill([imputer(), assembler, range(0.1, 5)], 'a\n-1\n3\n')).toBe(2.7);
});

test('numbers are rounded to floats where the splits are floats', async () => {
  const splitsArray = [[0, Math.fround(0.1), 1]];
  const model = loaded([
    stage('Bucketizer', { inputCols: ['a'], outputCols: ['b'], splitsArray, handleInvalid: 'error' }),
  ]);
  const fromFile = model.transform(await csv('a\n0.1\n')).getChild('b');
  expect([...filled(model, [0.1]), ...fromFile, ...[1, 2].map(() => model.predictRow({ a: 0.1 }).b)]).toEqual([
    1, 1, 1, 1,
  ]);
  expect(filled(model, Float64Array.of(0.1))).toEqual([0]);
});

test('a number finds the label of a decimal column', () => {
  const model = fromJSON(saved('PipelineModel', {}, { stages: [indexer('10.25', '1.50', '2.00')] }));
  expect([...model.transform({ b: [1.5, 2, 10.25, 1.501] }).getChild('i')]).toEqual([1, 2, 0, 3]);
  expect([1.5, 2, '1.50', '1.5'].map((b) => model.predictRow({ b }).i)).toEqual([1, 2, 1, 3]);
});

test("a linear model's weights tell how its columns were hashed", async () => {
  const model = loaded([hasher(['zip', 'k', 'd', 'x'], ['k', 'd']), weightsOn('zip=10001', 'k=3', 'd=3.0', 'x')]);
  expect(model.inputs.map(({ type }) => type)).toEqual(['string', 'number', 'number', 'number']);
  expect(model.predictRow({ zip: '10001', k: 3, d: 3, x: 2 }).prediction).toBe(2111);
  expect(
    model
      .transform(await csv('zip,k,d,x\n10001,3,3.0,2\n'))
      .getChild('prediction')
      .get(0),
  ).toBe(2111);
});

test('a stated type holds for any data, reaches later stages and is saved', async () => {
  const path = join(scratchFolder(), 'model.json');
  writeFileSync(
    path,
    JSON.stringify(loaded([imputer(), hasher(['b'], ['b']), weightsOn('b=2.7', 'b=3.0', 'b=3', 'b=2')])),
  );
  const model = await load(path, PipelineModel, { sparkTypes: { A: 'double' } });
  for (const own of [model, fromJSON(JSON.stringify(model))]) {
    expect([...own.transform({ a: Int32Array.of(-1, 3) }).getChild('prediction')]).toEqual([1, 10]);
    expect(own.notes).toEqual([]);
  }
  const integers = await load(path, { sparkTypes: { a: 'integer' } });
  expect([...integers.transform({ a: Float64Array.of(-1, 3) }).getChild('prediction')]).toEqual([1000, 100]);
  for (const options of [{ sparkTypes: { c: 'integer' } }, { sparkTypes: { a: 'int' } }, { types: {} }])
    await expect(load(path, options)).rejects.toMatchObject({ code: 'INVALID_PARAM' });
});

describe('the commands', () => {
  const sandbox = () =>
    commandSandbox({
      'fill.json': JSON.stringify(loaded([imputer(), assembler])),
      'hash.json': JSON.stringify(saved('PipelineModel', {}, { stages: [hasher(['zip']), weightsOn('zip=10001')] })),
      'late.csv': `a\n-1\n${'3\n'.repeat(300_000)}3.5\n`,
      'whole.csv': 'a,zip\n-1,10001\n3,10001\n',
    });
  const firstRow = ({ stdout }) => stdout.split('\n', 2)[1];

  test('take every batch of a file in the same way, and note the guess', () => {
    const { run, runWith } = sandbox();
    const late = run('transform', 'fill.json', 'late.csv', '--to', 'csv');
    const whole = run('transform', 'fill.json', 'whole.csv', '--to', 'csv');
    const piped = runWith({ input: 'a,zip\n-1,1\n3,1\n' }, 'transform', 'fill.json', '-', '--to', 'csv');
    expect([late, whole, piped].map(firstRow)).toEqual(['2.7', '2', '2']);
    expect(late.stderr).toMatch(/"a" as double.*--spark-types a=double/s);
    expect(run('convert', 'fill.json', '-o', '-').stderr).toContain('--spark-types a=double');
  });

  test('take --spark-types', () => {
    const { run } = sandbox();
    const stated = run('transform', 'fill.json', 'whole.csv', '--to', 'csv', '--spark-types', 'a=double');
    expect([firstRow(stated), stated.stderr]).toEqual(['2.7', '']);
    expect(run('predict', 'hash.json', 'whole.csv').stderr).toContain('"zip" as integer');
    expect(firstRow(run('predict', 'hash.json', 'whole.csv', '--to', 'csv', '--spark-types', 'zip=string'))).toBe('1');
  });
});
