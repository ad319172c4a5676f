// Tests input that is not an Arrow table: arrays of row objects, and objects of columns.
import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { fromJSON, RFormula } from '../../src/index.js';
import { collect, contentsOf, rowsOf, thrownError } from '../support/matrices.js';

/** Names that break code which uses a plain object as a map. */
const AWKWARD = ['__proto__', 'constructor', 'null', '', 'toString'];

test('awkward levels are ordinary names', () => {
  const data = { s: AWKWARD };
  const model = fromJSON(JSON.stringify(new RFormula('~ s - 1').fit(data)));
  expect(model.featureNames).toEqual(AWKWARD.toSorted().map((level) => `s_${level}`));
  expect([...model.encodeRow({ s: '__proto__' })]).toEqual([0, 1, 0, 0, 0]);
  expect(thrownError(() => model.encodeRow({ s: 'valueOf' })).code).toBe('UNSEEN_LEVEL');
});

test('awkward columns are ordinary names', () => {
  const row = Object.fromEntries(AWKWARD.map((name, index) => [name, index]));
  const columns = Object.fromEntries(AWKWARD.map((name, index) => [name, [index, null]]));
  for (const data of [[row, {}], columns]) {
    const model = new RFormula({ formula: '~ .', handleInvalid: 'skip' }).fit(data);
    expect(model.featureNames).toEqual(AWKWARD);
    expect(rowsOf(model.encode(data))).toEqual([[0, 1, 2, 3, 4]]);
    expect([...model.encodeRow(row)]).toEqual([0, 1, 2, 3, 4]);
    expect(model.encodeRow({})).toBeNull();
    expect(model.transform(data).schema.names).toEqual([...AWKWARD, 'features']);
  }
});

test('the type comes from the first value, wherever it is', () => {
  const rows = [{ y: 1 }, { y: 2, s: null }, { y: 3, s: 'a', x: 5 }];
  const model = new RFormula({ formula: 'y ~ .', handleInvalid: 'keep' }).fit(rows);
  expect(rowsOf(model.encode(rows))).toEqual([
    [0, Number.NaN],
    [0, Number.NaN],
    [1, 5],
  ]);
});

test.each([[[null, 1, '2']], [['a', 'b', 3]], [[true, false, 1]], [[1, 2, true]], [[[1], [2], 3]]])(
  'mixed types are refused with the row: %j',
  (x) => {
    for (const data of [{ x }, x.map((cell) => ({ x: cell }))]) {
      expect(thrownError(() => new RFormula('~ x').fit(data))).toMatchObject({
        code: 'COLUMN_TYPE',
        column: 'x',
        row: 2,
      });
    }
  },
);

test('columns of different lengths are named', () => {
  expect(thrownError(() => new RFormula('y ~ x').fit({ y: [1, 2], x: [1] })).message).toMatch(
    /"x" has 1 values, but column "y" has 2/,
  );
});

test.each([null, 5, 'text', { x: 1 }, [1, 2], [[1, 2]], [null], new Set(), Promise.resolve()])(
  '%j is not a table',
  (data) => {
    expect(['INVALID_PARAM', 'COLUMN_TYPE']).toContain(thrownError(() => new RFormula('~ x').fit(data)).code);
  },
);

test('typed arrays, chunked Arrow vectors and the rows of an Arrow table are columns', () => {
  const s = arrow.vectorFromArray(['a'], new arrow.Utf8()).concat(arrow.vectorFromArray(['b', 'a'], new arrow.Utf8()));
  const data = { s, x: Int16Array.of(1, 2, 3), v: [Float32Array.of(1, 2), [3, 4], [5, 6]] };
  const model = new RFormula('~ .').fit(data);
  const expected = [
    [1, 1, 1, 2],
    [0, 2, 3, 4],
    [1, 3, 5, 6],
  ];
  expect(rowsOf(model.encode(data))).toEqual(expected);
  expect(rowsOf(model.encode(model.transform(data).toArray()))).toEqual(expected);
});

test('a number is matched to string levels by JavaScript text, then by Java text', () => {
  const model = new RFormula({ formula: '~ s', handleInvalid: 'keep', stringIndexerOrderType: 'alphabetAsc' }).fit({
    s: ['1.0E7', '2', '2.0', '3.0', '9007199254740993'],
  });
  expect([...model.encode({ s: [1e7, 2, 3, 4] }, { layout: 'csr' }).indices]).toEqual([0, 1, 3]);
  expect([...model.encode({ s: BigInt64Array.of(2n ** 53n, 2n ** 53n + 1n) }, { layout: 'csr' }).indptr]).toEqual([
    0, 0, 1,
  ]);
});

test('a batch of rows may lack a key that another has', async () => {
  const rows = [{ x: 1 }, { x: 2, s: 'a' }, { x: 3 }];
  const batches = rows.map((row) => [row]);
  const formula = new RFormula({ formula: '~ x + s', handleInvalid: 'keep' });
  const model = await formula.fitBatches(batches);
  expect(model.toJSON()).toEqual(formula.fit(rows).toJSON());
  expect(contentsOf(...(await collect(model.encodeBatches(batches))))).toEqual(contentsOf(model.encode(rows)));
  await expect(collect(model.encodeBatches([[{ x: 1 }], [{ x: 2 }]]))).rejects.toMatchObject({
    code: 'COLUMN_NOT_FOUND',
    column: 's',
  });
  await expect(formula.fitBatches([[{ x: 1 }], [{ x: 2 }]])).rejects.toMatchObject({
    code: 'COLUMN_NOT_FOUND',
    column: 's',
  });
});
