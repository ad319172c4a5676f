// Bad input, notes, and the uses of a GlmModel that R has no answers for.
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { fromJSON, GlmModel, glm, lm, Pipeline, RFormula } from '../../src/index.js';
import { load } from '../../src/io.js';
import { chiSquaredTail, criticalValue, fTail } from '../../src/stages/glm/distributions.js';
import { columnOf, expectClose, madeUpRows } from '../support/regressions.js';
import { inRoot } from '../support/scratch.js';

const DATA = { y: [1, 0, 1, 0, 0, 1], x: [1, 2, 3, 4, 5, 7], w: [1, 2, 1, 1, 3, 1], g: ['a', 'b', 'a', 'b', 'c', 'c'] };
const changed = (column, row, value) => ({ ...DATA, [column]: DATA[column].with(row, value) });
const BINOMIAL = { family: 'binomial' };

describe('bad input', () => {
  test.each([
    [
      changed('y', 3, 2),
      'y ~ x',
      BINOMIAL,
      'INVALID_LABEL',
      3,
      '"y" is 2, but it must be from 0 to 1 in the family "binomial"',
    ],
    [changed('y', 2, -1), 'y ~ x', { family: 'POISSON' }, 'INVALID_LABEL', 2, 'must be 0 or more'],
    [DATA, 'y ~ x', { family: 'gamma' }, 'INVALID_LABEL', 1, 'must be above 0'],
    [DATA, 'y ~ x', { link: 'log' }, 'INVALID_LABEL', 1, 'the link "log" cannot start from that'],
    [DATA, 'log(y) ~ x', {}, 'INVALID_LABEL', 1, '"log(y)" is -Infinity'],
    [DATA, 'cbind(x, 4 - x) ~ w', BINOMIAL, 'INVALID_LABEL', 4, 'the count "4 - x" is -1'],
    [changed('y', 4, null), 'y ~ x', {}, 'MISSING_VALUE', 4, 'column "y" has no value.\nSet handleInvalid to "skip"'],
    [changed('g', 4, null), 'g ~ x', BINOMIAL, 'MISSING_VALUE', 4, 'column "g" has no value'],
    [changed('w', 2, -0.5), 'y ~ x', { weights: 'w' }, 'MISSING_VALUE', 2, 'the weight "w" is -0.5'],
    [changed('w', 5, null), 'y ~ x', { weights: 'w' }, 'MISSING_VALUE', 5, 'column "w" has no value'],
    [
      { ...changed('x', 3, Infinity), w: DATA.w.with(0, null) },
      'y ~ w + g:x',
      { handleInvalid: 'skip' },
      'MISSING_VALUE',
      3,
      '"x" is Infinity',
    ],
    [
      changed('w', 1, 0),
      'y ~ x + offset(log(w))',
      { family: 'poisson' },
      'MISSING_VALUE',
      1,
      '"offset(log(w))" is -Infinity',
    ],
    [{ y: [1, 2], v: [[1], [-Infinity]] }, 'y ~ v', {}, 'MISSING_VALUE', 1, '"v" is -Infinity'],
    [
      { y: [1, null], x: [null, 1] },
      'y ~ x',
      { handleInvalid: 'skip' },
      'INVALID_LABEL',
      undefined,
      'all 2 have a missing value',
    ],
    [{ y: [], x: [] }, 'y ~ x', {}, 'INVALID_LABEL', undefined, 'no rows to fit on'],
    [{ y: [1], w: [0] }, 'y ~ 1', { weights: 'w' }, 'INVALID_LABEL', undefined, 'every row has a weight of 0'],
    [DATA, 'I(y * 1e-170) ~ x', {}, 'DIVERGED', undefined, '"I(y * 1e-170)" are so small that their squares underflow'],
    [changed('x', 0, 1e200), 'y ~ x', {}, 'DIVERGED', undefined, 'overflow'],
    [
      { y: [9, 0, 0, 0, 0, 9], x: [0, 1, 2, 3, 4, 0.1] },
      'y ~ x',
      { family: 'poisson', link: 'identity' },
      'DIVERGED',
      undefined,
      'No valid coefficients',
    ],
    [DATA, 'g ~ x', {}, 'COLUMN_TYPE', undefined, 'has levels, so it needs a glm of the family "binomial"'],
    [DATA, 'y ~ x', { weights: 'g' }, 'COLUMN_TYPE', undefined, 'weights must be numbers'],
    [DATA, 'y ~ x', { weights: 'weight' }, 'COLUMN_NOT_FOUND', undefined, '"weight" is not in the data'],
    [DATA, 'cbind(y, w) ~ xx', BINOMIAL, 'COLUMN_NOT_FOUND', undefined, 'cbind(y, w) ~ xx\n                ^^'],
    [DATA, 'cbind(y, w) ~ x', {}, 'FORMULA_SYNTAX', undefined, 'only in a glm of a binomial family'],
    [DATA, '~ x', {}, 'FORMULA_SYNTAX', undefined, 'needs a response'],
    [DATA, 'y ~ x', { family: 'tweedie' }, 'INVALID_PARAM', undefined, 'needs variancePower'],
    [DATA, 'y ~ x', { variancePower: 1.5 }, 'INVALID_PARAM', undefined, 'Only the family "tweedie"'],
    [DATA, 'y ~ x', { handleInvalid: 'keep' }, 'INVALID_PARAM', undefined, '"error" or "skip"'],
    [DATA, 'y ~ x', { famly: 'poisson' }, 'INVALID_PARAM', undefined, 'Did you mean "family"?'],
    [
      changed('x', 1, null),
      'y ~ x + factor(w == 2)',
      { handleInvalid: 'skip' },
      'TOO_FEW_LEVELS',
      undefined,
      'only the level "FALSE"',
    ],
  ])('case %#: $1', (data, formula, options, code, row, text) => {
    const expected = { code, message: expect.stringContaining(text), ...(row !== undefined && { row }) };
    expect(() => glm(data, formula, options)).toThrow(expect.objectContaining(expected));
  });

  test("an error shows the user's own names and values as they are", () => {
    const advice = 'to "keep" to encode it as NaN, or ';
    expect(() => glm(DATA, `y ~ x + \`${advice}\``)).toThrow(`y ~ x + \`${advice}\``);
    const model = glm(DATA, 'cbind(y, w) ~ g', BINOMIAL);
    expect(() => model.predictRow({ g: 'pmax (1)' })).toThrow(
      '"pmax (1)" in column "g" was not seen during fit.\nSet handleInvalid to "skip" to drop such rows.',
    );
    expect(() => glm(DATA, 'cbind(y, w) ~ `pmax (x)`', BINOMIAL)).toThrow('Column "pmax (x)" is not in the data');
  });

  test('only the response of a binomial glm can be cbind', () => {
    const unknown = '"cbind" is not a function that formulas know';
    expect(() => glm(DATA, 'cbind(y, w) ~ cbind(x, w)', BINOMIAL)).toThrow(unknown);
    expect(() => glm(DATA, 'cbind(y, cbind(x, w)) ~ x', BINOMIAL)).toThrow(unknown);
    expect(() => new RFormula('cbind(y, w) ~ x', { dialect: 'r' }).fit(DATA)).toThrow(unknown);
  });

  test('too many features are refused, but levels that no row has do not count', () => {
    const id = Array.from({ length: 10_001 }, (_, row) => `row ${row}`);
    expect(() => lm({ id, y: id.map(() => 1) }, 'y ~ id')).toThrow(
      /10,001 features.*LinearRegression or LogisticRegression/,
    );
    const model = lm(DATA, 'x ~ hashed(g, 100000)');
    expect(DATA.g.map((g) => model.predictRow({ g }).prediction)).toEqual(
      [2, 3, 2, 3, 6, 6].map((mean) => expect.closeTo(mean, 12)),
    );
  });

  test('what needs the rows again refuses other rows', () => {
    const model = glm(DATA, 'y ~ x + w', BINOMIAL);
    expect(() => model.anova()).toThrow('needs the data again');
    expect(() => model.anova(changed('x', 0, 5))).toThrow('this data has other values');
    expect(() => model.summary({ vcov: 'HC0' })).toThrow('needs the data again');
    expect(() => model.summary({ vcov: 'HC0', data: [{ y: 1, x: 1, w: 1 }] })).toThrow('1 rows, not 6');
    expect(() => lm(changed('g', 0, 'd'), 'x ~ g').summary({ vcov: 'HC3', data: changed('g', 0, 'd') })).toThrow(
      'Use HC1',
    );
    expect(() => model.predict(DATA, { interval: 'prediction' })).toThrow('Only a linear model');
  });

  test('a saved model whose parts do not match is refused', () => {
    const saved = lm(DATA, 'y ~ x').toJSON();
    for (const estimates of [
      { coefficients: [1] },
      { inverseFactor: [1, 2] },
      { explained: undefined },
      { deviance: null },
    ])
      expect(() => fromJSON({ ...saved, estimates: { ...saved.estimates, ...estimates } })).toThrow('damaged');
  });
});

