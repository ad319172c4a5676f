// What the recorded cases leave out: other forms of input, the types of numbers, and damaged stages.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as arrow from 'apache-arrow';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fromJSON, matrixOf, PipelineModel } from '../../src/index.js';
import { load } from '../../src/io.js';
import { thrownError } from '../support/matrices.js';
import { inRoot } from '../support/scratch.js';
import { caseIn } from '../support/spark-models.js';
import { expectRows, expectTable, unpackCases } from '../support/spark-pipelines.js';
import { arrowTable, plainRows } from '../support/tables.js';

const FOLDERS = new Map(unpackCases('spark35-features.tar.gz'));
const loadCase = async (name) => [await load(join(FOLDERS.get(name), 'model')), caseIn(FOLDERS.get(name))];
const saved = (kind, params, more) => ({ format: 'rformula', formatVersion: 2, kind, uid: kind, params, ...more });
const stage = (kind, params, data) => saved(kind, params, { data });
const pipeline = (...stages) => fromJSON(saved('PipelineModel', {}, { stages }));
const assembler = (inputCols, outputCol) => stage('VectorAssembler', { inputCols, outputCol, handleInvalid: 'error' });
const ONE = { inputCol: 'a', outputCol: 'b' };
const EACH = { inputCols: ['a'], outputCols: ['b'], handleInvalid: 'error' };

const SAVED = readdirSync(inRoot('test/saved/v2')).filter((file) => /\.(features|tuning)-/.test(file));
test.each(SAVED)("%s of format version 2 loads completely, and gives Spark's numbers", async (file) => {
  const path = inRoot(`test/saved/v2/${file}`);
  const model = await load(path);
  expect(model.toJSON()).toEqual(JSON.parse(readFileSync(path, 'utf8')));
  expectTable(model, caseIn(FOLDERS.get(file.split('.')[1])));
});

test("saved types of columns give Spark's numbers for row objects", async () => {
  const model = await load(inRoot('test/saved/v2/PipelineModel.features-number-types.json'));
  expectRows(model, caseIn(FOLDERS.get('features-number-types')));
});

const VARIED = [...FOLDERS.keys()].filter((name) => name.startsWith('features-'));
test.each(VARIED)('%s gives the same on a table of several batches, and on none of its rows', async (name) => {
  const [model, { apply }] = await loadCase(name);
  const whole = arrowTable(apply);
  const cells = (table) => JSON.stringify(table.toArray());
  const expected = model.transform(whole);
  expect(cells(model.transform(whole.slice(0, 1).concat(whole.slice(1, 7), whole.slice(7))))).toBe(cells(expected));
  expect(model.transform(whole.slice(0, 0)).schema.names).toEqual(expected.schema.names);
});

// That case reads a formula's label, which only a table has.
const WITHOUT_LABEL = VARIED.filter((name) => name !== 'features-after-formula');
test.each(WITHOUT_LABEL)('%s scores an ordinary row without building a table', async (name) => {
  const [model, { apply, rows }] = await loadCase(name);
  const row = plainRows(apply)[rows.at(-1)];
  const first = model.predictRow(row);
  const transform = vi.spyOn(PipelineModel.prototype, 'transform');
  onTestFinished(() => transform.mockRestore());
  expect(model.predictRow(row)).toEqual(first);
  expect(transform).not.toHaveBeenCalled();
});

test('rows with gaps in different places soon need no table', () => {
  const model = pipeline(stage('FeatureHasher', { inputCols: ['s', 'x'], outputCol: 'h', numFeatures: 1 }));
  const rows = [{ s: 'a' }, { x: 5 }, { s: null, x: 2 }, {}];
  const sums = () => rows.map((row) => model.predictRow(row).h[0]);
  expect(sums()).toEqual([1, 5, 2, 0]);
  const transform = vi.spyOn(PipelineModel.prototype, 'transform');
  onTestFinished(() => transform.mockRestore());
  expect(sums()).toEqual([1, 5, 2, 0]);
  expect(transform).not.toHaveBeenCalled();
});

test('hashed vectors stay sparse through scaling and assembling', () => {
  const size = 2 ** 18;
  const model = pipeline(
    stage('FeatureHasher', { inputCols: ['s'], outputCol: 'a', numFeatures: size }),
    stage('MaxAbsScalerModel', ONE, { maxAbs: new Array(size).fill(2) }),
    assembler(['b', 'x'], 'features'),
  );
  const table = model.transform({ s: Array.from({ length: 5000 }, String), x: new Float64Array(5000).fill(3) });
  const { values, numCols } = matrixOf(table, 'features', { layout: 'csr' });
  expect([table.getChild('features').type.typeId, numCols, values.length]).toEqual([
    arrow.Type.Struct,
    size + 1,
    10_000,
  ]);
  expect([...values.subarray(0, 2)]).toEqual([0.5, 3]);
});

