// Tests `writeTable`: what it writes in each format reads back the same, and what a format cannot hold is refused.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import * as arrow from 'apache-arrow';
import { FMClassifier, matrixOf, RFormula } from 'rformula';
import { readTable, transformFile, writeTable } from 'rformula/io';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.js';
import { chunkOf, dictionaryOf, tableFromChunks, tableOf } from '../support/tables.js';

const BINARY = ['parquet', 'arrow', 'arrows'];
const item = (type) => new arrow.Field('item', type, true);
const listOf = (type) => new arrow.List(item(type));
const structOf = (types) =>
  new arrow.Struct(Object.entries(types).map(([name, type]) => new arrow.Field(name, type, true)));

async function written(data, name, options?) {
  const path = join(scratchFolder(), name);
  await writeTable(data, path, options);
  return path;
}
const textOf = async (data, name) => readFileSync(await written(data, name), 'utf8');

function plain(value) {
  if (value instanceof arrow.Vector || ArrayBuffer.isView(value)) return Array.from(value, plain);
  if (value === null || typeof value !== 'object') return value;
  return Object.entries(value.toJSON()).map(([key, member]) => [key, plain(member)]);
}
const cellsOf = (table) => table.schema.fields.map((_, at) => plain(table.getChildAt(at)));
/** A table's schema in a form that `toEqual` can compare. */
const outlineOf = ({ schema }) => [
  schema.metadata,
  schema.fields.map(({ name, type, nullable, metadata }) => [name, String(type), nullable, metadata]),
];

/** Each Arrow type, followed by three values of it. */
const TYPED = [
  [new arrow.Float64(), 1.5, Number.NaN, -0],
  [new arrow.Float32(), 0.5, Number.NaN, Number.POSITIVE_INFINITY],
  [new arrow.Float16(), 0.5, 2, -1],
  [new arrow.Int8(), 1, -128, 127],
  [new arrow.Uint32(), 1, 2 ** 32 - 1, 0],
  [new arrow.Int64(), 1n, 2n ** 63n - 1n, -5n],
  [new arrow.Uint64(), 1n, 2n ** 64n - 1n, 0n],
  [new arrow.Bool(), true, false, true],
  [new arrow.Utf8(), 'a', '', 'é\n"'],
  [new arrow.LargeUtf8(), 'a', '', 'long'],
  [new arrow.Binary(), Uint8Array.of(1), Uint8Array.of(), Uint8Array.of(0, 255)],
  [new arrow.FixedSizeBinary(2), Uint8Array.of(1, 2), Uint8Array.of(3, 4), Uint8Array.of(5, 6)],
  [new arrow.Decimal(2, 20, 128), Uint32Array.of(150, 0, 0, 0), Uint32Array.of(1, 1, 0, 0), new Uint32Array(4)],
  [new arrow.DateDay(), 0, 86_400_000, -86_400_000],
  [new arrow.DateMillisecond(), 0, 86_400_000, -86_400_000],
  [new arrow.TimestampSecond(), 0, 1000, -1000],
  [new arrow.TimestampMicrosecond('Europe/Paris'), 0, 1234, -1],
  [new arrow.TimeSecond(), 0, 1, 2],
  [new arrow.TimeNanosecond(), 0n, 1n, 2n],
  [new arrow.DurationMillisecond(), 0n, 1n, -2n],
  [new arrow.Null(), null, null, null],
  [listOf(new arrow.Float64()), [1, null], [], [Number.NaN]],
  [listOf(listOf(new arrow.Utf8())), [['a'], null, []], [], [['b', 'c']]],
  [listOf(new arrow.Bool()), [true, false, null], [], [true]],
  [structOf({ a: new arrow.Int32(), b: new arrow.Utf8() }), { a: 1, b: 'x' }, { a: null, b: '' }, { a: 3, b: null }],
];

function tableOfAllTypes() {
  const cycled = (values) => Array.from({ length: 41 }, (_, row) => [...values, null][row % 4]);
  const columns = TYPED.map(([type, ...values], at) => [
    `c${at}`,
    chunkOf(cycled(values), type),
    new Map([['note', `é${at}`]]),
  ]);
  const table = tableFromChunks(columns);
  table.schema.metadata.set('source', 'a test');
  return table;
}

