// Tests what R's recorded matrices cannot show about conversions, gaps and arithmetic in the response.
import { expect, test } from 'vitest';
import { fromJSON, RFormula } from '../../src/index.js';
import { thrownError } from '../support/matrices.js';

const data = { y: [1, 2, 4], x: [1.5, null, Number.NaN], t: ['10', '9', 'ten'], n: [10, 9, 10] };

test.each(['spark', 'r'])('a gap that ifelse fills is no error in dialect %s', (dialect) => {
  const model = new RFormula({ formula: 'y ~ ifelse(is.na(x), 0, x) - 1', dialect }).fit(data);
  expect([...model.encode(data).values]).toEqual([1.5, 0, 0]);
  expect([{ x: 2 }, { x: null }, { x: Number.NaN }, {}].map((row) => model.encodeRow(row)[0])).toEqual([2, 0, 0, 0]);
});

test('text that is no number obeys handleInvalid', () => {
  const fitted = (handleInvalid) => new RFormula({ formula: 'y ~ as.numeric(t)', handleInvalid }).fit(data);
  const error = thrownError(() => fitted('error').encode(data));
  expect(error).toMatchObject({ code: 'MISSING_VALUE', row: 2, message: expect.stringContaining('"t" is "ten"') });
  expect([...fitted('skip').encode(data).values]).toEqual([10, 9]);
  expect([...fitted('keep').encode(data).values]).toEqual([10, 9, Number.NaN]);
});

test("a factor's codes are R's in dialect spark too, and are fixed at fit", () => {
  const model = new RFormula({ formula: '~ as.numeric(factor(n))', handleInvalid: 'keep' }).fit(data);
  expect([...fromJSON(JSON.stringify(model)).encode({ n: [10, 9, 1] }).values]).toEqual([2, 1, Number.NaN]);
});

test('dialect spark refuses arithmetic in the response, and gives the spelling that it takes', () => {
  const error = thrownError(() => new RFormula('y + n ~ x').fit(data));
  expect(error).toMatchObject({ code: 'FORMULA_SYNTAX', span: { start: 0, end: 5 } });
  expect(error.message).toContain('Write I(y + n), or set dialect to "r"');
});

test.each([
  ['log(y) ~ sqrt(n)', 1],
  ['y / 2 ~ n', 2],
  ['y ~ log(floor(n))', 2],
  ['y ~ n - is.na(x)', 2],
])('%s is saved as version %i', (formula, formatVersion) => {
  const estimator = new RFormula({ formula, dialect: 'r' });
  for (const stage of [estimator, estimator.fit(data)]) expect(stage.toJSON()).toMatchObject({ formatVersion });
});

test.each([
  ['np.log(x)', 'log(x)'],
  ['np.log1p(x + 1)', 'log1p(x + 1)'],
  ['np.where(x > 1, 1, 0)', 'ifelse(x > 1, 1, 0)'],
  ['np.power(x + 1, 2)', 'I((x + 1)^2)'],
  ['center(x)', 'scale(x, scale = FALSE)'],
  ['standardize(n)', 'scale(n)'],
  ['Q("a b")', '`a b`'],
  ['C(t, Sum)', 'C(t, contr.sum)'],
  ['C(t, Treatment("9"))', 'relevel(factor(t), "9")'],
  ["C(t, Treatment(reference='9'))", 'relevel(factor(t), "9")'],
  ['C(t, Treatment(1))', 'relevel(factor(t), 2)'],
])("patsy's %s gets an error that gives %s, which works", (theirs, ours) => {
  const table = { ...data, 'a b': data.n };
  for (const dialect of ['spark', 'r']) {
    const error = thrownError(() => new RFormula(`y ~ ${theirs}`, { dialect }).fit(table));
    expect(error).toMatchObject({ code: 'FORMULA_SYNTAX', message: expect.stringContaining(`Write ${ours}`) });
  }
  expect(new RFormula(`y ~ ${ours}`, { dialect: 'r' }).fit(table).numFeatures).toBeGreaterThan(1);
});
