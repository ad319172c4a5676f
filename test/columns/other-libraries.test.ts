// The tables of arquero, flechette, nodejs-polars and DuckDB, from the real packages.
import { createRequire } from 'node:module';
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import * as flechette from '@uwdata/flechette';
import * as arrow from 'apache-arrow';
import * as aq from 'arquero';
import pl from 'nodejs-polars';
import { matrixOf, RFormula } from 'rformula';
import { beforeAll, describe, expect, test } from 'vitest';
import { RFormula as BrowserFormula } from '../../src/index.js';
import { collect, rowsOf } from '../support/matrices.js';
import { arrowForm, CELLS, expectSameAs, FORMULA, GRADES, PARAMS } from '../support/neighbours.js';

const ZONED = arrowForm('Europe/Oslo');
/** The table as a stream of two batches. */
const BYTES = arrow.tableToIPC(ZONED.slice(0, 4).concat(ZONED.slice(4)));
const pickRows = (rows) => rows.map((row) => ZONED.slice(row, row + 1)).reduce((all, next) => all.concat(next));
const encoded = (formula, data) => rowsOf(new RFormula(formula, { handleInvalid: 'keep' }).fit(data).encode(data));

describe('flechette', () => {
  test.each([{}, { useDate: true, useBigInt: true, useDecimalInt: true, useProxy: true }])(
    'a table read with %o',
    (options) => expectSameAs(flechette.tableFromIPC(BYTES, options), ZONED),
  );

  test('a table that it built, with two dictionaries', async () => {
    const types = { count: flechette.int32(), price: flechette.decimal(12, 2) };
    const table = flechette.tableFromArrays(CELLS, { types, maxBatchRows: 4 });
    await expectSameAs(table, arrow.tableFromIPC(flechette.tableToIPC(table)));
  });

  test('a column in an object of columns keeps its nulls', () => {
    const count = flechette.tableFromIPC(BYTES).getChild('count');
    expect(encoded('~ count', { count }).flat()).toEqual(CELLS.count.map((cell) => cell ?? Number.NaN));
  });

  test('its memory is shared, not copied', () => {
    const table = flechette.tableFromIPC(BYTES);
    const result = new RFormula('~ y').fit(table).transform(table);
    expect(result.getChild('y').data[0].values.buffer).toBe(table.getChild('y').data[0].values.buffer);
  });

  test.each(['dense', 'sparse'])('%s vectors keep their names', (vectors) => {
    const result = new RFormula('~ y + city').fit(CELLS).transform({ y: CELLS.y, city: CELLS.city }, { vectors });
    const table = flechette.tableFromIPC(arrow.tableToIPC(result));
    expect(new RFormula('~ features').fit(table).featureNames).toEqual([
      'features_y',
      'features_city_Oslo',
      'features_city_Lima',
    ]);
    expect(encoded('~ features', table)).toEqual(rowsOf(matrixOf(result)));
  });

  test('a type that Arrow JS lacks is read by value', () => {
    const types = { x: flechette.runEndEncoded(flechette.int32(), flechette.float64()) };
    expect(encoded('~ x', flechette.tableFromArrays({ x: [2, 2, 5] }, { types }))).toEqual([[2], [2], [5]]);
  });

  test('a table with no rows', () => {
    const empty = flechette.tableFromIPC(arrow.tableToIPC(new arrow.Table(ZONED.schema)));
    expect(new RFormula(FORMULA, PARAMS).fit(ZONED).transform(empty).numRows).toBe(0);
  });
});

