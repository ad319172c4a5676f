// What Spark's recorded answers do not show of the models that only score: their refusals, and their hard inputs.
import { describe, expect, test } from 'vitest';
import { fromJSON, matrixOf, RFormula } from '../../src/index.js';
import { rowsOf, thrownError } from '../support/matrices.js';
import { savedStage, stump } from '../support/saved-trees.js';
import { chunkOf, tableOf } from '../support/tables.js';

const kMeans = (centers, distanceMeasure = 'euclidean') => savedStage('KMeansModel', { centers, distanceMeasure });
const svc = (coefficients, params = {}) =>
  savedStage('LinearSVCModel', { params, weights: { coefficients, intercepts: coefficients.map(() => 0) } });
const bayes = (modelType, theta, sigma = []) =>
  savedStage('NaiveBayesModel', { weights: { modelType, pi: [-1, -1], theta, sigma } });
const perceptron = (layers, weights) => savedStage('MultilayerPerceptronClassificationModel', { layers, weights });
const oneVsRest = (...stages) => savedStage('OneVsRestModel', { stages });

test('k-means tells apart centres that are large and close, and gives a tie to the first', () => {
  const model = fromJSON(kMeans([3, 1, 2, 2].map((seconds) => [1.7e12 + seconds, 0])));
  const features = [0, 1.4, 1.6, 2, 2.5, 9].map((seconds) => [1.7e12 + seconds, 1]);
  expect([...model.transform({ features }).getChild('prediction')]).toEqual([1, 1, 2, 2, 0, 0]);
});

test('k-means has nothing to evaluate', () => {
  const error = thrownError(() => fromJSON(kMeans([[1]])).evaluate({ features: [[1]], label: [0] }));
  expect(error).toMatchObject({ code: 'UNSUPPORTED', message: expect.stringContaining('KMeansModel') });
});

test('an infinite threshold survives JSON', () => {
  const model = fromJSON(JSON.stringify(fromJSON(svc([[1]])).copy({ threshold: -Infinity })));
  expect([model.getThreshold(), model.predict([-1e300])]).toEqual([-Infinity, 1]);
});

test('one-versus-rest takes NaN only if all its classifiers are trees', () => {
  const tree = (leaves) =>
    savedStage('GBTClassificationModel', { numFeatures: 1, numClasses: 2, trees: [stump(0, 0, leaves)] });
  const features = [[-1], [Number.NaN]];
  const table = fromJSON(oneVsRest(tree([3, 1]), tree([2, 4]))).transform({ features });
  expect(rowsOf(matrixOf(table, 'rawPrediction'))).toEqual([
    [3, 2],
    [1, 4],
  ]);
  expect(thrownError(() => fromJSON(oneVsRest(tree([3, 1]), svc([[1]]))).transform({ features })).code).toBe(
    'MISSING_VALUE',
  );
});

describe('a row that cannot be scored is refused, by its number', () => {
  const never = '-Infinity';
  test.each([
    [
      bayes('multinomial', [
        [-1, -2],
        [-2, -1],
      ]),
      [0, -1],
      'MISSING_VALUE',
      'cell 1 of "features" is -1',
    ],
    [
      bayes('bernoulli', [
        [-1, -2],
        [-2, -1],
      ]),
      [0.5, 1],
      'MISSING_VALUE',
      'only 0 and 1',
    ],
    [
      bayes('multinomial', [
        [0, never],
        [0, never],
      ]),
      [1, 1],
      'DIVERGED',
      'no smoothing',
    ],
    [
      bayes(
        'gaussian',
        [
          [0, 0],
          [1, 1],
        ],
        [
          [1, 1],
          [1, 1],
        ],
      ),
      [1e200, 1],
      'DIVERGED',
      'too large',
    ],
    [kMeans([[1, 2]], 'cosine'), [0, 0], 'MISSING_VALUE', 'all zeros'],
    [kMeans([[1, 2]]), [1e200, 0], 'DIVERGED', 'overflows'],
    [perceptron([2, 1], [1, 1e200, 0]), [0, 1e200], 'DIVERGED', 'overflows'],
    [perceptron([2, 1], [1, 1, 0]), [0, Number.NaN], 'MISSING_VALUE', 'finite'],
  ])('case %#', (saved, row, code, message) => {
    const error = thrownError(() => fromJSON(saved).transform({ features: [[1, 0], row] }));
    expect(error).toMatchObject({ code, row: 1, message: expect.stringContaining(message) });
  });
});

describe('damaged JSON is BAD_FILE', () => {
  test.each([
    [kMeans([]), 'centers'],
    [kMeans([[1, 2], [1]]), 'differ in length'],
    [kMeans([[0, 0]], 'cosine'), 'all zeros'],
    [kMeans([[1]], 'manhattan'), 'distanceMeasure'],
    [svc([[1], [2]]), 'one intercept'],
    [svc([[1]], { threshold: 'high' }), 'threshold'],
    [bayes('multinomial', [[-1]]), 'each class and feature'],
    [bayes('multinomial', [[-1], [-1, -2]]), 'each class and feature'],
    [bayes('gaussian', [[1], [2]]), 'each class and feature'],
    [bayes('gaussian', [[1], [2]], [[1], [-1]]), 'sigma'],
    [perceptron([2, 2], [1, 2, 3]), 'need 6 weights, but it has 3'],
    [perceptron([2], []), 'layers'],
    [oneVsRest(), 'a classifier for each class'],
    [oneVsRest(svc([[1]]), svc([[1, 2]])), 'count of features'],
    [oneVsRest(kMeans([[1], [2]])), 'KMeansModel, which is no classifier'],
    [savedStage('KMeansWrapper', { stages: [kMeans([[1]])] }), '[RFormulaModel, KMeansModel], not [KMeansModel]'],
  ])('case %#', (saved, message) => {
    expect(thrownError(() => fromJSON(saved))).toMatchObject({
      code: 'BAD_FILE',
      message: expect.stringContaining(message),
    });
  });
});

test("a formula's dense vectors are read as plain arrays are, in slices, in several batches and beside a null", () => {
  const v = [
    [0, 0, 0],
    [1, -0, 2],
    [0, 3, 0],
    [4, 5, 6],
    [0, 0, 7],
  ];
  const model = fromJSON(svc([[1, 10, 100]]));
  const margins = (data) => rowsOf(matrixOf(model.transform(data), 'rawPrediction')).map(([, margin]) => margin);
  const table = new RFormula('~ v').fit({ v }).transform({ v }, { vectors: 'dense' });
  expect(margins({ features: v })).toEqual([0, 201, 30, 654, 700]);
  expect(margins(table.slice(3).concat(table.slice(1, 3), table))).toEqual([654, 700, 201, 30, 0, 201, 30, 654, 700]);
  const withNull = tableOf({ features: chunkOf([v[1], null], table.getChild('features').type) });
  expect(thrownError(() => margins(withNull))).toMatchObject({ code: 'MISSING_VALUE', row: 1 });
});
