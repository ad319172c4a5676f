// Tests the training of factorization machines without Spark: gradients, sampling, metrics and bad input.
import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FMClassifier, FMRegressor, fmClassifier, fromJSON, RFormula } from '../../src/index.js';
import { expectNear, thrownError } from '../support/matrices.js';
import { seededRandom } from '../support/random.js';
import { ratings } from '../support/ratings.js';

const ROWS = ratings(3000, 1);
const PAIRS = 'liked ~ user + item + noise';
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const weightsOf = ({ intercept, linear, factors }) => [intercept, ...linear, ...factors.flat()];

/**
 * The raw score by its definition: the intercept, the linear terms, and each pair of features times the dot product of
 * their factors.
 */
function plainScore([intercept, ...weights], x) {
  const factorSize = weights.length / x.length - 1;
  const factors = (i) => weights.slice(x.length + i * factorSize, x.length + (i + 1) * factorSize);
  const pairs = x.flatMap((a, i) =>
    x.slice(0, i).map((b, j) => a * b * sum(factors(i).map((own, f) => own * factors(j)[f]))),
  );
  return intercept + sum(x.map((value, i) => value * weights[i])) + sum(pairs);
}

test('the gradient agrees with finite differences', () => {
  const LOSSES = new Map([
    [FMClassifier, (raw, label) => Math.log1p(Math.exp(label ? -raw : raw))],
    [FMRegressor, (raw, label) => (raw - label) ** 2],
  ]);
  const shapes = fc.record({
    factorSize: fc.integer({ min: 1, max: 19 }),
    width: fc.integer({ min: 1, max: 5 }),
    seed: fc.integer(),
  });
  const property = fc.property(shapes, fc.constantFrom(...LOSSES.keys()), ({ factorSize, width, seed }, Estimator) => {
    const random = seededRandom(seed);
    const label = [0, 1, 1, 0, 1];
    const features = label.map(() => Array.from({ length: width }, () => (random() < 0.3 ? 0 : 2 * random() - 1)));
    // The second step of plain descent is the gradient at a point where no weight is 0.
    const stepSize = 0.1;
    const [before, after] = [1, 2].map((maxIter) =>
      weightsOf(
        new Estimator({ factorSize, seed, maxIter, stepSize, solver: 'gd', initStd: 0.3 }).fit({ features, label }),
      ),
    );
    const loss = (weights) =>
      sum(features.map((x, row) => LOSSES.get(Estimator)(plainScore(weights, x), label[row]))) / label.length;
    const differences = before.map(
      (weight, at) => (loss(before.with(at, weight + 1e-5)) - loss(before.with(at, weight - 1e-5))) / 2e-5,
    );
    expectNear(
      before.map((weight, at) => (weight - after[at]) / (stepSize / Math.SQRT2)),
      differences,
      1e-7,
    );
  });
  fc.assert(property, { seed: 5, numRuns: 60 });
});

test('learns an interaction of two columns, and generalizes to new rows', () => {
  const { areaUnderROC, accuracy } = fmClassifier(ROWS, PAIRS, { stepSize: 0.05, maxIter: 60, seed: 1 }).evaluate(
    ratings(1000, 2),
  );
  expect(areaUnderROC).toBeGreaterThan(0.95);
  expect(accuracy).toBeGreaterThan(0.9);
});

test('mini-batches repeat for a seed, and take their share of the rows', () => {
  const train = (options) => fmClassifier(ROWS, PAIRS, { stepSize: 0.05, maxIter: 5, ...options }).summary();
  const half = train({ seed: 7, miniBatchFraction: 0.5 });
  expect(train({ seed: 7n, miniBatchFraction: 0.5 })).toEqual(half);
  expect(train({ seed: 7 }).linear).not.toEqual(half.linear);
  // A row's own feature gets a weight only if the row was sampled.
  const data = {
    features: ROWS.map((_, row) => ({ type: 0, size: ROWS.length, indices: [row], values: [1] })),
    label: ROWS.map(() => 1),
  };
  const sampled = (maxIter) =>
    new FMRegressor({ miniBatchFraction: 0.2, maxIter, solver: 'gd', stepSize: 0.01 }).fit(data).linear.filter(Boolean)
      .length / ROWS.length;
  expect(sampled(1)).toBeCloseTo(0.2, 1);
  expect(sampled(2)).toBeCloseTo(1 - 0.8 ** 2, 1);
});