describe('arquero', () => {
  const SOURCES = { bytes: () => aq.fromArrow(BYTES), 'Arrow JS': () => aq.fromArrow(arrow.tableFromIPC(BYTES)) };

  describe.each(Object.entries(SOURCES))('from %s', (_, load) => {
    test('as it is', () => expectSameAs(load(), ZONED));
    test('grouped', () => expectSameAs(load().groupby('city'), ZONED));
    test('filtered', () =>
      expectSameAs(
        load().filter((row) => row.y !== 2),
        pickRows([0, 2, 3, 4, 5]),
      ));
    test('sorted', () => expectSameAs(load().orderby(aq.desc('y')), pickRows([5, 3, 4, 1, 0, 2])));
  });

  test('sorted, of one batch', () =>
    expectSameAs(aq.fromArrow(arrow.tableToIPC(ZONED)).orderby(aq.desc('y')), pickRows([5, 3, 4, 1, 0, 2])));

  test('filtered to the rows of a later batch, or to none', () => {
    const model = new RFormula(FORMULA, PARAMS).fit(ZONED);
    const rowsWith = (y) => rowsOf(model.encode(SOURCES.bytes().filter(aq.escape((row) => row.y === y))));
    expect([rowsWith(3), rowsWith(-1)]).toEqual([rowsOf(model.encode(pickRows([4]))), []]);
  });

  test('of arrays and typed arrays, derived, filtered and sorted', () => {
    const table = aq
      .table({ x: Float64Array.of(3, 1, 2, 9), s: ['a', 'b', 'a', 'c'] })
      .derive({ twice: (row) => 2 * row.x })
      .filter((row) => row.x < 9)
      .orderby('x');
    expect(encoded('~ x + twice', table)).toEqual([
      [1, 2],
      [2, 4],
      [3, 6],
    ]);
    expect(new RFormula('~ .').fit(table).featureNames).toEqual(['x', 's_a', 'twice']);
  });

  test('a dictionary with nulls', () => {
    const table = aq.fromArrow(flechette.tableFromArrays({ s: ['b', null, 'a', 'b'] }));
    expect(encoded('~ s', table)).toEqual(encoded('~ s', { s: ['b', null, 'a', 'b'] }));
  });

  test('an array of tables is batches', () => {
    expect(() => encoded('~ y', [SOURCES.bytes()])).toThrow('Pass batches to fitBatches');
  });
});

describe('nodejs-polars', () => {
  /** polars knows an enum by this metadata, which lists each level after its length. */
  const asEnum = new Map([['_PL_ENUM_VALUES2', GRADES.map((level) => `${level.length};${level}`).join('')]]);
  const fields = ZONED.schema.fields.map((field) =>
    field.name === 'grade' ? field.clone({ metadata: asEnum }) : field,
  );
  const schema = new arrow.Schema(fields);
  const table = new arrow.Table(schema, new arrow.RecordBatch(schema, ZONED.batches[0].data));
  const frame = pl.readIPC(Buffer.from(arrow.tableToIPC(table, 'file')));

  test('a data frame with an enum, decimals and a zone', () => expectSameAs(frame, ZONED));
  test('sorted', () => expectSameAs(frame.sort('y', true), pickRows([5, 3, 4, 1, 0, 2])));

  test('lists, and several dictionaries', () => {
    const data = {
      v: [
        [1.5, 2],
        [3.5, 4],
      ],
      a: ['x', 'y'],
      '^b.*$': ['p', 'q'],
    };
    const series = ['a', '^b.*$'].map((name) => pl.Series(name, data[name]).cast(pl.Categorical));
    const frame = pl.DataFrame([pl.Series('v', data.v), ...series]);
    expect(encoded('~ .', frame)).toEqual(encoded('~ .', data));
    const written = arrow.tableFromIPC(arrow.tableToIPC(new RFormula('~ .').fit(frame).transform(frame)));
    expect([[...written.getChild('a')], [...written.getChild('^b.*$')]]).toEqual([data.a, data['^b.*$']]);
  });

  test('where it cannot be taken, the error names the call, and that call works', () => {
    expect(() => encoded('~ y', frame.lazy())).toThrow('collectSync()');
    expect(() => encoded('~ y', { y: frame.getColumn('y') })).toThrow('toArray()');
    const formula = new BrowserFormula('~ y');
    expect(() => formula.fit(frame)).toThrow('tableFromIPC(df.writeIPCStream())');
    expect(formula.fit(arrow.tableFromIPC(frame.writeIPCStream())).featureNames).toEqual(['y']);
  });
});

