// Tests the shapes in which pandas saves a table, and the columns that it adds.
import * as arrow from 'apache-arrow';
import * as parquet from 'parquet-wasm';
import { RFormula } from 'rformula';
import { expect, test } from 'vitest';
import { fileOf, readBothWays, readColumns, transformed } from '../support/read-columns.js';

const fields = (...names) => JSON.stringify(names.map((name) => ({ name })));

test.each([
  ['columns', '{"y":{"7":1.5,"3":2.5},"2020":{"7":3,"3":2}}'],
  ['columns, with a MultiIndex', '{"y":{"(1, 0)":1.5,"(0, 0)":2.5},"2020":{"(1, 0)":3,"(0, 0)":2}}'],
  ['columns, with names for labels', '{"y":{"b":1.5,"a":2.5},"2020":{"b":3,"a":2}}'],
  ['index', '{"7":{"y":1.5,"2020":3},"3":{"y":2.5,"2020":2}}'],
  [
    'index, with dates for labels',
    '{"2024-01-02T00:00:00.000":{"y":1.5,"2020":3},"2024-01-01T00:00:00.000":{"y":2.5,"2020":2}}',
  ],
  ['records', '[{"y":1.5,"2020":3},{"y":2.5,"2020":2}]'],
  ['split', '{"columns":["y",2020],"index":[7,3],"data":[[1.5,3],[2.5,2]]}'],
  [
    'table, with a MultiIndex',
    `{"schema":{"fields":${fields('id', 'level_1', 'y', '2020')},"primaryKey":["id","level_1"],"pandas_version":"1.4.0"},
      "data":[{"id":7,"level_1":"a","y":1.5,"2020":3},{"id":3,"level_1":"b","y":2.5,"2020":2}]}`,
  ],
  [
    'table, with labels that repeat',
    `{"schema":{"fields":${fields('index', 'y', '2020')},"pandas_version":"1.4.0"},
      "data":[{"index":7,"y":1.5,"2020":3},{"index":7,"y":2.5,"2020":2}]}`,
  ],
])('JSON with orient %s keeps the order of its rows and columns', async (_, text) => {
  const { columns, features } = await readBothWays(fileOf(text));
  expect([columns.y, columns[2020], features]).toEqual([
    [1.5, 2.5],
    [3, 2],
    ['y', '2020'],
  ]);
  expect(Object.keys(columns).length > 2).toBe(text.includes('pandas_version'));
});

test('JSON by column is joined by its labels, in whatever order each column has them', async () => {
  const { columns } = await readBothWays(fileOf('{"a":{"7":1,"3":2},"b":{"3":4,"9":5,"7":6},"c":{"7":7,"3":8,"9":9}}'));
  expect(columns).toEqual({ a: [1, 2, null], b: [6, 4, 5], c: [7, 8, 9] });
});

test('JSON by index is told by its types where its labels are names', async () => {
  const { columns, notes } = await readBothWays(fileOf('{"b":{"y":1.5,"s":"}\\",:"},"a":{"y":2.5,"s":null}}'));
  expect(columns).toEqual({ y: [1.5, 2.5], s: ['}",:', null] });
  expect(notes).toMatch(/a row for each key/);
});

test.each([
  ['Feather', (table) => arrow.tableToIPC(table, 'file')],
  ['Parquet', (table) => parquet.writeParquet(parquet.Table.fromIPCStream(arrow.tableToIPC(table, 'stream')))],
])('in %s, a named index and periods are no features under `.`', async (_, write) => {
  const table = arrow.tableFromArrays({ y: [1.5, 2.5], month: [648n, 649n], n: [3, 2], id: [7, 3] });
  const columns = [{ field_name: 'month', numpy_type: 'period[M]' }];
  table.schema.metadata.set('pandas', JSON.stringify({ index_columns: ['id'], columns }));
  const path = fileOf(write(table));
  const notes = [];
  const output = await transformed('y ~ .', path, 'csv', { keep: ['id', 'month'], onNote: (note) => notes.push(note) });
  expect(Object.keys((await readColumns(output)).columns)).toEqual(['id', 'month', 'label', 'n']);
  expect(notes.join()).toMatch(/"month" holds periods/);
  const { table: read, columns: cells } = await readColumns(path);
  expect(cells.id).toEqual([7, 3]);
  const dotted = new RFormula('y ~ .').fit(read);
  expect(dotted.featureNames).toEqual(['n']);
  expect(dotted.notes.join()).toMatch(/"id" holds the row labels, so "." leaves it out. To use it, write "\+ id"/);
  const named = new RFormula('y ~ .:n + id').fit(read);
  expect(named.featureNames).toEqual(['n', 'id']);
  expect(Object.keys((await readColumns(await transformed('y ~ .:n + id', path, 'csv'))).columns)).toEqual([
    'label',
    'n',
    'id',
  ]);
  expect(named.toJSON().formatVersion).toBe(1);
  const asked = await readColumns(path, { columns: ['y', 'id'] });
  expect(new RFormula('y ~ .').fit(asked.table).featureNames).toEqual(['id']);
  expect((await readColumns(await transformed('y ~ id', path, 'csv'))).columns.id).toEqual([7, 3]);
});
