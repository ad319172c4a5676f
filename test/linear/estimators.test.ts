// Spark's three linear estimators: their params, wide and awkward data, bad input, and saved files.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  fromJSON,
  GeneralizedLinearRegression,
  LinearRegression,
  LogisticRegression,
  Pipeline,
  RFormula,
} from 'rformula';
import { load, save } from 'rformula/io';
import { describe, expect, test } from 'vitest';
import { expectNear } from '../support/matrices.js';
import { inRoot, scratchFolder } from '../support/scratch.js';

const ESTIMATORS = [LinearRegression, LogisticRegression, GeneralizedLinearRegression];
const EXACT = { tol: 1e-12, maxIter: 1000 };
const SMALL = { features: [[1], [2], [3], [4]], label: [0, 1, 0, 1] };
const trained = (data, formula, estimator) => new Pipeline({ stages: [new RFormula(formula), estimator] }).fit(data);
const rowsBy = (length, rowAt) => Array.from({ length }, (_, row) => rowAt(row));

describe('params', () => {
  test.each(ESTIMATORS)('%o has a getter and a setter for each, and saves them', (Estimator) => {
    const others = { weightCol: 'w', thresholds: [1, 3], link: 'log', linkPower: 2, offsetCol: 'o' };
    const values = { linkPredictionCol: 'l', ...others, ...new Estimator().toJSON().params, regParam: 0.5 };
    for (const line of new Estimator().explainParams().split('\n')) {
      const [name] = line.split(':');
      const suffix = name[0].toUpperCase() + name.slice(1);
      const saved = fromJSON(JSON.stringify(new Estimator()[`set${suffix}`](values[name])));
      expect([saved.kind, saved.copy()[`get${suffix}`]()]).toEqual([Estimator.name, values[name]]);
    }
  });

  test.each([
    [LinearRegression, { loss: 'huber' }, /loss.*Huber/],
    [LinearRegression, { elasticNetParam: 2 }, /elasticNetParam/],
    [LogisticRegression, { lowerBoundsOnIntercepts: [0] }, /lowerBoundsOnIntercepts/],
    [LogisticRegression, { threshold: 0.2, thresholds: [1, 1] }, /disagree/],
    [LogisticRegression, { thresholds: [1, 1, 1] }, /each of 2 classes/],
    [GeneralizedLinearRegression, { elasticNetParam: 1 }, /elasticNetParam/],
    [GeneralizedLinearRegression, { variancePower: 0.5 }, /variancePower/],
    [GeneralizedLinearRegression, { family: 'poisson', link: 'logit' }, /"logit".*"poisson"/],
  ])('%o refuses %j', (Estimator, params, message) => {
    expect(() => new Estimator(params).fit(SMALL)).toThrow(message);
  });

  test('threshold and thresholds replace each other, and reach the model', () => {
    const estimator = new LogisticRegression({ thresholds: [1, 3], probabilityCol: 'p' });
    expect(estimator.fit(SMALL).getThreshold()).toBe(0.75);
    const model = estimator.setThreshold(0.1).fit(SMALL);
    expect([model.getThresholds(), model.predict([1]), model.getProbabilityCol()]).toEqual([undefined, 1, 'p']);
    expect(estimator.setThresholds([1, 1]).getThreshold()).toBe(0.5);
  });
});

