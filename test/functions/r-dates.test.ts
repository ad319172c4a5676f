// Compares the date functions with the answers recorded from R and lubridate, on each path that rows can take.
import { Table } from 'apache-arrow';
import { expect, test } from 'vitest';
import { fromJSON, RFormula } from '../../src/index.js';
import { readCases } from '../support/cases.js';
import { dateChunk, dateObjects } from '../support/dates.js';
import { arrowTable, tableOf } from '../support/tables.js';

const isDates = ({ type }) => type !== 'string' && type !== 'double';
const chunkOf = (column) => (isDates(column) ? dateChunk(column) : arrowTable([column]).data[0].children[0]);

/** Seconds are compared to within `tolerance`, and all other numbers exactly. R's NA is null in the cases. */
function expectValues(call, found, expected, tolerance) {
  const isExact = !/^(?:d|second\(d\)|scale\(d\))$/.test(call);
  const near = (value, row) => (!isExact && Math.abs(value - expected[row]) <= tolerance ? expected[row] : value);
  expect([call, ...Array.from(found, (value, row) => (Number.isNaN(value) ? null : near(value, row)))]).toEqual([
    call,
    ...expected,
  ]);
}

const CASES = readCases('r-dates.jsonl').map((recorded, index) => [index, Object.keys(recorded.expect)[0], recorded]);

test.each(CASES)('case %i, from %s on', (_, __, { columns, expect: answers }) => {
  const table = tableOf(Object.fromEntries(columns.map((column) => [column.name, chunkOf(column)])));
  const sliced = new Table([table.slice(0, 3), table.slice(3)].flatMap((part) => part.batches));
  const cells = columns.map((column) => [column.name, isDates(column) ? dateObjects(column) : column.values]);
  const rows = cells[0][1].map((_, row) => Object.fromEntries(cells.map(([name, values]) => [name, values[row]])));
  // JSON turns each Date into ISO text, as in a request to a server.
  const requests = JSON.parse(JSON.stringify(rows));
  for (const [call, expected] of Object.entries(answers)) {
    // The product turns a boolean into a number.
    const formula = `~ 0 + ${/^(?:I|is\.na)\(/.test(call) ? `I(1 * ${call})` : call}`;
    const fitted = new RFormula({ formula, dialect: 'r', handleInvalid: 'keep' }).fit(table);
    const model = fromJSON(JSON.stringify(fitted));
    expectValues(call, fitted.encode(table).values, expected, 1e-6);
    expectValues(call, model.encode(sliced).values, expected, 1e-6);
    for (const data of [rows, requests]) {
      expectValues(call, model.encode(data).values, expected, 1e-3);
      const oneByOne = data.map((row) => model.encodeRow(row)[0]);
      expectValues(call, oneByOne, expected, 1e-3);
    }
  }
});
