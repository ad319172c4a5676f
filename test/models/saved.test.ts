// Models from Spark that an earlier release saved as JSON.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fromJSON, PipelineModel } from '../../src/index.js';
import { summarize } from '../../src/stages/summarize.js';
import { applyJsonEdits, edits, fuzz, jsonChanges } from '../support/fuzz.js';
import { SAVED_MODELS, SAVED_ROW } from '../support/saved-models.js';
import { inRoot } from '../support/scratch.js';

const savedJson = (name) => JSON.parse(readFileSync(inRoot(`test/saved/v2/${name}.json`), 'utf8'));
const near = (value) => (typeof value === 'number' ? expect.closeTo(value, 9) : value);

test.each(SAVED_MODELS)('%s opens, and gives what Spark did', (name, prediction, raw) => {
  const model = fromJSON(savedJson(name));
  const own = model.predictRow(SAVED_ROW);
  expect([own.prediction, own.rawPrediction?.[1]]).toEqual([near(prediction), near(raw)]);
  expect(model.inputs.every((input) => input.name in SAVED_ROW)).toBe(true);
  expect(summarize(model).data).toMatchObject({ kind: model.kind, stages: { 0: { kind: 'RFormulaModel' } } });
  expect(model.toJSON().formatVersion).toBe(2);
});

test("a wrapper is measured against the response, with its classes' text", () => {
  const model = fromJSON(savedJson('GBTClassifierWrapper'));
  const rows = [0, 0, 0, 1].map((churn) => ({ ...SAVED_ROW, churn }));
  const [ofOne, ofZero] = model.predictRow(SAVED_ROW).probability;
  const logLoss = -(3 * Math.log(ofZero) + Math.log(ofOne)) / 4;
  expect(model.evaluate(rows)).toMatchObject({ accuracy: 0.75, logLoss: near(logLoss) });
});

test('a wrapper builds no table for a row, after the first', () => {
  const model = fromJSON(savedJson('RandomForestClassifierWrapper'));
  const first = model.predictRow(SAVED_ROW);
  const transform = vi.spyOn(PipelineModel.prototype, 'transform');
  onTestFinished(() => transform.mockRestore());
  expect(model.predictRow(SAVED_ROW)).toEqual(first);
  expect(transform).not.toHaveBeenCalled();
});

test('with values changed, each model is refused or still scores', () => {
  const models = SAVED_MODELS.map(([name]) => savedJson(name).stages[1]);
  return fuzz(fc.tuple(fc.noBias(fc.constantFrom(...models)), edits(jsonChanges)), 4000, (pair) => {
    const model = fromJSON(applyJsonEdits(...pair));
    expect(fromJSON(JSON.stringify(model)).kind).toBe(model.kind);
    if (model.numFeatures > 1000) return;
    summarize(model);
    for (const value of [0, 1]) expect(model.predict(new Array(model.numFeatures).fill(value))).not.toBeNaN();
  });
});
