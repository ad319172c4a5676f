// One table with a column of every kind, and the checks that another library's form of it is read as Arrow's is.
import * as arrow from 'apache-arrow';
import { RFormula } from 'rformula';
import { WorkerPool } from 'rformula/parallel';
import { expect } from 'vitest';
import { collect, contentsOf, rowsOf } from './matrices.js';
import { chunkOf, factorOf, tableOf } from './tables.js';

/** The cells of the table. `grade` declares the levels of GRADES, and `price` is a decimal of scale 2. */
export const CELLS = {
  y: [1.5, 2, 0.25, 4, 3, 7],
  count: [3, 1, null, 4, 1, 5],
  flag: [true, false, true, true, false, null],
  city: ['Oslo', 'Lima', 'Oslo', 'Zürich', 'Lima', 'Oslo'],
  grade: ['high', 'low', 'mid', 'low', 'high', 'mid'],
  price: [19.99, -0.07, 5, 1234567.89, 0.1, 2],
  at: [
    '2024-03-31T00:30Z',
    '1969-12-31T23:59Z',
    '2024-07-01T12:00Z',
    '2000-02-29T05:00Z',
    '2024-10-27T01:30Z',
    null,
  ].map((text) => text && new Date(text)),
};
export const GRADES = ['low', 'unused', 'mid', 'high'];
export const FORMULA = 'y ~ count + flag + city + grade + price + hour(at)';
export const PARAMS = { dialect: 'r', dictionaryAsFactor: true, handleInvalid: 'skip' };

/** The table in Arrow's own types, with timestamps on the clock of `zone`. */
export function arrowForm(zone = null) {
  const cents = CELLS.price.flatMap((price) => [BigInt(Math.round(price * 100)), price < 0 ? -1n : 0n]);
  return tableOf({
    y: chunkOf(CELLS.y, new arrow.Float64()),
    count: chunkOf(CELLS.count, new arrow.Int32()),
    flag: chunkOf(CELLS.flag, new arrow.Bool()),
    city: chunkOf(CELLS.city, new arrow.Utf8()),
    grade: factorOf(CELLS.grade, GRADES),
    price: arrow.makeData({ type: new arrow.Decimal(2, 12, 128), length: 6, data: BigInt64Array.from(cents) }),
    at: chunkOf(CELLS.at, new arrow.TimestampMillisecond(zone)),
  });
}

/** Checks every way of reading `data` against the same way of reading the Arrow table `expected`. */
export async function expectSameAs(data, expected, formulaText = FORMULA) {
  const formula = new RFormula(formulaText, PARAMS);
  const [model, reference] = [formula.fit(data), formula.fit(expected)];
  const matrix = reference.encode(expected);
  expect(matrix.numRows).toBeGreaterThan(1);
  expect(model.featureNames).toEqual(reference.featureNames);
  expect(model.inputs).toEqual(reference.inputs);
  expect(contentsOf(model.encode(data))).toEqual(contentsOf(matrix));

  // A table is one batch, although these can be iterated by row.
  expect((await formula.fitBatches(data)).featureNames).toEqual(reference.featureNames);
  expect(contentsOf(...(await collect(model.encodeBatches(data))))).toEqual(contentsOf(matrix));
  const pool = new WorkerPool({ workers: 1 });
  const pooled = await pool.fit(formula, [data]).finally(() => pool.close());
  expect(pooled.featureNames).toEqual(reference.featureNames);

  // The input's columns pass through `transform`, and survive being written.
  const written = arrow.tableFromIPC(arrow.tableToIPC(model.transform(data)));
  expect(written.schema.names).toEqual([...expected.schema.names, 'features', 'label']);
  expect(rowsOf(reference.encode(written))).toEqual(rowsOf(matrix));
  expect([...written.getChild('features')].map((cell) => [...cell])).toEqual(rowsOf(matrix));
}
