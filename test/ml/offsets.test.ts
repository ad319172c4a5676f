// In a pipeline, a predictor uses a formula's offset() or is refused.
import { FMRegressor, GeneralizedLinearRegression, glm, LinearRegression, Pipeline, RFormula } from 'rformula';
import { expect, test } from 'vitest';
import { expectNear } from '../support/matrices.js';

const DATA = { claims: [2, 9, 4, 20, 7, 1], age: [1, 2, 3, 4, 5, 6], years: [1, 5, 2, 9, 4, 1] };
const FORMULA = 'claims ~ age + offset(log(years))';
// The estimators fit an intercept of their own.
const formula = new RFormula(`${FORMULA} - 1`, { dialect: 'r' });
const fit = (...stages) => new Pipeline({ stages }).fit(DATA);
const poisson = new GeneralizedLinearRegression({ family: 'poisson', tol: 1e-10 });
const predictions = (table) => [...table.getChild('prediction')];

test('an estimator with offsetCol uses it, also from an inner pipeline', () => {
  const expected = predictions(glm(DATA, FORMULA, { family: 'poisson' }).predict(DATA));
  for (const stage of [poisson, poisson.copy({ offsetCol: 'offset' }), new Pipeline({ stages: [poisson] })]) {
    const model = fit(formula, stage);
    expectNear(predictions(model.transform(DATA)), expected, 1e-6);
    expect(model.predictRow({ age: 1, years: 1 }).prediction).toBeCloseTo(expected[0], 5);
  }
  expect(poisson.getOffsetCol()).toBeUndefined();
});

test('a second offset is refused', () => {
  expect(() => fit(formula, poisson.copy({ offsetCol: 'years' }))).toThrow('add offset(years) to the formula');
});

test.each([
  ['FMRegressor', new FMRegressor()],
  ['LinearRegression', new LinearRegression()],
  ['FMRegressionModel', new FMRegressor({ maxIter: 1, stepSize: 0.01 }).fit(formula.fitTransform(DATA))],
])('%s is refused by name', (kind, stage) => {
  expect(() => fit(formula, stage)).toThrow(`offset(), which ${kind} would ignore`);
  expect(() => fit(fit(formula), stage)).toThrow(`offset(), which ${kind} would ignore`);
});

test('the offset follows the features through other stages, and concerns no other features', () => {
  const other = (text) => new RFormula(text, { featuresCol: 'other' });
  const learner = new LinearRegression({ featuresCol: 'other' });
  expect(() => fit(formula, other('~ features'), learner)).toThrow('would ignore');
  expect(fit(formula, other('~ age'), learner).stages).toHaveLength(3);
});
