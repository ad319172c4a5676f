// Cases that fit and encode the same rows as the table of each library that is read as it is.
import { deepStrictEqual } from 'node:assert';
import { makeVector, Table, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';
import { RFormula } from 'rformula';
import { addColumnSums } from '../check.mjs';

const ROWS = 1_000_000;
const SQL = `select (i % 7)::double as y, i / 4 as x, 'city ' || (i % 100) as city from range(${ROWS}) t(i)`;
const formula = new RFormula('y ~ x + city');
const fitAndEncode = (data) => formula.fit(data).encode(data, { layout: 'csr' });

function arrowTable() {
  const numbers = (cell) => makeVector(Float64Array.from({ length: ROWS }, (_, row) => cell(row)));
  const cities = Array.from({ length: ROWS }, (_, row) => `city ${row % 100}`);
  return new Table({
    y: numbers((row) => row % 7),
    x: numbers((row) => row / 4),
    city: vectorFromArray(cities, new Utf8()),
  });
}

/** Each form takes the Arrow table, and returns a function that gives its own table. */
const FORMS = {
  Arrow: (table) => () => table,
  async flechette(table) {
    const own = (await import('@uwdata/flechette')).tableFromIPC(tableToIPC(table));
    return () => own;
  },
  async arquero(table) {
    const own = (await import('arquero')).fromArrow(tableToIPC(table));
    return () => own;
  },
  async polars(table) {
    const own = (await import('nodejs-polars')).readIPC(Buffer.from(tableToIPC(table, 'file')));
    return () => own;
  },
  // A result's columns are converted only once, so each run needs a new result.
  async 'DuckDB, with its query'() {
    const db = await (await (await import('@duckdb/node-api')).DuckDBInstance.create()).connect();
    return () => db.run(SQL);
  },
};

const timed = (formOf) => async () => {
  const table = arrowTable();
  const data = await formOf(table);
  const run = async () => fitAndEncode(await data());
  deepStrictEqual(addColumnSums(await run()), addColumnSums(fitAndEncode(table)));
  return run;
};

export default Object.fromEntries(Object.entries(FORMS).map(([name, formOf]) => [`tables/${name}`, timed(formOf)]));
