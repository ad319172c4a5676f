// Tests tables of several files: columns that differ between them, partition folders, unfinished files and globs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as arrow from 'apache-arrow';
import * as parquet from 'parquet-wasm';
import { describe, expect, test } from 'vitest';
import { commandSandbox } from '../support/command.js';
import { folderOf, readBothWays, readColumns, transformed } from '../support/read-columns.js';

const { Dictionary, Float32, Float64, Int8, Int16, Int32, Int64, LargeUtf8, Null, Uint32, Uint64, Utf8 } = arrow;
const ipcOf = (columns, form) => {
  const vectors = Object.entries(columns).map(([name, [values, type]]) => [name, arrow.vectorFromArray(values, type)]);
  return arrow.tableToIPC(new arrow.Table(Object.fromEntries(vectors)), form);
};
const WRITERS = {
  Arrow: (columns) => ipcOf(columns, 'file'),
  Parquet: (columns) => parquet.writeParquet(parquet.Table.fromIPCStream(ipcOf(columns, 'stream'))),
};
const n = [[1, 2], new Int32()];
const categories = (indices) => new Dictionary(new Utf8(), indices);

/** Reads a folder in both ways, and checks that its column `x` is also kept with the same cells. */
async function readAndKeep(folder, threads = 1) {
  const read = await readBothWays(folder, {}, threads);
  const kept = await readColumns(await transformed('~ n', folder, 'arrow', { keep: ['x'], threads }));
  expect(JSON.stringify(kept.columns.x.map(String))).toBe(JSON.stringify(read.columns.x.map(String)));
  return read;
}

describe.each(Object.entries(WRITERS))('parts in %s', (_, write) => {
  const partsOf = (...xs) => folderOf(Object.fromEntries(xs.map((x, at) => [at, write(x ? { n, x } : { n })])));

  test.each([
    [[['a', null], new Utf8()], [['b', 'a'], new LargeUtf8()], 'Utf8'],
    [[['a', null], categories(new Int8())], [[null, 'b'], new Utf8()], 'Utf8'],
    [[['a', 'c'], new Utf8()], [[null, 'a long text that is not inline'], new arrow.Utf8View()], 'Utf8'],
    [[['b', 'a'], categories(new Int8())], [[null, 'c'], categories(new Int16())], 'Dictionary<Int32, Utf8>'],
    [[[1, null], new Int8()], [[-70_000, 4], new Int32()], 'Int32'],
    [[[1, 2], new Int32()], [[0.5, null], new Float64()], 'Float64'],
    [[[0.5, 2], new Float32()], [[0.1, null], new Float64()], 'Float64'],
  ])('unify %j and %j', async (first, second, type) => {
    const { columns, types, notes } = await readAndKeep(partsOf(first, second));
    expect([columns.x, types.x, notes]).toEqual([[...first[0], ...second[0]], type, '']);
  });

  test('widen integers and timestamps, but change no value', async () => {
    const wide = await readAndKeep(
      partsOf([[2 ** 32 - 1, null], new Uint32()], [[2n ** 60n + 1n, -1n], new Int64()]),
      2,
    );
    expect(wide.columns.x).toEqual([2n ** 32n - 1n, null, 2n ** 60n + 1n, -1n]);
    const times = [
      [[1000, null], new arrow.TimestampMillisecond()],
      [[2000, 3000], new arrow.TimestampMicrosecond()],
    ];
    expect((await readColumns(partsOf(...times))).columns.x).toEqual([1000, null, 2000, 3000]);
    const days = [[new Date(-86_400_000), null], new arrow.DateDay()];
    const folder = partsOf(days, times[1]);
    for (const source of [folder, await transformed('~ n', folder, 'arrow', { keep: ['x'] })])
      expect((await readColumns(source)).columns.x).toEqual([-86_400_000, null, 2000, 3000]);
    for (const [big, other] of [
      [
        [[2n ** 60n + 1n, 1n], new Int64()],
        [[0.5, 1], new Float64()],
      ],
      [
        [[2n ** 63n, 1n], new Uint64()],
        [[-1n, 1n], new Int64()],
      ],
    ])
      await expect(readBothWays(partsOf(big, other))).rejects.toThrow(`cannot hold the value ${big[0][0]}`);
  });

  test.each([
    [['a', 'b'], new Utf8()],
    [['a', 'b'], categories(new Int8())],
    [['a', 'b'], new LargeUtf8()],
    [['a', 'b'], new arrow.Utf8View()],
    [[true, false], new arrow.Bool()],
    [[1n, 2n], new Int64()],
  ])('give missing values beside %s where a file lacks the column or its values', async (values, type) => {
    for (const [none, note] of [
      [undefined, /"x" is not in ".*0" and 1 other file, so its cells there are missing/],
      [[[null, null], new Null()], /"x" has only missing values in ".*0" and 1 other file/],
      [
        [[null, null], type instanceof Int64 || type instanceof arrow.Bool ? new Utf8() : new Float64()],
        /only missing/,
      ],
    ]) {
      const { columns, notes } = await readAndKeep(partsOf(none, [values, type], none));
      expect(columns.x).toEqual([null, null, ...values, null, null]);
      expect(notes).toMatch(note);
    }
  });

  test('give missing vectors where a file lacks them', async () => {
    const item = new arrow.Field('item', new Float64(), true);
    for (const type of [new arrow.List(item), new arrow.FixedSizeList(2, item)]) {
      const { columns } = await readAndKeep(
        partsOf(
          [
            [
              [1, 2],
              [3, 4],
            ],
            type,
          ],
          undefined,
        ),
      );
      expect(columns.x.map((cell) => cell && [...cell])).toEqual([[1, 2], [3, 4], null, null]);
    }
  });

  test('are refused if one has numbers where another has text', async () => {
    await expect(readBothWays(partsOf(n, [['a', 'b'], new Utf8()]))).rejects.toThrow(/Int32 in .* but Utf8 in/);
  });
});

