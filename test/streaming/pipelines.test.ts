// Any pipeline runs over files, on any count of threads, and gives what its `transform` gives.
import { FMClassifier, FMRegressor, matrixOf, Pipeline, RFormula, RFormulaModel } from 'rformula';
import { readTable, save, transformFile, writeTable } from 'rformula/io';
import { expect, test } from 'vitest';
import { commandSandbox } from '../support/command.js';

const ROWS = Array.from({ length: 30_000 }, (_, id) => ({
  id,
  y: id % 3 ? 'no' : 'yes',
  z: (id % 5) / 5,
  s: `s${(id * id) % 11}`,
  x: id % 97 === 5 ? null : (id % 89) / 89,
}));
const csvOf = (rows) => `id,y,z,s,x\n${rows.map((row) => `${Object.values(row).join()}\n`).join('')}`;
const formula = (text, params) => new RFormula({ formula: text, handleInvalid: 'skip', ...params });
const column = (table, name) => [...table.getChild(name)];

/** A regressor whose prediction is an input of a second formula. */
const STACKED = [
  formula('z ~ s', { featuresCol: 'first', labelCol: 'target' }),
  new FMRegressor({ featuresCol: 'first', labelCol: 'target', predictionCol: 'guess', maxIter: 3 }),
  formula('y ~ guess + x'),
];
const fitPipeline = (...stages) => new Pipeline({ stages }).fit(ROWS);

test.each([1, 3])('a stack of two predictors gives its last predictions, on %i threads', async (threads) => {
  const model = fitPipeline(...STACKED, new FMClassifier({ maxIter: 3, stepSize: 0.1 }));
  const { path } = commandSandbox({ 'in.csv': csvOf(ROWS) });
  const expected = model.transform(ROWS);
  const result = await transformFile(model, path('in.csv'), path('out.arrow'), { threads, keep: ['id'] });
  expect(result).toMatchObject({ numRows: expected.numRows, numSkipped: ROWS.filter(({ x }) => x === null).length });
  const written = await readTable(path('out.arrow'));
  expect(column(written, 'id').map(Number)).toEqual(column(expected, 'id'));
  expect(column(written, 'prediction')).toEqual(column(expected, 'prediction').map((index) => ['no', 'yes'][index]));
  expect(matrixOf(written, 'probability').values).toEqual(matrixOf(expected, 'probability').values);
});

test('transform writes the last features of a pipeline, with their label', async () => {
  const model = fitPipeline(...STACKED);
  const { path, run } = commandSandbox({ 'in.csv': csvOf(ROWS) });
  await save(model, path('model.json'));
  const { stderr } = run('transform', 'model.json', 'in.csv', '-o', 'out.arrow', '--keep', 'id');
  expect(stderr).toContain('310 for no value in "x"');
  const [written, expected] = [await readTable(path('out.arrow')), model.transform(ROWS)];
  expect(column(written, 'id').map(Number)).toEqual(column(expected, 'id'));
  expect(matrixOf(written)).toEqual(matrixOf(expected));
});

test.each(['predict', 'transform'])('%s names the line of a fault in a late stage, past skipped rows', async (verb) => {
  const strict = formula('y ~ guess + x', { handleInvalid: 'error' });
  const complete = ROWS.filter(({ x }) => x !== null);
  const stages = [...STACKED.slice(0, 2), strict, new FMClassifier({ maxIter: 1 })];
  const rows = [{ ...ROWS[0], s: 'unseen' }, ROWS[1], ROWS[5]];
  const { path, run } = commandSandbox({ 'in.csv': csvOf(rows) });
  await save(new Pipeline({ stages }).fit(complete), path('model.json'));
  expect(run(verb, 'model.json', 'in.csv', '--to', 'csv')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Line 4 of "in.csv": .*"x"/),
  });
});

test('a NaN label stays NaN in a file, and a null stays null', async () => {
  const { path } = commandSandbox();
  const data = { y: [1, Number.NaN, null], x: [1, 2, 3] };
  await writeTable(data, path('in.parquet'));
  await transformFile(new RFormula('y ~ x'), path('in.parquet'), path('out.parquet'));
  expect(column(await readTable(path('out.parquet')), 'label')).toEqual(data.y);
});

test('a pipeline gives a stage as the class that is asked for, or says what it is', () => {
  const model = fitPipeline(...STACKED);
  expect(model.stage(-1, RFormulaModel)).toBe(model.stages[2]);
  expect(() => model.stage(1, RFormulaModel)).toThrow('Stage 1 is of the kind FMRegressionModel');
  expect(() => model.stage(3, RFormulaModel)).toThrow("one of the pipeline's 3 stages");
});
