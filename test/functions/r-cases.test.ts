// Compares dialect `r` with the matrices recorded from R's `model.matrix`.
import { expect, test } from 'vitest';
import { fromJSON, RFormula } from '../../src/index.js';
import { readCases, toNumbers } from '../support/cases.js';
import { expectNear, LAYOUTS, rowsOf } from '../support/matrices.js';
import { arrowTable, plainColumns, plainRows } from '../support/tables.js';

const named = (cases) => cases.map((recorded, index) => [index, recorded.formula, recorded]);

function expectMatches(model, { fit, apply, expect: expected }) {
  expect(model.featureNames).toEqual(expected.names);
  const termOf = (_, column) => model.terms.findIndex(({ start, end }) => start <= column && column < end) + 1;
  expect(expected.names.map(termOf)).toEqual(expected.assign);
  if (expected.terms) expect(model.terms.map(({ name }) => name)).toEqual(expected.terms);
  for (const options of LAYOUTS) {
    const matrix = model.encode(arrowTable(fit), options);
    expectNear(rowsOf(matrix), expected.fitted);
    expectNear(matrix.label, toNumbers(expected.label));
    if (expected.rows) expectNear(matrix.offset ?? [], expected.offset ?? []);
    if (expected.rows) expect([...matrix.rowIndex]).toEqual(expected.rows);
    if (apply) expectNear(rowsOf(model.encode(plainColumns(apply), options)), expected.applied);
  }
}

test.each(named(readCases('r-model-matrix.jsonl')))('model.matrix %i: %s', (_, formula, recorded) => {
  const model = new RFormula({ formula, dialect: 'r' }).fit(arrowTable(recorded.fit));
  expectMatches(model, recorded);
  expectMatches(fromJSON(JSON.stringify(model)), recorded);
  expectNear(
    plainRows(recorded.apply).map((row) => model.encodeRow(row)),
    recorded.expect.applied,
  );
});

const OMITTING = named(readCases('r-more.jsonl', 'r-random.jsonl', 'r-conversions.jsonl'));

test.each(OMITTING)('under na.omit %i: %s', async (_, formula, recorded) => {
  const estimator = new RFormula({ formula, dialect: 'r', handleInvalid: 'skip' });
  const model = estimator.fit(arrowTable(recorded.fit));
  expectMatches(fromJSON(JSON.stringify(model)), recorded);
  const oneByOne = await estimator.fitBatches(plainRows(recorded.fit).map((row) => [row]));
  expectMatches(oneByOne, recorded);
});
