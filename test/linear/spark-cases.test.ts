// Spark's three linear estimators, against the weights that Spark converges to.
import * as library from 'rformula';
import { describe, expect, test } from 'vitest';
import { readCases, readJson } from '../support/cases.js';
import { expectNear } from '../support/matrices.js';
import { arrowTable } from '../support/tables.js';

const TOLERANCE = 1e-5;

function fitted({ estimator, formula, params }, columns) {
  const stages = [new library.RFormula(formula), new library[estimator](params)];
  return new library.Pipeline({ stages }).fit(arrowTable(columns));
}

test.each(readCases('spark-estimators.jsonl'))('$name', (recorded) => {
  const [formula, model] = fitted(recorded, recorded.columns).stages;
  const { features, labels, ...weights } = recorded.expect;
  expect(formula.featureNames).toEqual(features);
  if (labels) expect(formula.labels).toEqual(labels);
  for (const [name, expected] of Object.entries(weights)) expectNear(model[name], expected, TOLERANCE);
  expect(model.notes).toEqual([]);
});

describe('corners', () => {
  const { columns, cases } = readJson('spark-estimator-corners.json');
  test.each(cases.map((each) => [each.estimator, each.formula, JSON.stringify(each.params), each]))(
    '%s %s %s',
    (...[, , , recorded]) => {
      if (recorded.error) {
        expect(() => fitted(recorded, columns)).toThrow(library.RFormulaError);
        return;
      }
      const model = library.fromJSON(JSON.stringify(fitted(recorded, columns)));
      const { coefficients, intercepts } = model.stages[1].toJSON().weights;
      expectNear([coefficients, intercepts], [recorded.coefficients, recorded.intercepts], TOLERANCE);
      const predictions = model.transform(arrowTable(columns)).getChild('prediction').toArray();
      expectNear(predictions.subarray(0, recorded.predictions.length), recorded.predictions, TOLERANCE);
    },
  );
});