describe('the optimum', () => {
  const wide = rowsBy(6000, (row) => ({
    user: `u${row % 4500}`,
    item: `i${(row * row) % 37}`,
    x: row % 5 ? 0 : Math.cos(row),
    z: 3 + Math.sin(row),
    y: Number(Math.sin(row) + ((row * row) % 37) / 20 + Math.sin(row * row) > 1),
  }));

  test.each([
    [LinearRegression, (margin) => margin],
    [LogisticRegression, (margin) => 1 / (1 + Math.exp(-margin))],
  ])("of %o's lasso on wide data has slopes that the penalty just cancels", (Estimator, meanOf) => {
    const regParam = 2e-4;
    const estimator = new Estimator({ ...EXACT, regParam, elasticNetParam: 1, standardization: false });
    const [formula, { coefficients, intercept, notes }] = trained(wide, 'y ~ .', estimator).stages;
    const { indptr, indices, values, label } = formula.encode(wide, { layout: 'csr' });
    const slopes = coefficients.map(() => 0);
    for (const [row, y] of label.entries()) {
      const cells = rowsBy(indptr[row + 1] - indptr[row], (at) => indptr[row] + at);
      const error = meanOf(cells.reduce((sum, at) => sum + values[at] * coefficients[indices[at]], intercept)) - y;
      for (const at of cells) slopes[indices[at]] += (error * values[at]) / wide.length;
    }
    const excess = coefficients.map((own, at) =>
      own === 0 ? Math.abs(slopes[at]) - regParam : Math.abs(slopes[at] + regParam * Math.sign(own)),
    );
    expect(Math.max(...excess)).toBeLessThan(1e-8);
    expect(coefficients.filter((own) => own === 0).length).toBeGreaterThan(4000);
    expect(notes).toEqual([]);
  });

  test('the solvers of cross products refuse what is too wide for them', () => {
    for (const estimator of [new LinearRegression({ solver: 'normal' }), new GeneralizedLinearRegression()])
      expect(() => trained(wide, 'y ~ user', estimator)).toThrow(/at most 4,096 features/);
  });

  test.each(['normal', 'l-bfgs'])('%s keeps the digits of a timestamp', (solver) => {
    const rows = rowsBy(50, (row) => ({ t: 1.7e9 + row, x: Math.sin(row), y: 2 * row - 3 * Math.sin(row) }));
    expectNear(trained(rows, 'y ~ t + x', new LinearRegression({ solver })).stages[1].coefficients, [2, -3], 1e-8);
  });

  test('dependent features share their effect, with a note', () => {
    const model = new LinearRegression().fit({ features: rowsBy(5, (x) => [x, 2 * x]), label: [1, 5, 9, 13, 17] });
    expectNear([...model.coefficients, model.intercept], [2, 1, 1], 1e-6);
    expect(model.notes).toEqual([expect.stringContaining('combinations of others')]);
  });

  test('a formula of no terms gives the intercept', () => {
    const data = { y: [0, 1, 1, 1] };
    const intercepts = ESTIMATORS.map((Estimator) => trained(data, 'y ~ 1', new Estimator()).stages[1].intercept);
    expectNear(intercepts, [0.75, Math.log(3), 0.75]);
  });

  test("a formula's offset is used by the one estimator that takes it", () => {
    const data = { n: [2, 6, 9, 30], years: [1, 3, 3, 10], g: ['a', 'a', 'b', 'b'] };
    const formula = new RFormula({ formula: 'n ~ g + offset(log(years))', dialect: 'r' });
    const fitWith = (estimator) => new Pipeline({ stages: [formula, estimator] }).fit(data);
    const model = fitWith(new GeneralizedLinearRegression({ family: 'poisson', linkPredictionCol: 'eta' }));
    expectNear(model.transform(data).getChild('prediction'), data.n, 1e-8);
    const { prediction, eta } = model.predictRow({ g: 'b', years: 2 });
    expectNear([prediction, eta], [6, Math.log(6)], 1e-8);
    expect(() => fitWith(new LinearRegression())).toThrow(/offset/);
  });
});

describe('notes', () => {
  const separated = { features: [[-1], [2], [3], [4]], label: [0, 0, 1, 1] };
  test.each([
    [new LogisticRegression(), separated, /separate the classes/],
    [new LogisticRegression({ family: 'multinomial' }), separated, /separate the classes/],
    [new GeneralizedLinearRegression({ family: 'binomial' }), separated, /separate the classes/],
    [new LogisticRegression(), { ...SMALL, features: [[0], [0], [0], [1]] }, /"features_0" are of one class/],
    [new LogisticRegression({ maxIter: 1 }), SMALL, /not converged.*maxIter/],
    [new LogisticRegression({ regParam: 0.1 }), { ...SMALL, label: [1, 2, 1, 2] }, /No row is of class 0/],
    [new LinearRegression({ fitIntercept: false }), { ...SMALL, features: [[1], [1], [1], [1]] }, /is constant/],
    [
      new GeneralizedLinearRegression({ family: 'poisson', link: 'identity' }),
      { ...SMALL, label: [0, 0, 1, 30] },
      /0 or less/,
    ],
    [new GeneralizedLinearRegression({ variancePower: 1.5 }), SMALL, /variancePower.*ignored/],
  ])('case %# gives finite weights and a note', (estimator, data, note) => {
    const model = estimator.fit(data);
    expect(model.notes).toContainEqual(expect.stringMatching(note));
    expect(Object.values(model.toJSON().weights).flat(2).every(Number.isFinite)).toBe(true);
  });
});

