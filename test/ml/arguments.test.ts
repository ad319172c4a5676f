// No argument is ignored in silence, and yet a method still works as the callback of a loop.
import { Readable } from 'node:stream';
import {
  FMClassifier,
  FMRegressor,
  fmClassifier,
  GeneralizedLinearRegression,
  LinearRegression,
  LogisticRegression,
  lm,
  Pipeline,
  RFormula,
  show,
} from 'rformula';
import { describe, expect, test } from 'vitest';

const DATA = { y: [1, 0, 1, 0], c: ['a', 'b', 'a', 'c'] };
const R_NAMES = ['(Intercept)', 'cb', 'cc'];
const formula = new RFormula('y ~ c');
const ENCODED = formula.fitTransform(DATA);

test('a formula takes params beside its text, and at fit', async () => {
  expect(new RFormula('y ~ c', { dialect: 'r' }).fit(DATA).featureNames).toEqual(R_NAMES);
  expect(formula.fit(DATA, { dialect: 'r' }).featureNames).toEqual(R_NAMES);
  expect((await formula.fitBatches([DATA], { dialect: 'r' })).featureNames).toEqual(R_NAMES);
  expect(formula.getDialect()).toBe('spark');
  expect(formula.fit(DATA, null).getDialect()).toBe('spark');
  expect(() => new RFormula('y ~ c', { dialekt: 'r' })).toThrow('Did you mean "dialect"?');
  expect(() => formula.fit(DATA, 'skip')).toThrow('must be an object');
});

test.each([LinearRegression, LogisticRegression, GeneralizedLinearRegression])(
  '%o takes params at fit',
  (Estimator) => {
    expect(new Estimator({ regParam: 1 }).fit(ENCODED, { fitIntercept: false }).intercept).toBe(0);
    expect(() => new Estimator({}, { maxIter: 1 })).toThrow('would ignore the options {maxIter}');
  },
);

test.each([FMClassifier, FMRegressor])('%o takes params at fit', (Estimator) => {
  const estimator = new Estimator({ maxIter: 1 });
  expect(estimator.fit(ENCODED, { factorSize: 3 }).factors[0]).toHaveLength(3);
  expect([ENCODED].map(estimator.fit, estimator)[0].factors[0]).toHaveLength(8);
  expect(() => new Estimator({}, { maxIter: 1 })).toThrow('would ignore the options {maxIter}');
});

describe('a method that takes one argument', () => {
  const pipeline = new Pipeline({ stages: [formula, new FMClassifier({ maxIter: 1 })] });
  const [fitted, row, vector] = [pipeline.fit(DATA), { c: 'a' }, [1, 0]];
  const logistic = new LogisticRegression({ regParam: 1 }).fit(ENCODED);
  const CALLS = [
    [formula, { transformSchema: ENCODED.select(['y', 'c']).schema }],
    [pipeline, { fit: DATA, fitTransform: DATA }],
    [fitted, { transform: DATA, evaluate: DATA, predictRow: row }],
    [fitted.stages[1], { transform: ENCODED, evaluate: ENCODED, predict: vector, predictProbability: vector }],
    [new FMRegressor({ maxIter: 1 }).fit(ENCODED), { transform: ENCODED, evaluate: ENCODED, predict: vector }],
    [fmClassifier(DATA, 'y ~ c', { maxIter: 1 }), { transform: DATA, predict: DATA, evaluate: DATA, predictRow: row }],
    [logistic, { transform: ENCODED, predict: vector, predictProbability: vector }],
    [lm(DATA, 'y ~ c'), { transform: DATA, evaluate: DATA, predictRow: row }],
  ].flatMap(([stage, methods]) => Object.entries(methods).map(([name, input]) => [stage.kind, name, stage, input]));

  test.each(CALLS)('%s.%s refuses a second, and works as a callback', async (_, name, stage, input) => {
    expect(() => stage[name](input, { handleInvalid: 'skip' })).toThrow('would ignore the options {handleInvalid}');
    const method = stage[name].bind(stage);
    const results = [
      [input].map(method),
      Array.from([input], method),
      await Readable.from([input]).map(method).toArray(),
    ];
    expect(results.flat()).toHaveLength(3);
    new Map([['key', input]]).forEach(method);
  });
});

test('fit works as a callback', () => {
  expect([DATA, DATA].map(formula.fit, formula).map(({ numFeatures }) => numFeatures)).toEqual([2, 2]);
});

test("show refuses Spark's third argument", () => {
  expect(() => show(DATA, 2, false)).toThrow('would ignore false');
});