describe('notes', () => {
  const notesOf = (...args) => glm(...args).notes.join('\n');

  test('an ordinary fit has none', () => {
    expect(notesOf(madeUpRows(500), 'hit ~ x * g + stamp', BINOMIAL)).toBe('');
  });

  test('separation, whether or not R warns of it', () => {
    expect(notesOf(DATA, 'I(x > 3) ~ x', BINOMIAL)).toContain('Fitted probabilities numerically 0 or 1');
    const rows = madeUpRows(500).map((row) => (row.g === 'g3' ? { ...row, hit: 0, count: 0 } : row));
    expect(notesOf(rows, 'hit ~ x + g', BINOMIAL)).toMatch(/separation.*: "gg3"\./);
    expect(notesOf(rows, 'count ~ x + g', { family: 'poisson' })).toMatch(/separation.*: "gg3"\./);
    expect(notesOf({ y: DATA.y.map(() => 0), x: DATA.x }, 'y ~ x', BINOMIAL)).toContain('separation');
  });

  test('no convergence, many classes, counts that are not whole, and aliased columns', () => {
    expect(notesOf(DATA, 'y ~ x', { ...BINOMIAL, maxIter: 1 })).toContain('did not converge in 1 iteration,');
    expect(notesOf(DATA, 'g ~ w', BINOMIAL)).toContain('3 levels. As in R, "a" counts as failure');
    expect(notesOf(DATA, 'x / 2 ~ w', { family: 'poisson' })).toContain('"quasipoisson"');
    expect(notesOf(DATA, 'y ~ x + I(x + 1)')).toContain(
      '1 coefficient cannot be estimated, since earlier columns explain its column: "I(x + 1)"',
    );
  });

  test('no residual degrees of freedom, and a perfect fit', () => {
    const model = fromJSON(JSON.stringify(lm({ y: [1, 3], x: [0, 1], z: [5, 2] }, 'y ~ x + z')));
    expect(model.summary()).toMatchObject({ dfResidual: 0, deviance: 0, sigma: Number.NaN, rSquared: 1 });
    expect(columnOf(model)).toEqual([expect.closeTo(1, 12), expect.closeTo(2, 12), null]);
    expect(lm({ y: [1, 3], x: [0, 1] }, 'y ~ x').notes).toEqual([
      expect.stringContaining('no residual degrees of freedom'),
    ]);
    expect(lm(DATA, 'I(0.1 * x + 2) ~ x').notes).toEqual([expect.stringContaining('essentially perfect')]);
  });
});