test('a row longer than the window is scored whole', () => {
  const features = [1, 2].map((value) => new Float64Array(20_000).fill(value / 1000));
  const model = new FMRegressor({ factorSize: 1, maxIter: 0 }).fit({ features, label: [0, 1] });
  const terms = model.factors.map(([factor]) => factor * features[1][0]);
  expectNear(model.predict(features[1]), (sum(terms) ** 2 - sum(terms.map((term) => term ** 2))) / 2, 1e-15);
});

test('onIteration receives each loss, and may use other models', () => {
  const reported = [];
  const onIteration = (iteration, loss) => {
    for (let other = 0; other < 6; other++) fmClassifier(ROWS.slice(0, 20), PAIRS, { maxIter: 1 }).predictRow(ROWS[0]);
    reported.push([iteration, loss]);
  };
  const options = { maxIter: 3, stepSize: 0.1 };
  expect(fmClassifier(ROWS, PAIRS, { ...options, onIteration }).summary()).toEqual(
    fmClassifier(ROWS, PAIRS, options).summary(),
  );
  expect(reported).toEqual([...fmClassifier(ROWS, PAIRS, options).summary().objectiveHistory.entries()]);
});

describe('labels and metrics', () => {
  test.each([
    [
      [1, 1, 1, 0],
      [1, 0],
    ],
    [
      [true, false, false, false],
      [false, true],
    ],
    [
      ['no', 'no', 'no', 'yes'],
      ['no', 'yes'],
    ],
  ])("class order is visible, and predictions are the user's own labels: %j", (y, labels) => {
    const data = { y, features: y.map((label) => Number(label === labels[1])), label: [1, 2, 3, 4] };
    const model = fmClassifier(data, 'y ~ features');
    expect(model.summary().labels).toEqual(labels);
    expect([...model.predict(data).getChild('prediction')]).toEqual(y);
    expect(model.predictRow({ features: 1 }).probability[1]).toBeGreaterThan(0.9);
  });

  /** A model whose raw score is its one feature. */
  function identity(Estimator) {
    const saved = new Estimator({ maxIter: 0 }).fit({ features: [[0], [1]], label: [0, 1] }).toJSON();
    return fromJSON({ ...saved, machine: { ...saved.machine, linear: [1] } });
  }

  test('metrics equal their definitions, and a tie counts as half', () => {
    const data = { features: [[-2], [1], [1], [3], [-800]], label: [0, 0, 1, 1, 1] };
    const { logLoss, accuracy, areaUnderROC } = identity(FMClassifier).evaluate(data);
    expectNear(logLoss, (sum([-2, 1, -1, -3].map((raw) => Math.log(1 + Math.exp(raw)))) + 800) / 5);
    expect([accuracy, areaUnderROC]).toEqual([3 / 5, 3.5 / 6]);
    expect(
      identity(FMClassifier)
        .copy({ thresholds: [0.01, 0.99] })
        .evaluate(data).accuracy,
    ).toBe(2 / 5);
    expect(identity(FMRegressor).evaluate({ features: [[1], [2]], label: [4, -2] })).toEqual({
      rmse: Math.sqrt(12.5),
      mae: 3.5,
      rSquared: 1 - 25 / 18,
      baseline: { rmse: 3, mae: 3, rSquared: 0 },
    });
  });

  test('a summary prints as a table', () => {
    const summary = fmClassifier(ROWS, PAIRS, { maxIter: 2, factorSize: 2 }).summary();
    expect(inspect(summary)).toBe(String(summary));
    expect(String(summary)).toMatch(/\|\s*feature\|\s*linear\|\s*factor 1\|\s*factor 2\|/);
    expect(String(summary)).toMatch(new RegExp(`\\|\\s*noise\\|\\s*${summary.linear.at(-1).toFixed(4)}\\|`));
  });
});

