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

test.each(named(readCases('r-factors.jsonl')))('declared factors %i: %s', async (_, formula, recorded) => {
  const estimator = new RFormula(formula, { dialect: 'r', handleInvalid: 'skip', dictionaryAsFactor: true });
  const table = arrowTable(recorded.fit);
  const model = estimator.fit(table);
  // R numbers the classes of a factor from 1.
  const label = recorded.expect.label.map((value) => (model.labels ? value - 1 : value));
  const expected = { ...recorded, expect: { ...recorded.expect, label } };
  expectMatches(fromJSON(JSON.stringify(model)), expected);
  expectMatches(await estimator.fitBatches([table.slice(0, 1), table.slice(1, 6), table.slice(6)]), expected);
  expectNear(
    plainRows(recorded.apply).map((row) => model.encodeRow(row)),
    recorded.expect.applied,
  );
  // Later data is matched by value, whatever its own dictionaries declare.
  const reversed = recorded.apply.map((column) => ({ ...column, levels: column.levels?.toReversed(), ordered: false }));
  expectNear(rowsOf(model.encode(arrowTable(reversed))), recorded.expect.applied);
});