// The expected values are R's logLik(). Unless some row has more than one trial, R rounds the weights, not the trials.
test.each([
  ['one trial in each row', DATA.y, [0, 1, 0, 1, 1, 0], -6.683581035816],
  ['less than one', DATA.y.map((y) => 0.75 * y), [0, 0.5, 0, 0.5, 0.5, 0], -4.222050267124],
  ['two in one row', DATA.y, [0, 1, 0, 1, 1, 1], -6.261619201477],
])('the likelihood of cbind with fractional weights and %s', (_, s, f, logLik) => {
  const data = { s, f, x: DATA.x, w: [1.4, 2.5, 0.7, 1, 3.2, 1.6] };
  expect(glm(data, 'cbind(s, f) ~ x', { ...BINOMIAL, weights: 'w' }).summary().logLik).toBeCloseTo(logLik, 8);
});

describe('a model', () => {
  const rows = madeUpRows(200);
  const predictionsOf = (table) => [...table.getChild('prediction')];

  test('prints its call and its table, and is plain data too', () => {
    const summary = glm(DATA, 'y ~ x', { ...BINOMIAL, link: 'probit', weights: 'w' }).summary();
    expect(inspect(summary)).toMatch(
      /^Call:\nglm\(formula = y ~ x, family = binomial\(link = "probit"\), weights = w\)\n\nCoefficients:/,
    );
    expect(JSON.parse(JSON.stringify(summary))).toEqual(summary);
    expect(String(lm(DATA, 'y ~ 0').summary())).toContain('No Coefficients');
  });

  test('needs only its inputs to predict, and obeys handleInvalid', () => {
    const [strict, lenient] = ['error', 'skip'].map((handleInvalid) =>
      lm(rows, 'y ~ g + log(x + 1) + offset(count)', { weights: 'w', handleInvalid }),
    );
    expect(strict.inputs.map(({ name, type }) => `${name} ${type}`)).toEqual(['g string', 'x number', 'count number']);
    const fresh = [
      { g: 'g1', x: 1, count: 2, y: null },
      { g: 'new', x: 1, count: 2 },
    ];
    expect(() => strict.predict(fresh)).toThrow(
      'Row 1: "new" in column "g" was not seen during fit.\nSet handleInvalid to "skip"',
    );
    expect(() => strict.predictRow({ g: 'g1', x: Infinity, count: 0 })).toThrow('is Infinity');
    expect(fresh.map((row) => lenient.predictRow(row))).toEqual([
      { prediction: predictionsOf(lenient.predict(fresh))[0] },
      null,
    ]);
  });

  test('is a stage of a pipeline', () => {
    const model = glm(rows, 'hit ~ x + g', BINOMIAL);
    const pipeline = fromJSON(JSON.stringify(new Pipeline({ stages: [model] }).fit(rows)));
    expect(predictionsOf(pipeline.transform(rows))).toEqual(predictionsOf(model.predict(rows)));
    expect(pipeline.predictRow(rows[3])).toEqual(model.predictRow(rows[3]));
    expect(pipeline.evaluate(rows)).toEqual(model.evaluate(rows));
  });

  test('is measured as a regression, or as a classifier', () => {
    const [linear, logistic] = [lm(rows, 'y ~ x + g'), glm(rows, 'ifelse(hit > 0, "yes", "no") ~ x + g', BINOMIAL)];
    const [{ rmse, rSquared }, { logLoss, baseline }] = [linear.evaluate(rows), logistic.evaluate(rows)];
    expectClose([200 * rmse ** 2, rSquared], [linear.summary().deviance, linear.summary().rSquared], 1e-12);
    expectClose(
      [400 * logLoss, 400 * baseline.logLoss],
      [logistic.summary().deviance, logistic.summary().nullDeviance],
      1e-12,
    );
    expect(() => linear.evaluate([{ x: 1, g: 'g1' }])).toThrow('"y" is not in the data');
    expect(() => logistic.evaluate([{ x: 1, g: 'g1' }])).toThrow('"hit" is not in the data');
  });

  test('has an interval that ends where its link does', () => {
    const model = glm(DATA, 'w ~ x', { family: 'Gamma' });
    expect(model.predict({ x: [-30] }, { interval: 'confidence' }).get(0).upper).toBe(Infinity);
  });

  // R gives these figures for the same fits of DATA.
  test.each([
    ['GlmModel.lm.json', [-0.03260869565217, 0.1725489985477, 9.780232361266]],
    ['GlmModel.json', [0.3908014325495, 0.8068758154878, 18.74373891782]],
  ])('opens from %s', async (name, expected) => {
    const model = await load(inRoot(`test/saved/v2/${name}`), GlmModel);
    const { prediction } = model.predictRow({ x: 2.5, g: 'b' });
    expectClose([prediction, columnOf(model, 'stdError')[1], model.summary().aic], expected, 1e-9);
  });
});

