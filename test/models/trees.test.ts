// Holds the kernel's walk to a plain one, and checks what never reaches it. Spark's own answers are in test/spark/.
import { describe, expect, test } from 'vitest';
import { fromJSON, matrixOf, RFormula } from '../../src/index.js';
import { rowsOf, thrownError } from '../support/matrices.js';
import { seededRandom } from '../support/random.js';
import { leafOf, randomRow, randomTree, savedStage, stump } from '../support/saved-trees.js';

const boosted = (trees, numFeatures = 2, fields = {}) =>
  savedStage('GBTRegressionModel', { numFeatures, trees, ...fields });
const cells = (table, name) => rowsOf(matrixOf(table, name));

describe('the kernel reaches the leaves that a plain walk does', () => {
  test.each([
    ['one leaf', { numTrees: 1, numFeatures: 1, depth: 0, branching: 1, width: 1, numRows: 3 }],
    ['several windows of rows', { numTrees: 17, numFeatures: 9, depth: 6, branching: 0.9, width: 3, numRows: 1100 }],
    ['long, thin trees', { numTrees: 40, numFeatures: 4, depth: 40, branching: 0.55, width: 2, numRows: 300 }],
    ['wide rows', { numTrees: 8, numFeatures: 700, depth: 7, branching: 1, width: 5, numRows: 200 }],
  ])('%s', (_, shape) => {
    const random = seededRandom(shape.numTrees);
    const { numFeatures, width } = shape;
    const trees = Array.from({ length: shape.numTrees }, () => randomTree(random, shape));
    const rows = Array.from({ length: shape.numRows }, () => randomRow(random, numFeatures));
    const params = { leafCol: 'leaf' };
    const model = fromJSON(
      savedStage('RandomForestClassificationModel', { params, numFeatures, numClasses: width, trees }),
    );
    const leaves = rows.map((row) => trees.map((tree) => leafOf(tree, row)));
    const shareOf = (tree, leaf, own) => {
      const weights = tree.leaves.slice(leaf * width, (leaf + 1) * width);
      return weights[own] / weights.reduce((sum, weight) => sum + weight);
    };
    const votes = leaves.map((reached) =>
      Array.from({ length: width }, (_, own) =>
        trees.reduce((sum, tree, at) => sum + shareOf(tree, reached[at], own), 0),
      ),
    );
    const sparse = new RFormula('~ v').fit({ v: rows }).transform({ v: rows }, { vectors: 'sparse' });
    for (const table of [model.transform({ features: rows }), model.transform(sparse)]) {
      expect(cells(table, 'leaf')).toEqual(leaves);
      expect(cells(table, 'rawPrediction')).toEqual(votes);
    }
    expect(rows.slice(0, 20).map((row) => model.predict(row))).toEqual(
      votes.slice(0, 20).map((own) => own.indexOf(Math.max(...own))),
    );
  });
});

test('models keep their answers while more are loaded than one kernel holds', () => {
  // Each takes 4 MB of the kernel, for its table of features.
  const numFeatures = 2 ** 20;
  const row = new Float64Array(numFeatures);
  const models = [1, 2, 3, 4, 5, 6].map((value) =>
    fromJSON(boosted([stump(numFeatures - 1, 0, [value, 0])], numFeatures)),
  );
  for (const _ of [1, 2]) expect(models.map((model) => model.predict(row))).toEqual([1, 2, 3, 4, 5, 6]);
});

test('a model shares nothing with its JSON', () => {
  const saved = boosted([stump(0, { left: [1], numCategories: 3 }, [10, 20])]);
  const model = fromJSON(saved);
  for (const json of [saved, model.toJSON()]) {
    json.trees[0].splits[0].left[0] = 2;
    json.trees[0].left[0] = 99;
  }
  expect([1, 2].map((value) => model.predict([value, 0]))).toEqual([10, 20]);
});