test('parts of several formats unify by name, in any case', async () => {
  const folder = folderOf({
    '0.csv': 'n,x\n1,5\n',
    '1.csv': 'N,s\n2,a\n',
    '2.json': '{"X": 6, "n": 3}',
    '3.parquet': WRITERS.Parquet({ x: [[0.5, 1], new Float32()], N: n }),
  });
  const columns = { n: [1, 2, 3, 1, 2], x: [5, null, 6, 0.5, 1], s: [null, 'a', null, null, null] };
  for (const threads of [1, 2]) expect((await readAndKeep(folder, threads)).columns).toEqual(columns);
});

test('digits in CSV are text if another file declares text', async () => {
  const folder = folderOf({ '0.csv': 'n,x\n1,1.10\n', '1.arrow': WRITERS.Arrow({ n, x: [['a', '7'], new Utf8()] }) });
  expect((await readAndKeep(folder)).columns.x).toEqual(['1.10', 'a', '7']);
});

test('a kept cell of CSV that is rewritten, since another file declares numbers, gets a note', async () => {
  const declared = arrow.tableToIPC(arrow.tableFromArrays({ id: [2.5], n: [1] }));
  for (const [id, count] of [
    ['1.10', 1],
    ['1.1', 0],
  ]) {
    const notes = [];
    const options = { keep: ['id'], onNote: (note) => notes.push(note) };
    await transformed('~ n', folderOf({ a: `id,n\n${id},1\n`, b: declared }), 'csv', options);
    expect(notes).toEqual(Array(count).fill(expect.stringContaining('"id" is kept as numbers')));
  }
});

describe('partition folders', () => {
  const partitioned = (values) => folderOf(Object.fromEntries(values.map((value) => [`k=${value}/0.csv`, 'n\n1\n'])));

  test.each([
    [['01', '02', '10'], [1, 2, 10], 'Int32'],
    [['0.5', '1.0', '2', '3e1'], [0.5, 1, 2, 30], 'Float64'],
    [['-1', '09007199254740993'], [-1n, 9007199254740993n], 'Int64'],
    [['01', '__HIVE_DEFAULT_PARTITION__'], [1, null], 'Int32'],
    [['01', 'a%2Fb'], ['01', 'a/b'], 'Utf8'],
    [['1', 'NULL'], [1, null], 'Int32'],
    [['DE', 'NA'], ['DE', 'NA'], 'Utf8'],
    [['false', 'true'], [false, true], 'Bool'],
  ])('%j are typed by all their values', async (values, cells, type) => {
    expect(await readBothWays(partitioned(values))).toMatchObject({ columns: { k: cells }, types: { k: type } });
  });

  test('give no column if a glob names them, as with a shell', async () => {
    expect((await readColumns(join(partitioned(['1', '2']), 'k=*'))).columns).toEqual({ n: [1, 1] });
  });

  test('are kept as they are written', async () => {
    const output = await transformed('n ~ k', partitioned(['01', '02']), 'csv', { keep: ['k'] });
    expect(readFileSync(output, 'utf8').split('\n').slice(1)).toEqual(['01,1,1', '02,1,2', '']);
  });
});

test('unfinished files are left out, with a note', async () => {
  const names = [
    'b.csv._COPYING_',
    'c.csv.tmp',
    'd.csv.part',
    'e.crdownload',
    'f.inprogress.1a-2b',
    'g._COPYING_/0.csv',
  ];
  const unfinished = Object.fromEntries([...names, '~$a.xlsx'].map((name) => [name, 'n\n9\n']));
  const { columns, notes } = await readBothWays(folderOf({ ...unfinished, '0.part': 'n\n1\n', 'a.csv': 'n\n2\n' }));
  expect(columns.n).toEqual([1, 2]);
  expect(notes).toMatch(/b\.csv\._COPYING_" and 5 other files/);
  await expect(readColumns(folderOf(unfinished))).rejects.toThrow(
    /no data files in it, but for the unfinished .*_COPYING_/,
  );
});

describe('a glob', () => {
  const names = ['a2.csv', 'a10.csv', 'b(1).csv', 'c[1].csv', 'sub/a3.csv', 'sub/deep/a4.csv', 'a5.txt', '.a6.csv'];
  const files = { ...Object.fromEntries(names.map((name, at) => [name, `n\n${at}\n`])), _SUCCESS: 'x' };

  test.each([
    ['*.csv', [0, 1, 2, 3]],
    ['a?.*', [0, 6]],
    ['[a-b]*).csv', [2]],
    ['[!ab]*.csv', [3]],
    ['c[1].csv', [3]],
    ['*/a3.csv', [4]],
    ['**/a*.csv', [0, 1, 4, 5]],
    ['s*', [4, 5]],
    ['*', [0, 6, 1, 2, 3, 4, 5]],
  ])('%s gives its files in order', async (glob, rows) => {
    expect((await readColumns(join(folderOf(files), glob))).columns.n).toEqual(rows);
  });

  test('works in the command, and is refused if nothing matches', () => {
    const { run } = commandSandbox({ 'a.csv': 'n\n1\n', 'b.csv': 'n\n2\n' });
    expect(run('encode', '~ n', '*.csv', '--to', 'csv')).toMatchObject({ status: 0, stdout: 'n\n1\n2\n' });
    expect(run('encode', '~ n', 'no/*.csv')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/none matches/),
    });
  });
});