test('inputs lists what the features need, and leaves out an indexed response', async () => {
  const [model] = await loadCase('features-text-prediction');
  expect(model.inputs).toEqual([
    { name: 's', type: 'string' },
    { name: 'x', type: 'number' },
    { name: 'b', type: 'number' },
  ]);
  expect(thrownError(() => model.transform({ x: [1], b: [true] })).message).toContain('Column "s" is not in the data');
});

test('a tuned model evaluates and predicts as its best model does', async () => {
  const [model, { apply }] = await loadCase('tuning-outside');
  expect([model.kind, model.metrics.length]).toEqual(['CrossValidatorModel', 2]);
  expect(model.evaluate(arrowTable(apply))).toEqual(model.bestModel.evaluate(arrowTable(apply)));
  expect(model.inputs.map(({ name }) => name)).toEqual(['x', 'k']);
});

test('one error names every stage that cannot run, with its place', async () => {
  await expect(loadCase('refused-stages')).rejects.toThrow(
    /Tokenizer, in stages.0_Tokenizer\w+\n.*DCT, in stages.1_Pipeline\w+.stages.1_DCT/,
  );
});

test('an error names the row of the input, though an earlier stage has skipped some', () => {
  const model = pipeline(
    stage('StringIndexerModel', { ...EACH, handleInvalid: 'skip' }, { labelsArray: [['p']] }),
    assembler(['b', 'x'], 'features'),
  );
  expect(thrownError(() => model.transform({ a: ['new', 'p', 'p'], x: [1, 2, null] }))).toMatchObject({
    row: 2,
    message: expect.stringMatching(/^Row 2: column "x" has no value/),
  });
});

test.each([
  ['COLUMN_TYPE', assembler(['a'], 'b'), { a: ['text'] }],
  ['COLUMN_EXISTS', assembler(['a'], 'b'), { a: [1], b: [1] }],
  ['VECTOR_LENGTH', assembler(['a'], 'b'), { a: [[1], [1, 2]] }],
  ['VECTOR_LENGTH', stage('MaxAbsScalerModel', ONE, { maxAbs: [1, 2] }), { a: [[1]] }],
  ['VECTOR_LENGTH', stage('VectorSlicer', { ...ONE, indices: [1], names: [] }), { a: [[1]] }],
  ['COLUMN_NOT_FOUND', stage('VectorSlicer', { ...ONE, indices: [], names: ['x'] }), { a: [[1]] }],
  ['MISSING_VALUE', stage('Normalizer', { ...ONE, p: 2 }), { a: [[1], null] }],
  ['COLUMN_TYPE', stage('IndexToString', ONE), { a: [0] }],
  ['LIMIT', stage('PolynomialExpansion', { ...ONE, degree: 30 }), { a: [new Array(30).fill(1)] }],
])('data that a stage cannot take is %s (%#)', (code, json, data) => {
  expect(thrownError(() => fromJSON(json).transform(data)).code).toBe(code);
});

test.each([
  stage('StringIndexerModel', EACH, { labelsArray: [] }),
  stage('StringIndexerModel', EACH, { labelsArray: [['a', 'a']] }),
  stage('OneHotEncoderModel', { ...EACH, dropLast: true }, { categorySizes: [0] }),
  stage('Bucketizer', { ...EACH, splitsArray: [[0, 2, 1]] }),
  stage('Binarizer', { inputCols: ['a', 'c'], outputCols: ['b', 'b'], thresholds: [0, 0], keepsNull: true }),
  stage('MinMaxScalerModel', { ...ONE, min: 0, max: 1 }, { originalMin: [0], originalMax: [1, 2] }),
  stage('PCAModel', ONE, { pc: [[1], [1, 2]], explainedVariance: [1] }),
  stage(
    'VectorIndexerModel',
    { ...ONE, handleInvalid: 'keep', listsUnknown: true },
    { numFeatures: 1, categories: [{ cell: 1, values: [0] }] },
  ),
  stage('FeatureHasher', { inputCols: ['a'], outputCol: 'b', numFeatures: 0 }),
  stage('Normalizer', { ...ONE, p: 'NaN' }),
  saved('CrossValidatorModel', {}, { stages: [], metrics: [] }),
])('a damaged $kind is BAD_FILE (%#)', (json) => {
  expect(thrownError(() => fromJSON(json)).code).toBe('BAD_FILE');
});
