// Tests `Pipeline` and `PipelineModel`.
import { expect, test } from 'vitest';
import { FMRegressor, fromJSON, matrixOf, Pipeline, PipelineModel, RFormula } from '../../src/index.js';
import { rowsOf, thrownError } from '../support/matrices.js';

const DATA = { y: [1, 2, 3], s: ['a', 'a', 'b'], x: [2, 3, 4] };

test('add gives a new pipeline', () => {
  const empty = new Pipeline();
  expect([empty.add(new RFormula('y ~ x')).stages.length, empty.stages.length]).toEqual([1, 0]);
  expect(empty.fit(DATA).transform(DATA).schema.names).toEqual(['y', 's', 'x']);
});

test('each stage sees the output of those before it, and models and pipelines can be stages', () => {
  const fitted = new RFormula({ formula: '~ s', featuresCol: 'coded' }).fit(DATA);
  const model = new Pipeline({ stages: [fitted, new Pipeline().add(new RFormula('y ~ coded:x'))] }).fit(DATA);
  expect(model.stages[0]).toBe(fitted);
  const table = fromJSON(JSON.stringify(model), PipelineModel).transform(DATA);
  expect(rowsOf(matrixOf(table))).toEqual([[2], [3], [0]]);
});

test('what is not a stage is refused', () => {
  for (const make of [
    () => new Pipeline({ stages: ['y ~ x'] }),
    () => new Pipeline().add({}),
    () => new Pipeline([new RFormula()]),
  ]) {
    expect(thrownError(make).code).toBe('INVALID_PARAM');
  }
  expect(
    thrownError(() => fromJSON({ ...new Pipeline().add(new RFormula()).toJSON(), kind: 'PipelineModel' })).code,
  ).toBe('BAD_FILE');
});

test("an estimator's setters reach the model", () => {
  const regressor = new FMRegressor().setFactorSize(3).setMaxIter(2).setPredictionCol('guess');
  const model = new Pipeline({ stages: [new RFormula('y ~ x'), regressor] }).fit(DATA);
  expect(model.stages[1].factors[0]).toHaveLength(3);
  expect(model.transform({ x: [1] }).schema.names).toEqual(['x', 'features', 'guess']);
  expect(thrownError(() => model.stages[1].copy({ factorSize: 4 })).code).toBe('INVALID_PARAM');
});
