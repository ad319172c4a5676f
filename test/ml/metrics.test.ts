// Tests `evaluate` against the plain definitions of its metrics, and `randomSplit`.
import { FMClassifier, FMRegressor, fmClassifier, fromJSON, Pipeline, RFormula, randomSplit } from 'rformula';
import { describe, expect, test } from 'vitest';
import { MetricsAccumulator } from '../../src/ml/metrics.js';
import { holdoutRows } from '../../src/ml/random-split.js';
import { scoredLogOdds } from '../../src/ml/scored-rows.js';

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const linearModel = (kind, coefficients, intercepts, params = {}) =>
  fromJSON({ format: 'rformula', formatVersion: 1, kind, uid: 'u', params, weights: { coefficients, intercepts } });
const near = (figures) =>
  Object.fromEntries(
    Object.entries(figures).map(([key, value]) => [key, Number.isNaN(value) ? value : expect.closeTo(value, 12)]),
  );

describe('a predictor of a features column', () => {
  const features = [[1], [2], [3], [10]];

  test('a regression has its errors beside those of the mean', () => {
    const model = linearModel('LinearRegressionModel', [[2]], [1]);
    expect(model.evaluate({ features, label: [3, 4, 9, 20], prediction: [0, 0, 0, 0] })).toEqual({
      ...near({ rmse: Math.sqrt(6 / 4), mae: 1, rSquared: 1 - 6 / 182 }),
      baseline: near({ rmse: Math.sqrt(182 / 4), mae: 5.5, rSquared: 0 }),
    });
  });

  test('a binary classifier is measured even with its outputs turned off', () => {
    const off = { predictionCol: '', probabilityCol: '', rawPredictionCol: '' };
    const model = linearModel('LogisticRegressionModel', [[10]], [-25], off);
    expect(model.evaluate({ features, label: [0, 1, 0, 0] })).toEqual({
      ...near({
        logLoss: mean([-15, 5, 5, 75].map((odds) => Math.log1p(Math.exp(odds)))),
        accuracy: 1 / 4,
        areaUnderROC: 1 / 3,
      }),
      baseline: near({ logLoss: -0.75 * Math.log(0.75) - 0.25 * Math.log(0.25), accuracy: 0.75, areaUnderROC: 0.5 }),
    });
  });

  test('three classes have a loss and an accuracy, and no ROC curve', () => {
    const model = linearModel('LogisticRegressionModel', [[-1], [0], [1]], [1.5, 0.5, -2]);
    const label = [0, 1, 1, 2];
    const logLoss = mean(features.map((x, row) => -Math.log(model.predictProbability(x)[label[row]])));
    const accuracy = mean(features.map((x, row) => Number(model.predict(x) === label[row])));
    expect(model.evaluate({ features, label })).toEqual({
      ...near({ logLoss, accuracy, areaUnderROC: Number.NaN }),
      baseline: near({ logLoss: 1.5 * Math.LN2, accuracy: 0.5, areaUnderROC: Number.NaN }),
    });
    expect(() => model.evaluate({ features, label: [0, 1, 3, 2] })).toThrow(/^Row 2: .* is 3, .* from 0 to 2/);
  });
});

