// Tests `save`, `load` and `fromJSON`: the files of test/saved/ still open, and damaged models are refused.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fromJSON, RFormula, RFormulaModel } from '../../src/index.js';
import { load, save } from '../../src/io.js';
import { contentsOf, expectNear, thrownError } from '../support/matrices.js';
import { inRoot, scratchFolder } from '../support/scratch.js';

const SAVED_MODEL = inRoot('test/saved/v1/RFormulaModel.json');
const ROWS = [
  { y: 'no', s: 'b', x: 2, f: true, v: [1, 2] },
  { y: 'yes', s: 'unseen', x: 1, f: true, v: [1, 2] },
  { y: 'yes', s: 'a', x: 3, f: false, v: [0, 5] },
];

test('a model of format version 1 loads completely, and still skips', async () => {
  const model = await load(SAVED_MODEL, RFormulaModel);
  expect([model.uid, model.getFormula(), model.getLabelCol(), model.labels]).toEqual([
    'rFormula_saved',
    'y ~ s * x + f + v',
    'class',
    ['yes', 'no'],
  ]);
  expect(model.featureNames).toEqual(['s_a', 'x', 's_a:x', 's_b:x', 'f', 'v_0', 'v_1']);
  expect(contentsOf(model.encode(ROWS))).toEqual({
    rows: [
      [0, 2, 0, 2, 1, 1, 2],
      [1, 3, 3, 0, 0, 0, 5],
    ],
    label: [1, 0],
    rowIndex: [0, 2],
  });
});

test('a model of format version 1 keeps what its functions learned', async () => {
  const model = await load(inRoot('test/saved/v1/RFormulaModel.calls.json'), RFormulaModel);
  expectNear(
    model.encodeRow({ a: 5, s: 'r', w: 2 }),
    [
      1, -0.2306328020072, -0.1031421246259, -0.5025523255509, 0.4577851239669, 0.4284297520661, 0.1057851239669, 0,
      0.4921896462565, -0.2500264555991, 0, -1, -1, 1, 0, 1,
    ],
    1e-12,
  );
});

test('a formula of format version 1 loads completely', async () => {
  const formula = await load(inRoot('test/saved/v1/RFormula.json'), RFormula);
  expect([formula.uid, formula.getFormula(), formula.getHandleInvalid()]).toEqual([
    'rFormula_saved',
    'y ~ s * x + f + v',
    'skip',
  ]);
});

test('save replaces a file only when asked, and leaves nothing else behind', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'model.json');
  const model = await load(SAVED_MODEL);
  await save(model, path);
  await expect(save(new RFormula(), path)).rejects.toMatchObject({ code: 'FILE_EXISTS' });
  expect((await load(path)).toJSON()).toEqual(model.toJSON());
  await save(new RFormula(), path, { overwrite: true });
  expect((await load(path)).kind).toBe('RFormula');
  await expect(save(model, join(folder, 'absent', 'model.json'))).rejects.toMatchObject({ code: 'BAD_FILE' });
  expect(readdirSync(folder)).toEqual(['model.json']);
});

test('a missing file, a truncated file and a model of another kind each get their own error', async () => {
  const path = join(scratchFolder(), 'cut.json');
  await expect(load(path)).rejects.toMatchObject({
    code: 'BAD_FILE',
    message: expect.stringContaining('no such file'),
  });
  writeFileSync(path, readFileSync(SAVED_MODEL).subarray(0, 200));
  await expect(load(path)).rejects.toMatchObject({ code: 'BAD_FILE', message: expect.stringContaining(path) });
  await expect(load(SAVED_MODEL, RFormula)).rejects.toThrow(/kind RFormulaModel, but "RFormula" was expected/);
});

test('a newer format says to upgrade', () => {
  expect(thrownError(() => fromJSON({ ...new RFormula().toJSON(), formatVersion: 99 })).message).toMatch(
    /version 99.*upgrade/,
  );
});

test.each([
  ['no format', (saved) => Reflect.deleteProperty(saved, 'format')],
  ['an unknown kind', (saved) => Object.assign(saved, { kind: 'constructor' })],
  ['a wrong param', (saved) => Object.assign(saved.params, { handleInvalid: 'maybe' })],
  ['a factor out of range', ({ spec }) => spec.terms[1].factors.push(99)],
  ['a level twice', ({ spec }) => spec.factors[0].levels.push('a')],
  ['a dropped level of none', ({ spec }) => spec.factors[0].levels.splice(0)],
  ['a dropped level in an interaction', ({ spec }) => Object.assign(spec.terms[2], { dropsLast: true })],
  ['a negative size', ({ spec }) => Object.assign(spec.factors[3], { size: -1 })],
  [
    'an attribute past the size',
    ({ spec }) => spec.factors[3].attributes.push({ type: 'nominal', idx: 2, num_vals: 9 }),
  ],
])('a saved model with %s is refused', (_, damage) => {
  const saved = JSON.parse(readFileSync(SAVED_MODEL, 'utf8'));
  damage(saved);
  expect(thrownError(() => fromJSON(saved)).code).toBe('BAD_FILE');
});

test('every kind of stage of format version 1 loads completely', async () => {
  const saved = {};
  for (const name of readdirSync(inRoot('test/saved/v1'))) {
    const path = inRoot(`test/saved/v1/${name}`);
    const stage = await load(path);
    expect(stage.kind).toBe(name.split('.')[0]);
    expect({ ...stage.toJSON(), formatVersion: 1 }).toEqual(JSON.parse(readFileSync(path, 'utf8')));
    saved[stage.kind] = stage;
  }
  expect([saved.FMClassifier.getSeed(), saved.FMClassifier.getThresholds()]).toEqual([2n ** 62n + 1n, [0.3, 0.7]]);
  expectNear(saved.FMClassificationModel.predictProbability([0, 1, 2])[1], 0.4297610984611139, 1e-12);
  expectNear(saved.LinearRegressionModel.predict([1, 0, 0, 1, 0, 2]), 0.35087685700306037, 1e-12);
  expectNear(saved.LogisticRegressionModel.predictProbability([1, 0, 0, 1, 0, 2])[1], 0.4572601318405103, 1e-12);
  expectNear(saved.FMRegressionModel.predict([0, 1, 2]), 0.3252533722349287, 1e-12);
  expectNear(saved.PipelineModel.transform([{ s: 'b', x: 2 }]).getChild('prediction'), [0.3252533722349287], 1e-12);
  expectNear(saved.FormulaFMClassificationModel.predictRow({ s: 'b', x: 2 }).probability[1], 0.6348803132235105, 1e-12);
  expect(saved.FormulaFMClassificationModel.predictRow({ s: 'unseen', x: 2 })).toBeNull();
});

test.each([
  ['a missing factor', ({ stages }) => stages[1].machine.factors[0].pop()],
  ['a weight that is no number', ({ stages }) => stages[1].machine.linear.fill(null)],
  ['another factorSize', ({ stages }) => Object.assign(stages[1].params, { factorSize: 4 })],
  ['more features than weights', ({ stages }) => stages[0].spec.factors[0].levels.push('d')],
  ['three classes', ({ stages }) => stages[0].spec.label.classes.push('maybe')],
  ['no classifier', ({ stages }) => stages.pop()],
])('a saved classifier with %s is refused', (_, damage) => {
  const saved = JSON.parse(readFileSync(inRoot('test/saved/v1/FormulaFMClassificationModel.json'), 'utf8'));
  damage(saved);
  expect(thrownError(() => fromJSON(saved)).code).toBe('BAD_FILE');
});