test.each(BINARY)(
  '%s gives back every type with its nulls and metadata, also from slices and from no rows',
  async (to) => {
    const whole = tableOfAllTypes();
    for (const table of [whole, whole.slice(3, 14).concat(whole.slice(21, 40)), whole.slice(0, 0)]) {
      const back = await readTable(await written(table, `t.${to}`));
      expect(outlineOf(back)).toEqual(outlineOf(whole));
      expect(cellsOf(back)).toEqual(cellsOf(table));
    }
  },
);

test.each(BINARY)('in %s, dictionaries and views become their values', async (to) => {
  const extended = (type, first, second) => {
    const dictionary = new arrow.Vector([chunkOf(first, type), chunkOf(second, type)]);
    return arrow.makeData({ type: dictionaryOf(type), length: 3, data: Int32Array.of(2, 0, 1), dictionary });
  };
  const table = tableOf({
    words: chunkOf(['b', null, 'a'], dictionaryOf()),
    numbers: chunkOf([2.5, null, 2.5], dictionaryOf(new arrow.Float64(), new arrow.Int8())),
    none: chunkOf([null, null, null], dictionaryOf()),
    nested: chunkOf([['a', 'b'], null, ['a']], listOf(dictionaryOf())),
    moreWords: extended(new arrow.Utf8(), ['a', null], ['ccc']),
    moreIds: extended(new arrow.Int64(), [1n, null], [2n ** 62n + 1n]),
    views: chunkOf(['short', null, 'longer than twelve bytes'], new arrow.Utf8View()),
  });
  const back = await readTable(await written(table, `t.${to}`));
  const types = ['Utf8', 'Float64', 'Utf8', 'List<Utf8>', 'Utf8', 'Int64', 'Utf8'];
  expect(back.schema.fields.map(({ type }) => String(type))).toEqual(types);
  expect(cellsOf(back)).toEqual(cellsOf(table));
});

const ROWS = Array.from({ length: 50 }, (_, row) => ({ y: row % 2, s: 'abc'[row % 3], x: row / 4 }));

test.each(['dense', 'sparse'])('a scored table with %s features keeps its three vectors', async (vectors) => {
  const encoded = new RFormula('y ~ s + x').fit(ROWS).transform(ROWS, { vectors });
  const scored = new FMClassifier().setMaxIter(2).fit(encoded).transform(encoded);
  for (const to of BINARY) {
    const back = await readTable(await written(scored, `t.${to}`));
    expect([outlineOf(back), cellsOf(back)]).toEqual([outlineOf(scored), cellsOf(scored)]);
  }
  const json = await readTable(await written(scored, 't.jsonl'));
  for (const name of ['features', 'probability']) expect(matrixOf(json, name)).toEqual(matrixOf(scored, name));
  const csv = await readTable(await written(scored, 't.tsv.gz'));
  expect(csv.schema.names.join()).toBe(
    'y,s,x,features_s_a,features_s_b,features_x,label,rawPrediction_0,rawPrediction_1,probability_0,probability_1,prediction',
  );
  expect(new RFormula('~ features_s_a + features_s_b + features_x').fit(csv).encode(csv).values).toEqual(
    matrixOf(scored).values,
  );
});

test('text tells null from NaN where it can, and changes no string and no integer', async () => {
  const columns = {
    v: [[1, null], null, [Number.NaN, -0]],
    x: [Number.NaN, null, Number.NEGATIVE_INFINITY],
    s: ['=1+1', null, ''],
    ids: [[2n ** 62n + 1n], [0n], [-1n]],
  };
  expect(await textOf(columns, 't.csv')).toBe(
    'v_0,v_1,x,s,ids_0\n1,,NaN,\'=1+1,4611686018427387905\n,,,,0\nNaN,-0,-Infinity,"",-1\n',
  );
  expect((await textOf(columns, 't.jsonl')).split('\n')).toEqual([
    '{"v":[1,null],"x":null,"s":"=1+1","ids":[4611686018427387905]}',
    '{"v":null,"x":null,"s":null,"ids":[0]}',
    '{"v":[null,-0.0],"x":-1e999,"s":"","ids":[-1]}',
    '',
  ]);
  expect(await textOf([{ at: new Date(0), o: { tags: ['a'] } }], 't.jsonl')).toBe(
    '{"at":"1970-01-01T00:00:00","o":{"tags":["a"]}}\n',
  );
});