describe('a pipeline', () => {
  const data = { g: ['a', 'b', 'a', 'b', 'a'], x: [1, 2, 3, 4, 5], y: [1, 3, 2, 5, 4], c: ['n', 'n', 'y', 'y', 'n'] };
  const fitted = (formula, estimator) =>
    new Pipeline({ stages: [new RFormula({ formula, handleInvalid: 'skip' }), estimator] }).fit(data);

  test('gives the metrics of its last predictor, whatever other columns the data has', () => {
    const model = fitted('c ~ g + x', new FMClassifier({ maxIter: 3 }));
    const expected = model.stages[1].evaluate(model.stages[0].transform(data));
    expect(model.evaluate({ ...data, label: data.x, features: data.x, prediction: data.x })).toEqual(expected);
    const whole = fmClassifier(data, 'c ~ g + x', { maxIter: 3 });
    expect(new Pipeline({ stages: [whole] }).fit(data).evaluate(data)).toEqual(expected);
  });

  test('names the response, and the row of the input, when something is missing', () => {
    const model = fitted('y ~ g + x', new FMRegressor({ maxIter: 3 }));
    expect(() => model.evaluate({ g: ['a'], x: [1], label: [1] })).toThrow(/Column "y" is not in the data/);
    expect(() => model.evaluate({ g: ['new', 'a', 'a', 'b'], x: [1, 2, 2, 3], y: [1, null, 2, 1 / 0] })).toThrow(
      /^Row 3: .* is Infinity/,
    );
    expect(model.evaluate({ g: ['a', 'b'], x: [2, 3], y: [2, null] })).toEqual(
      model.evaluate([{ g: 'a', x: 2, y: 2 }]),
    );
    expect(() => model.evaluate({ g: ['new'], x: [1], y: [1] })).toThrow(/no rows/);
    expect(() => new Pipeline({ stages: [new RFormula('y ~ x')] }).fit(data).evaluate(data)).toThrow(
      /nothing to evaluate/,
    );
  });
});

test('batches add up to the whole, and nearly so in bounded memory', () => {
  const odds = new Float64Array(700_000).map((_, row) => 3 * Math.sin(row * row));
  const labels = odds.map((value, row) => Number(value + 4 * Math.cos(7 * row) > 0));
  const rowsOfKind = {
    areaUnderROC: (from, to) =>
      scoredLogOdds(labels.subarray(from, to), labels.subarray(from, to), odds.subarray(from, to)),
    mae: (from, to) => ({ labels: odds.subarray(from, to), predictions: labels.subarray(from, to) }),
  };
  for (const [key, rowsOf] of Object.entries(rowsOfKind)) {
    const figureOf = (step, maxExactRows) => {
      const accumulator = new MetricsAccumulator(maxExactRows);
      for (let from = 0; from < odds.length; from += step) accumulator.add(rowsOf(from, from + step));
      const metrics = accumulator.metrics();
      return (key === 'mae' ? metrics.baseline : metrics)[key];
    };
    const whole = figureOf(odds.length);
    expect(figureOf(50_000)).toBe(whole);
    expect(figureOf(50_000, 100_000)).toBeCloseTo(whole, 6);
  }
});

describe('randomSplit', () => {
  const data = { id: Array.from({ length: 20_000 }, (_, row) => row) };
  const ids = (...args) => randomSplit(data, ...args).map((part) => [...part.getChild('id')]);

  test('puts each row in one part, in order and in proportion', () => {
    const parts = ids([6, 0, 3, 1], 7);
    expect(parts.flat().sort((a, b) => a - b)).toEqual(data.id);
    for (const [at, share] of [0.6, 0, 0.3, 0.1].entries()) {
      expect(Math.abs(parts[at].length / data.id.length - share)).toBeLessThan(0.01);
      expect(parts[at]).toEqual(parts[at].toSorted((a, b) => a - b));
    }
  });

  test('repeats for a seed, and other seeds give unrelated splits', () => {
    const first = new Set(ids([1, 1], 1)[0]);
    expect(ids([1, 1], 1)[0]).toEqual([...first]);
    for (const seed of [2, -1, 2 ** 32 + 1, undefined])
      expect(mean(ids([1, 1], seed)[0].map((id) => Number(first.has(id))))).toBeCloseTo(0.5, 1);
  });

  test('a holdout is the split of seed 0, however the rows are cut', () => {
    const heldOut = [0, 10_000].flatMap((first) =>
      [...holdoutRows({ share: 0.2, side: 'heldOut' }, first, 10_000)].map((row) => first + row),
    );
    expect(heldOut).toEqual(ids([0.8, 0.2], 0)[1]);
  });

  test.each([[[]], [[0, 0]], [[1, -1]], [[1, Number.NaN]], [0.8], [[1, 1], 0.5]])('refuses %j', (...args) => {
    expect(() => randomSplit(data, ...args)).toThrow(expect.objectContaining({ code: 'INVALID_PARAM' }));
  });
});