describe('bad input', () => {
  test.each([
    ['factorSize', 0],
    ['factorSize', 1.5],
    ['regParam', -1],
    ['miniBatchFraction', 0],
    ['miniBatchFraction', 1.1],
    ['miniBatchFraction', 1e-12],
    ['initStd', 0],
    ['maxIter', -1],
    ['stepSize', Number.NaN],
    ['tol', -1],
    ['solver', 'sgd'],
    ['thresholds', 1.5],
    ['thresholds', [0, 0]],
    ['seed', 0.5],
    ['fitIntercept', false],
  ])('%s = %j is refused by name', (name, value) => {
    expect(thrownError(() => fmClassifier(ROWS, PAIRS, { [name]: value }))).toMatchObject({
      code: 'INVALID_PARAM',
      message: expect.stringContaining(name),
    });
  });

  test.each([
    ['one class', { y: ['a', 'a'], x: [1, 2] }, 'y ~ x', /only the class "a"/],
    ['three classes', { y: [1, 2, 3], x: [1, 2, 3] }, 'y ~ x', /3 classes \(1, 2, 3\)/],
    ['no rows', { y: [], x: [] }, 'y ~ x', /no rows/],
    ['no response', { x: [1] }, '~ x', /needs a response/],
    ['a null label that is kept', { y: [0, 1, null], x: [1, 2, 3] }, 'y ~ x', /Row 2: the label/],
  ])('%s', (_, data, formula, message) => {
    expect(thrownError(() => fmClassifier(data, formula, { handleInvalid: 'keep' }))).toMatchObject({
      code: 'INVALID_LABEL',
      message: expect.stringMatching(message),
    });
  });

  test.each([[[1, 1]], [[0, 2]], [[0, null]]])('the labels %j, for FMClassifier', (label) => {
    expect(thrownError(() => new FMClassifier().fit({ features: [[1], [2]], label }))).toMatchObject({
      code: 'INVALID_LABEL',
      column: 'label',
    });
  });

  test('a NaN feature is named, in training and in scoring', () => {
    const data = { y: [0, 1, 1], s: ['a', 'a', 'b'], x: [1, 2, Number.NaN] };
    const named = { code: 'MISSING_VALUE', row: 2, message: expect.stringContaining('"s_b:x" is NaN') };
    expect(thrownError(() => fmClassifier(data, 'y ~ s:x'))).toMatchObject({ ...named, column: 'x' });
    expect(thrownError(() => fmClassifier({ ...data, x: [1, 2, 3] }, 'y ~ s:x').predict(data))).toMatchObject(named);
    expect(thrownError(() => new FMClassifier().fit(new RFormula('y ~ s:x').fitTransform(data)))).toMatchObject(named);
  });

  test('vectors of another width, and output names that are taken', () => {
    const model = new FMClassifier({ maxIter: 1 }).fit({ features: [[1], [2]], label: [0, 1] });
    expect(thrownError(() => model.transform({ features: [[1, 2]] })).code).toBe('VECTOR_LENGTH');
    expect(thrownError(() => model.transform({ features: [[1]], prediction: [0] })).code).toBe('COLUMN_EXISTS');
    expect(
      model.copy({ predictionCol: 'p', rawPredictionCol: '' }).transform({ features: [[1]] }).schema.names,
    ).toEqual(['features', 'probability', 'p']);
  });

  test('too many weights are refused before they are allocated', () => {
    expect(thrownError(() => fmClassifier(ROWS, PAIRS, { factorSize: 10 ** 8 })).code).toBe('LIMIT');
  });

  test.each([
    ['gd', 1e6],
    ['adamW', 1e100],
  ])('%s on features near %d diverges with advice', (solver, scale) => {
    const data = {
      y: ROWS.map(({ liked }) => liked),
      a: ROWS.map(({ noise }) => scale * noise),
      b: ROWS.map(({ noise }) => scale * (1 - noise) ** 2),
    };
    expect(thrownError(() => fmClassifier(data, 'y ~ a + b', { solver }))).toMatchObject({
      code: 'DIVERGED',
      message: expect.stringMatching(/Scale.*stepSize/),
    });
  });
});

test('sparse vectors that are read in place give the model of dense ones, and are still checked', () => {
  const encoded = (vectors) => new RFormula(PAIRS).fitTransform(ROWS, { vectors });
  const train = (table) => weightsOf(new FMClassifier({ maxIter: 3 }).fit(table));
  expect(train(encoded('sparse'))).toEqual(train(encoded('dense')));
  expect(train(encoded('sparse').slice(9))).toEqual(train(encoded('dense').slice(9)));
  const damaged = encoded('sparse');
  damaged.getChild('features').data[0].children[2].children[0].values[0] = 10 ** 9;
  expect(thrownError(() => train(damaged))).toMatchObject({ code: 'VECTOR_LENGTH', row: 0 });
});