const sqlOf = (cell) =>
  cell instanceof Date ? `'${cell.toISOString()}'` : typeof cell === 'string' ? `'${cell}'` : String(cell);
const CREATE = `
  create table t (y double, count integer, flag boolean, city varchar, grade enum(${GRADES.map(sqlOf)}), price decimal(12, 2), "at" timestamp);
  insert into t values ${CELLS.y.map((_, row) => `(${Object.values(CELLS).map((cells) => sqlOf(cells[row]))})`)}`;
/** Without its declared levels, which single cells do not carry. */
const NO_GRADE = FORMULA.replace(' + grade', '');

describe('@duckdb/node-api', () => {
  let instance: DuckDBInstance;
  let db: DuckDBConnection;
  beforeAll(async () => {
    instance = await DuckDBInstance.create(':memory:', { threads: '1' });
    db = await instance.connect();
    await db.run(CREATE);
    return () => db.closeSync();
  });

  test.each(['run', 'runAndReadAll', 'streamAndReadAll'])('the result of %s', async (method) =>
    expectSameAs(await db[method]('from t'), arrowForm()),
  );

  test.each(['getRowObjects', 'getColumnsObject'])('what %s gives', async (method) => {
    const data = (await db.runAndReadAll('from t'))[method]();
    const model = new RFormula(NO_GRADE, PARAMS).fit(data);
    expect(rowsOf(model.encode(data))).toEqual(rowsOf(model.encode(arrowForm())));
    expect([...model.transform(data).getChild('price')]).toEqual([19.99, -0.07, 1234567.89, 0.1]);
  });

  test('a single row with a decimal', async () => {
    const rows = (await db.runAndReadAll('from t')).getRowObjects();
    const model = new RFormula('price ~ price:y + abs(price)').fit(CELLS);
    expect(rows.map((row) => [...model.encodeRow(row)])).toEqual(rowsOf(model.encode(CELLS)));
  });

  const DAY = 86_400;
  test.each([
    ['-1.5::decimal(4, 1)', -1.5],
    ['12345678901234567890123.456::decimal(38, 3)', Number('12345678901234567890123.456')],
    ['-5::hugeint', -5],
    ['(2 ** 63)::ubigint', 2 ** 63],
    ['200::utinyint', 200],
    ['0.5::float', 0.5],
    ["'1969-12-31 23:59:59.5'::timestamp", -0.5],
    ["'1970-01-02'::timestamp_s", DAY],
    ["'1970-01-02'::timestamp_ms", DAY],
    ["'1970-01-02'::timestamp_ns", DAY],
    ["'1970-01-02 02:00:00+02'::timestamptz", DAY],
    ['[1.25, 2]::decimal(9, 2)[]', 1.25, 2],
    ['[1, 2]::float[2]', 1, 2],
  ])('%s, in a result and in rows', async (sql, ...expected) => {
    const reader = await db.runAndReadAll(`select ${sql} as x union all select null`);
    for (const data of [reader, reader.getRowObjects()])
      expect(rowsOf(new RFormula('~ x - 1', PARAMS).fit(data).encode(data))).toEqual([expected]);
  });

  test('strings that are empty, short, long and missing', async () => {
    const cells = ['', 'twelve bytes', 'thirteen byte', null, 'Zürich', '東京'.repeat(9), 'a'];
    const result = await db.run(`select unnest([${cells.map(sqlOf)}]) as s`);
    const model = new RFormula('~ s', { handleInvalid: 'keep' }).fit(result);
    expect([...model.transform(result).getChild('s')]).toEqual(cells);
  });

  test('a version that stores its vectors otherwise is read through their public methods', async () => {
    const result = await db.run('from t');
    const chunk = result.getChunk(0);
    const getColumnVector = (index) => {
      const vector = chunk.getColumnVector(index);
      return { itemCount: vector.itemCount, getItem: (row) => vector.getItem(row) };
    };
    result.getChunk = () => ({ rowCount: chunk.rowCount, getColumnVector });
    await expectSameAs(result, arrowForm());
  });

  test('a date is its days, and an infinite one is missing', async () => {
    const result = await db.run("select unnest(['1970-01-03', 'infinity', '-infinity']::date[]) as d");
    expect(rowsOf(new RFormula('~ d - 1', PARAMS).fit(result).encode(result))).toEqual([[2]]);
    const times = await db.run("select unnest(['1970-01-01 00:00:02', 'infinity', '-infinity']::timestamp[]) as d");
    expect(rowsOf(new RFormula('~ d - 1', PARAMS).fit(times).encode(times))).toEqual([[2]]);
  });

  test('a result of many chunks, whole or as a stream', async () => {
    const sql = 'select i::double as x, if(i % 5000 = 7, null, i) as n, (i % 3)::varchar as s from range(70000) t(i)';
    const formula = new RFormula('~ x + n + s', { handleInvalid: 'skip' });
    const whole = await db.run(sql);
    const model = await formula.fitBatches(await db.stream(sql));
    expect(model.featureNames).toEqual(formula.fit(whole).featureNames);
    const batches = await collect(model.encodeBatches(await db.stream(sql)));
    const expected = Array.from({ length: 70_000 }, (_, i) => i).filter((i) => i % 5000 !== 7);
    for (const matrices of [batches, [model.encode(whole)]])
      expect(
        matrices
          .flatMap(rowsOf)
          .map(([x, n]) => (x === n ? x : -1))
          .join(),
      ).toBe(expected.join());
  });

  test('a result that is not whole is refused, naming the call', async () => {
    const sql = 'from range(10000) t(x)';
    // A connection takes no query while a result of its own is open.
    const [first, second, third] = await Promise.all([1, 2, 3].map(() => instance.connect()));
    expect(encoded.bind(null, '~ x', await first.stream(sql))).toThrow('getColumnsObjectJS()');
    expect(encoded.bind(null, '~ x', await second.streamAndReadUntil(sql, 1))).toThrow('readAll()');
    expect(encoded.bind(null, '~ x', (await db.run(sql)).getChunk(0))).toThrow('the whole result');
    const twice = new RFormula('~ poly(scale(x), 2)').fitBatches(await third.stream(sql));
    await expect(twice).rejects.toThrow('can be read only once');
  });
});

