// Tests loading and saving Spark's model folders, with recorded folders and no running Spark.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { FMRegressor, fmClassifier, fromJSON, Pipeline, PipelineModel, RFormula } from '../../src/index.js';
import { load, save } from '../../src/io.js';
import { commandSandbox } from '../support/command.js';
import { expectNear, thrownError } from '../support/matrices.js';
import { inRoot, scratchFolder } from '../support/scratch.js';
import { caseIn, expectSparkOutput } from '../support/spark-models.js';
import { plainRows } from '../support/tables.js';

const MODELS = inRoot('test/cases/spark-models');
const DATA = { y: ['p', 'q', 'p'], s: ['a', 'b', 'a'], x: [1, 2, 3], b: [true, false, true], v: [[1], [2], [3]] };
const modelOf = (params, data = DATA) => new RFormula(params).fit(data);

function copyOf(name) {
  const folder = join(scratchFolder(), 'model');
  cpSync(join(MODELS, name, 'model'), folder, { recursive: true });
  return folder;
}

/** The paths of the data and metadata files in a model folder, which Spark names `part-...`. */
const partsIn = (folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /part-[^/]*$/.test(name))
    .map((name) => join(folder, name));

test.each(readdirSync(MODELS))('%s loads, as it does after being saved in either format', async (name) => {
  const recorded = caseIn(join(MODELS, name));
  const stage = await load(join(MODELS, name, 'model'));
  const again = join(scratchFolder(), 'again');
  await save(stage, again, { format: 'spark' });
  for (const model of [stage, fromJSON(JSON.stringify(stage)), await load(again)]) {
    if (recorded.params) expect(model.toJSON().params).toMatchObject(recorded.params);
    else expectSparkOutput(model, recorded);
  }
});

test('a file that is missing or cut off is named', async () => {
  const folder = copyOf('pipeline-fm-classifier');
  const parts = partsIn(folder);
  expect(parts.length).toBeGreaterThan(15);
  for (const part of parts) {
    const bytes = readFileSync(part);
    for (const damage of [() => rmSync(part), () => writeFileSync(part, bytes.subarray(0, bytes.length / 2))]) {
      damage();
      await expect(load(folder)).rejects.toMatchObject({
        code: 'BAD_FILE',
        message: expect.stringContaining(dirname(part)),
      });
    }
    writeFileSync(part, bytes);
  }
  await expect(load(scratchFolder())).rejects.toThrow(/not a model saved by Spark/);
});