test.each(['dense', 'sparse'])(
  '%s features and their label make the files that transformFile does',
  async (vectors) => {
    const many = Array.from({ length: 30_000 }, (_, row) => ({ y: row % 7, s: `s${row % 90}`, x: row % 5 }));
    const model = new RFormula('y ~ s + x').fit(many);
    const [input, table] = [await written(many, 'in.arrow'), model.transform(many, { vectors })];
    for (const to of ['libsvm', 'npz', 'npy', 'csv']) {
      const ours = await written(table.select(to === 'npy' ? ['features'] : ['label', 'features']), 'out', { to });
      await transformFile(model, input, `${input}.${to}`);
      expect(readFileSync(ours).equals(readFileSync(`${input}.${to}`)), to).toBe(true);
    }
  },
);

test.each(BINARY)('a large batch goes to %s in several smaller batches', async (to) => {
  const length = 300_001;
  const columns = {
    id: Int32Array.from({ length }, (_, row) => row),
    text: Array.from({ length }, (_, row) => (row % 11 === 0 ? null : String(row).repeat(12))),
    flag: Array.from({ length }, (_, row) => (row % 13 === 0 ? null : row % 3 === 0)),
  };
  const back = await readTable(await written(columns, `t.${to}`));
  expect(back.batches.length).toBeGreaterThan(1);
  for (const [name, cells] of Object.entries(columns))
    expect([...back.getChild(name)].findIndex((cell, row) => cell !== cells[row])).toBe(-1);
  expect(back.numRows).toBe(length);
});

test('it takes a table of another copy of Arrow', async () => {
  const other = createRequire(import.meta.url)('apache-arrow');
  const table = other.tableFromIPC(arrow.tableToIPC(tableOfAllTypes()));
  expect(other.Table).not.toBe(arrow.Table);
  expect(cellsOf(await readTable(await written(table, 't.parquet')))).toEqual(cellsOf(tableOfAllTypes()));
});

test.each([
  [{ id: [1], features: [[1]], label: [1], w: [2] }, 't.libsvm', 'COLUMN_TYPE', '"id", "w" would be lost'],
  [{ features: [[1]], label: [1] }, 't.npy', 'COLUMN_TYPE', '"label" would be lost'],
  [{ features: [[1]], label: ['a'] }, 't.npz', 'COLUMN_TYPE', '"label" would be lost'],
  [{ features: [[1]], label: [2n ** 60n + 1n] }, 't.npz', 'COLUMN_TYPE', 'would round'],
  [{ x: [1] }, 't.npz', 'COLUMN_NOT_FOUND', 'no column of vectors'],
  [{ features: [[1], [null]] }, 't.npz', 'MISSING_VALUE', 'Row 1: '],
  [{ v: [[1], [1, 2]] }, 't.csv', 'VECTOR_LENGTH', 'Row 1: '],
  [{ v: [[1]], v_0: [1] }, 't.csv', 'COLUMN_EXISTS', '"v_0"'],
  [{ o: [{ a: 1 }] }, 't.csv', 'COLUMN_TYPE', 'Column "o"'],
  [{ o: [{}] }, 't.parquet', 'COLUMN_TYPE', 'Parquet cannot hold'],
  [{ id: [1, 2n ** 60n + 1n] }, 't.parquet', 'COLUMN_TYPE', 'Row 1: '],
  [[], 't.csv', 'INVALID_PARAM', 'no columns'],
  ['text', 't.csv', 'INVALID_PARAM', 'Expected an Arrow table'],
  [{ x: [1] }, 't.txt', 'INVALID_PARAM', 'names no format'],
])('invalid call %# leaves no file', async (data, name, code, text) => {
  const folder = scratchFolder();
  await expect(writeTable(data, join(folder, name))).rejects.toMatchObject({
    code,
    message: expect.stringContaining(text),
  });
  expect(readdirSync(folder)).toEqual([]);
});

test('a file is replaced only when asked, and only by a whole one', async () => {
  const path = join(scratchFolder(), 'old.gz');
  writeFileSync(path, 'old');
  await expect(writeTable({ x: [1] }, path, { to: 'csv' })).rejects.toMatchObject({ code: 'FILE_EXISTS' });
  await expect(writeTable({ v: [[1], null] }, path, { to: 'npy', overwrite: true })).rejects.toMatchObject({ row: 1 });
  expect(readFileSync(path, 'utf8')).toBe('old');
  await writeTable({ x: [1] }, path, { to: 'csv', overwrite: true });
  expect(String(gunzipSync(readFileSync(path)))).toBe('x\n1\n');
});