test("the distributions give R's tails and quantiles, at any degrees of freedom", () => {
  const tails = [
    fTail(3.84, 1, 1e9),
    fTail(900, 1, 3e6),
    fTail(1.01, 5000, 3e6),
    fTail(1e-4, 3, 2),
    chiSquaredTail(1200, 4),
    chiSquaredTail(990, 1000),
  ];
  expectClose(
    [...tails, criticalValue(0.999, 1), criticalValue(0.5, 3e6)],
    [
      0.05004352152607, 1.050013416793e-197, 0.306930458927, 0.999998163296, 1.592888328356e-258, 0.5829461463551,
      636.6192487688, 0.6744898319744,
    ],
    1e-7,
  );
});

test('copy changes only what an invalid row does, also after loading', () => {
  const [model, unseen] = [lm(DATA, 'x ~ g'), changed('g', 0, 'new')];
  expect(() => model.evaluate(unseen)).toThrow('was not seen during fit');
  const lenient = model.copy({ handleInvalid: 'skip' });
  expect(lenient.evaluate(unseen)).toEqual(model.evaluate({ x: DATA.x.slice(1), g: DATA.g.slice(1) }));
  expect(lenient.copy().predictRow({ g: 'new' })).toBeNull();
  expect(lenient.summary().coefficients).toEqual(model.summary().coefficients);
  const strict = fromJSON(JSON.stringify(lenient), GlmModel).copy({ handleInvalid: 'error' });
  expect(() => strict.predictRow({ g: 'new' })).toThrow('"new" in column "g" was not seen');
  expect(() => model.copy({ handleInvalid: 'keep' })).toThrow('handleInvalid must be');
  expect(() => model.copy({ weights: 'w' })).toThrow('There is no option "weights"');
});

test("R's order of arguments, and one row in place of a table, get advice", () => {
  expect(() => lm('y ~ x', DATA)).toThrow('The formula, which comes after the data, must be a string');
  expect(() => lm(DATA, 'y ~ x').predict({ x: 1 })).toThrow('one row is [row]');
});