test.each([
  ['regression.LinearRegressionModel', 'regression.IsotonicRegressionModel', 'UNSUPPORTED', /IsotonicRegression/],
  ['"4.3.0"', '"2.4.8"', 'UNSUPPORTED', /Spark 3 or later/],
  ['"inputCol":"user"', '"inputCol":"item"', 'BAD_FILE', /do not compute the term "user"/],
  ['"predictionCol":"prediction"', '"predictionCol":7', 'BAD_FILE', /1_LinearRegression.*predictionCol/],
  ['"stageUids":["', '"stageUids":["../', 'BAD_FILE', /lacks the stage/],
])('%s changed to %s is refused', async (from, to, code, message) => {
  const folder = copyOf('pipeline-linear');
  for (const part of partsIn(folder).filter((name) => name.endsWith('.txt')))
    writeFileSync(part, readFileSync(part, 'utf8').replace(from, to));
  await expect(load(folder)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

test('a width that the folder lacks comes from the first data', async () => {
  const model = await load(join(MODELS, 'rformula-numbers/model'));
  model.encode({ x: [], z: [] });
  expect([...model.encodeRow({ x: [1, 2], z: 3 })]).toEqual([1, 2, 3, 3, 6]);
  expect(model.featureNames).toEqual(['x_0', 'x_1', 'z', 'x_0:z', 'x_1:z']);
  expect(thrownError(() => model.encodeRow({ x: [1, 2, 3], z: 3 })).code).toBe('VECTOR_LENGTH');
});

test.each([
  [/dialect/, () => new RFormula({ formula: 'y ~ x', dialect: 'r' })],
  ...['y ~ log(x)', 'y ~ `x`', 'y ~ -1 + x', 'y ~ (x + s)**2', 'y ~ größe'].map((text) => [
    /cannot parse/,
    () => new RFormula(text),
  ]),
  [/no functions/, () => modelOf('y ~ log(x)')],
  [/booleans/, () => modelOf('y ~ b:x')],
  [/ml_attr/, () => modelOf('y ~ v:x')],
  [/one level/, () => modelOf('~ s:x', { s: ['a'], x: [1] })],
  [/level ""/, () => modelOf('~ s', { s: ['a', ''] })],
  [/column called "a.b"/, () => modelOf('~ a.b', { 'a.b': [1] })],
  [/boolean response/, () => fmClassifier(DATA, 'b ~ x', { maxIter: 1 })],
  [/stage of a pipeline/, () => new Pipeline().add(fmClassifier(DATA, 'y ~ x', { maxIter: 1 }))],
  [/uid/, () => new Pipeline().add(new FMRegressor({ uid: '../up' }))],
])('what Spark cannot express is refused: %s', async (reason, make) => {
  const folder = scratchFolder();
  await expect(save(make(), join(folder, 'model'), { format: 'spark' })).rejects.toMatchObject({
    code: 'UNSUPPORTED',
    message: expect.stringMatching(reason),
  });
  expect(readdirSync(folder)).toEqual([]);
});

test('overwriting replaces only a saved model, and a failed save leaves it intact', async () => {
  const folder = copyOf('pipeline-linear');
  const options = { format: 'spark', overwrite: true };
  await expect(save(modelOf('y ~ x'), folder, { format: 'spark' })).rejects.toMatchObject({ code: 'FILE_EXISTS' });
  await expect(save(modelOf('y ~ log(x)'), folder, options)).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  await load(folder, PipelineModel);
  await save(modelOf('y ~ x'), `${folder}/`, options);
  expect([(await load(folder)).kind, readdirSync(dirname(folder))]).toEqual(['RFormulaModel', ['model']]);
  const notes = join(folder, 'notes.txt');
  writeFileSync(notes, 'mine');
  mkdirSync(join(dirname(folder), 'metadata'));
  for (const path of [folder, notes, dirname(folder)])
    await expect(save(modelOf('y ~ x'), path, options)).rejects.toThrow(/other than a saved model/);
  expect(statSync(notes).size).toBe(4);
});

test('a threshold moves the prediction of a logistic regression, and a NaN feature is refused', async () => {
  const [, model] = (await load(join(MODELS, 'pipeline-logistic/model'))).stages;
  const features = [0, 0, 0, 0, 0, 0];
  expectNear(model.predictProbability(features)[1], 1 / (1 + Math.exp(-model.intercept)), 1e-15);
  const lenient = model.copy({ thresholds: [0.7, 0.3] });
  const all = [model, lenient, lenient.copy({ threshold: 0.4 }), model.copy({ threshold: 0 })];
  expect(all.map((own) => own.predict(features))).toEqual([0, 1, 0, 1]);
  expect(thrownError(() => model.copy({ thresholds: [1, 1, 1] })).code).toBe('INVALID_PARAM');
  expect(thrownError(() => model.predict(features.with(0, Number.NaN))).code).toBe('MISSING_VALUE');
});

test('the commands take a folder, and convert it both ways', () => {
  const recorded = caseIn(join(MODELS, 'pipeline-logistic'));
  const { run } = commandSandbox({ 'in.json': JSON.stringify(plainRows(recorded.apply)) });
  const folder = join(MODELS, 'pipeline-logistic/model');
  run('convert', folder, '-o', 'model.json');
  run('convert', 'model.json', '-o', 'back', '--format', 'spark');
  for (const model of [folder, 'model.json', 'back']) {
    const rows = run('predict', model, 'in.json', '--to', 'jsonl')
      .stdout.trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expectNear(
      rows.map(({ probability }) => probability),
      recorded.expect.probability,
      1e-12,
    );
    expect(rows.map(({ prediction }) => prediction)).toEqual(recorded.expect.prediction.map((at) => ['no', 'yes'][at]));
    expect(run('summary', model).stdout).toMatch(/user_a\| +-0.4311/);
  }
});

test("a text file's booleans and whole-number classes suit a model from Spark", () => {
  const { run } = commandSandbox({ 'fit.csv': 'y,b\n1,true\n0,false\n0,true\n' });
  run('fit', 'y ~ b', 'fit.csv', '--force-index-label', '-o', 'model.json');
  run('convert', 'model.json', '-o', 'folder', '--format', 'spark');
  expect(run('transform', 'folder', 'fit.csv', '--to', 'csv').stdout).toBe('label,b\n1,1\n0,0\n0,1\n');
});
