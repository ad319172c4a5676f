import { readFileSync } from 'node:fs';
import { FMClassifier, FMRegressor, fmClassifier, fromJSON, Pipeline, RFormula } from 'rformula';
import { expect, test } from 'vitest';
import { inRoot } from '../support/scratch.js';

const rows = Array.from({ length: 40 }, (_, row) => ({
  town: 'abc'[row % 3],
  size: (row % 7) / 7,
  sold: row % 4 === 0 ? 'yes' : 'no',
  price: row / 40,
}));
const pipelineOf = (...stages) => new Pipeline({ stages }).fit(rows);
const cellsOf = (table, row, names) =>
  Object.fromEntries(
    names.map((name) => {
      const cell = table.getChild(name).get(row);
      return [name, typeof cell === 'object' ? [...cell] : cell];
    }),
  );
const SCORES = ['rawPrediction', 'probability', 'prediction'];
const classifier = (params?) =>
  pipelineOf(new RFormula('sold ~ town * size').setHandleInvalid('skip'), new FMClassifier(params));

test.each([
  ['a classifier', classifier, SCORES],
  [
    'a regressor',
    () => pipelineOf(new RFormula('price ~ town + size'), new FMRegressor({ stepSize: 0.1 })),
    ['prediction'],
  ],
  ['a nested pipeline', () => pipelineOf(classifier()), SCORES],
  ["the formula's own classifier", () => pipelineOf(fmClassifier(rows, 'sold ~ town + size')), SCORES],
  ['a formula alone', () => pipelineOf(new RFormula('price ~ town + size')), ['features']],
  [
    'a formula of vectors, which goes through a table',
    () => pipelineOf(new RFormula('~ town').setFeaturesCol('v'), new RFormula('sold ~ v:size'), new FMClassifier()),
    SCORES,
  ],
])('predictRow gives what transform gives, for %s', (_, make, names) => {
  const model = make();
  const table = model.transform(rows);
  for (const [at, row] of rows.entries()) expect(model.predictRow(row)).toEqual(cellsOf(table, at, names));
});

test.each(['LinearRegressionModel', 'LogisticRegressionModel'])('a %s takes a row with an array', (kind) => {
  const stage = fromJSON(readFileSync(inRoot(`test/saved/v1/${kind}.json`), 'utf8'));
  const features = Array.from({ length: stage.numFeatures }, (_, at) => at / 10);
  const model = pipelineOf(stage);
  const column = stage.getFeaturesCol();
  expect(model.predictRow({ [column]: features }).prediction).toBe(stage.predict(features));
  expect(() => model.predictRow({ [column]: features.with(0, Number.NaN) })).toThrow('needs finite numbers');
  expect(() => model.predictRow({ [column]: [...features, 1] })).toThrow('was trained on');
});

test('renamed columns are still the prediction and the probability', () => {
  const result = classifier({ predictionCol: 'p', probabilityCol: 'q', rawPredictionCol: '' }).predictRow(rows[0]);
  const { prediction, probability } = classifier().predictRow(rows[0]);
  expect(result).toEqual({ p: prediction, q: probability, prediction, probability });
});

test('a skipped row is null, and an odd row follows the rules of a table', () => {
  const model = classifier();
  expect(model.predictRow({ town: 'z', size: 1 })).toBeNull();
  expect(model.predictRow({ town: 'a' })).toBeNull();
  expect(model.predictRow({ TOWN: 'a', size: 1, features: Symbol() })).toEqual(
    model.predictRow({ town: 'a', size: 1 }),
  );
  expect(() => model.predictRow({ town: 'a', size: 'big' })).toThrow('"size"');
  expect(() => model.predictRow([])).toThrow('Expected a row');
});