describe('@duckdb/duckdb-wasm', () => {
  const require = createRequire(import.meta.url);
  let db: { query(sql: string): arrow.Table; close(): void };
  beforeAll(async () => {
    const duckdb = require('@duckdb/duckdb-wasm/dist/duckdb-node-blocking.cjs');
    const mainModule = require.resolve('@duckdb/duckdb-wasm/dist/duckdb-eh.wasm');
    const bundles = { mvp: { mainModule }, eh: { mainModule } };
    const instance = await duckdb.createDuckDB(bundles, new duckdb.VoidLogger(), duckdb.NODE_RUNTIME);
    db = (await instance.instantiate()).connect();
    db.query(CREATE);
    return () => db.close();
  });

  test('its Arrow table, with decimals and an enum', () => {
    const table = db.query('from t');
    const [model, reference] = [table, arrowForm()].map((data) => new RFormula(FORMULA, PARAMS).fit(data));
    expect(model.featureNames).toEqual(reference.featureNames);
    expect(rowsOf(model.encode(table))).toEqual(rowsOf(reference.encode(arrowForm())));
    expect(model.transform(table)).toBeInstanceOf(table.constructor);
  });

  test('the rows of that table have no scale, so their decimals are refused', () => {
    expect(() => encoded('~ price', db.query('from t').toArray())).toThrow('pass the table itself');
  });
});