describe('bad input', () => {
  const cases = [
    [{ w: [1, 1, -1, 1] }, /^Row 2: the weight in column "w" is -1/],
    [{ w: [1, null, 1, 1] }, /^Row 1: the weight in column "w" is missing/],
    [{ w: [0, 0, 0, 0] }, /Every weight/],
    [{ w: ['a', 'b', 'c', 'd'] }, /"w" holds .* must be a number/],
    [{ label: [0, 1, 1, null] }, /^Row 3: the label .* is missing/],
    [{ features: [[1], [1 / 0], [3], [4]] }, /^Row 1: the feature .* is Infinity/],
    [{ features: [[1], [1e200], [3], [4]] }, /too large/],
    [{ features: [], label: [], w: [] }, /no rows/],
  ];
  test.each(ESTIMATORS)('%o names the cause', (Estimator) => {
    for (const [change, message] of cases)
      expect(() => new Estimator({ weightCol: 'w' }).fit({ ...SMALL, w: [1, 1, 1, 1], ...change })).toThrow(message);
  });

  test.each([
    [new LogisticRegression({ weightCol: 'w' }), [0, 1, 0.5, 1], /^Row 2: .* is 0.5/],
    [new LogisticRegression(), [1, 1, 1, 1], /only the class 1/],
    [new GeneralizedLinearRegression({ family: 'poisson', weightCol: 'w' }), [0, 1, -1, 1], /^Row 2: .* 0 or more/],
    [new GeneralizedLinearRegression({ family: 'binomial' }), [0, 2, 1, 1], /^Row 1: .* from 0 to 1/],
    [new GeneralizedLinearRegression({ link: 'log' }), [1, 1, 1, 0], /^Row 3: .* the link "log"/],
    [new GeneralizedLinearRegression({ offsetCol: 'o' }), [1, 1, 1, 0], /^Row 1: the offset .* is missing/],
    [new LinearRegression(), [1e200, 0, 0, 0], /overflows/],
  ])('label case %# is refused', (estimator, label, message) => {
    expect(() => estimator.fit({ ...SMALL, label, w: [0, 1, 1, 1], o: [0, null, 0, 0] })).toThrow(message);
  });

  test("an error in a pipeline has the input's row, whatever the formula skipped", () => {
    const stages = [
      new RFormula({ formula: 'y ~ x', handleInvalid: 'skip' }),
      new LinearRegression({ weightCol: 'w' }),
    ];
    const data = { x: [null, 1, 2, 3], y: [1, 2, 3, 4], w: [1, 1, 1, -1] };
    expect(() => new Pipeline({ stages }).fit(data)).toThrow(/^Row 3: the weight/);
  });
});

test('a binomial model is measured as a classifier, unless its labels are shares', () => {
  const model = new GeneralizedLinearRegression({ family: 'binomial' }).fit(SMALL);
  expectNear(model.evaluate(SMALL).logLoss, new LogisticRegression(EXACT).fit(SMALL).evaluate(SMALL).logLoss);
  expect(Object.keys(model.evaluate({ ...SMALL, label: [0, 1, 0.5, 1] }))).toContain('rmse');
});

test('the saved files of format version 2 give their numbers', async () => {
  const saved = (kind) => load(inRoot(`test/saved/v2/${kind}.json`));
  const fitted = async (kind) => (await saved(kind)).fit(SMALL);
  expectNear((await fitted('LinearRegression')).coefficients, [0.1], 1e-9);
  expectNear((await fitted('LogisticRegression')).predictProbability([2.5]), [0.5, 0.5], 1e-6);
  expectNear((await fitted('GeneralizedLinearRegression')).coefficients, [0.4196176249910978], 1e-6);
  const table = (await saved('GeneralizedLinearRegressionModel')).transform({ features: [[2]], exposure: [1] });
  expectNear([...table.getChild('eta'), ...table.getChild('prediction')], [3, 9]);
});

test("an estimator comes back from Spark's format, unless it has what we cannot fit", async () => {
  const cases = [
    [new LinearRegression({ regParam: 1 }), '"loss":"huber"', /huber/],
    [new LogisticRegression({ thresholds: [1, 3] }), '"upperBoundsOnIntercepts":{}', /upperBoundsOnIntercepts/],
    [new GeneralizedLinearRegression({ family: 'tweedie', linkPower: 0 }), '"solver":"other"', /solver/],
  ];
  for (const [estimator, param, refusal] of cases) {
    const folder = join(scratchFolder(), 'model');
    await save(estimator, folder, { format: 'spark' });
    expect((await load(folder)).toJSON()).toEqual(estimator.toJSON());
    const metadata = join(folder, 'metadata', 'part-00000');
    writeFileSync(metadata, readFileSync(metadata, 'utf8').replace('},"defaultParamMap"', `,${param}$&`));
    await expect(load(folder)).rejects.toThrow(refusal);
  }
});