test('copy turns the leaves and the variance on, and only a single tree has a variance', () => {
  const tree = fromJSON(
    savedStage('DecisionTreeRegressionModel', { numFeatures: 1, trees: [stump(0, 2, [5, 0.5, 7, 3])] }),
  );
  const table = tree.copy({ leafCol: 'leaf', varianceCol: 'variance' }).transform({ features: [[3], [2]] });
  expect(table.schema.names).toEqual(['features', 'prediction', 'variance', 'leaf']);
  expect(['prediction', 'variance', 'leaf'].map((name) => [...table.getChild(name)])).toEqual([
    [7, 5],
    [3, 0.5],
    [1, 0],
  ]);
  expect(thrownError(() => fromJSON(boosted([stump(0, 2, [1, 2])])).copy({ varianceCol: 'v' })).code).toBe(
    'INVALID_PARAM',
  );
});

test('a vector of another length is refused', () => {
  const model = fromJSON(boosted([stump(1, 2, [1, 2])]));
  expect(thrownError(() => model.transform({ features: [[1]] })).code).toBe('VECTOR_LENGTH');
});

describe('damaged JSON is BAD_FILE', () => {
  const sound = {
    features: [0, 1],
    splits: [1, 2],
    left: [1, -1],
    right: [-3, -2],
    gains: [1, 1],
    leaves: [1, 2, 3],
    weight: 1,
  };
  const tree = (change) => boosted([sound, { ...sound, ...change }]);
  const categories = (left, numCategories) => boosted([stump(0, { left, numCategories }, [1, 2])]);
  const classes = (kind, numClasses, leaves, params = {}) =>
    savedStage(kind, { params, numFeatures: 1, numClasses, trees: [stump(0, 1, leaves)] });

  test('but not the tree that these are made from', () => expect(fromJSON(tree({})).predict([0, 3])).toBe(4));

  test.each([
    [tree({ left: [2, -1] }), 'in tree 1, node 0 has the child 2, which does not exist'],
    [tree({ right: [-4, -2] }), 'the child -4, which does not exist'],
    [tree({ right: [-2.5, -2] }), 'the child -2.5, which does not exist'],
    [tree({ left: [1, 0] }), 'node 1 has the child 0, which is reached in another way too'],
    [tree({ left: [-1, 1] }), 'node 1 has the child 1, which is reached in another way too'],
    [tree({ right: [1, -2] }), 'node 0 has the child 1, which is reached in another way too'],
    [tree({ features: [0, 2] }), 'node 1 tests feature 2 of 2'],
    [tree({ features: [-1, 0] }), 'tests feature -1'],
    [tree({ right: [-3] }), 'differ in length'],
    [tree({ leaves: [1, 2] }), '3 leaves need 1 value each'],
    [tree({ leaves: [1, 2, null] }), 'finite numbers'],
    [tree({ splits: [1, 'NaN'] }), 'each split must be'],
    [tree({ splits: [{ left: [0], numCategories: 2 }, 2] }), 'feature 0 is both a number and a category'],
    [categories([2], 2), 'each split must be'],
    [categories([1, 1], 3), 'each split must be'],
    [categories([0.5], 3), 'each split must be'],
    [boosted([]), 'needs a tree'],
    [savedStage('DecisionTreeRegressionModel', { numFeatures: 2, trees: [sound, sound] }), 'has one tree, not 2'],
    [classes('GBTClassificationModel', 3, [1, 2]), 'two classes'],
    [classes('RandomForestClassificationModel', 3, [1, 2, 3, 4]), '2 leaves need 3 values each'],
    [classes('RandomForestClassificationModel', 2, [1, 2, -3, 4]), 'negative weight'],
    [classes('DecisionTreeClassificationModel', 2, [1, 2, 3, 4], { thresholds: [1, 1, 1] }), 'each of 2 classes'],
  ])('case %#', (saved, message) => {
    expect(thrownError(() => fromJSON(saved))).toMatchObject({
      code: 'BAD_FILE',
      message: expect.stringContaining(message),
    });
  });

  test('and a size that would take too much memory is a LIMIT', () => {
    expect(thrownError(() => fromJSON(boosted([stump(2 ** 30, 0, [1, 2])], 2 ** 31 - 1))).code).toBe('LIMIT');
    expect(fromJSON(categories([2 ** 40], 2 ** 50)).predict([2 ** 40, 0])).toBe(1);
  });
});
