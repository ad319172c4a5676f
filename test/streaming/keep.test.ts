// Tests that a column which is kept from CSV or JSON comes out as it went in.
import { readFileSync } from 'node:fs';
import { RFormula } from 'rformula';
import { describe, expect, test } from 'vitest';
import { SMALL_BLOCKS } from '../support/csv-files.js';
import { seededRandom } from '../support/random.js';
import { fileOf, folderOf, readColumns, transformed } from '../support/read-columns.js';

const csvOf = (ids) => `id,n\n${ids.map((id, row) => `${id},${row}\n`).join('')}`;
const jsonOf = (ids) => ids.map((id, row) => `{"id":${id},"n":${row}}\n`).join('');
const keep = ['id'];
const linesOf = (path) => readFileSync(path, 'utf8').trimEnd().split('\n');
const idsInCsv = (path) =>
  linesOf(path)
    .map((line) => /^".*"|^[^,]*/.exec(line)[0])
    .slice(1);

const NUMBERS = ['1.10', '1.0', '1e3', '1E+21', '-2.50', '0.0000001', '0.1234567890123456789', '1'.repeat(25)];

test.each([...NUMBERS, '007', '-01', '+5', '.5', '5.', '"-1,50"', '$5', '1 000', 'nan'])(
  '%s in CSV comes out as it is, in every format',
  async (id) => {
    const ids = ['7', id];
    const path = fileOf(csvOf(ids));
    expect(idsInCsv(await transformed('~ n', path, 'csv', { keep }))).toEqual(ids);
    for (const to of ['jsonl', 'parquet', 'arrow']) {
      const { columns } = await readColumns(await transformed('~ n', path, to, { keep }), { types: { id: 'string' } });
      expect(columns.id, to).toEqual(ids.map((text) => text.replaceAll('"', '')));
    }
  },
);

test('booleans keep their spelling in CSV, and their type in the formats that have types', async () => {
  const path = fileOf(csvOf(['True', 'FALSE']));
  expect(idsInCsv(await transformed('~ n', path, 'csv', { keep }))).toEqual(['True', 'FALSE']);
  for (const to of ['jsonl', 'parquet', 'arrow'])
    expect((await readColumns(await transformed('~ n', path, to, { keep }))).columns.id, to).toEqual([true, false]);
});

test.each(NUMBERS)('%s in JSON comes out as it is, wherever it stands', async (id) => {
  for (const [text, ids] of [
    [jsonOf([id, 7]), [id, '7']],
    [jsonOf([7, 8, id]), ['7', '8', id]],
    [`{"columns":["n","id"],"data":[[0,7],[1,${id}]]}`, ['7', id]],
    [`{"rows":[{"id":7,"n":0},{"id":${id},"n":1}]}`, ['7', id]],
    [`{"id":{"1":7,"0":${id}},"n":{"1":0,"0":1}}`, ['7', id]],
  ]) {
    const path = fileOf(text);
    expect(idsInCsv(await transformed('~ n', path, 'csv', { keep }))).toEqual(ids);
    const lines = linesOf(await transformed('~ n', path, 'jsonl', { keep }));
    expect(lines.map((line) => /"id":([^,]*)/.exec(line)[1])).toEqual(ids);
  }
});

describe.each([
  ['CSV', csvOf],
  ['JSON', jsonOf],
])('from %s', (_, write) => {
  test.each([
    [['1', '-20', 'null'], 'Int32'],
    [['1', '9007199254740993'], 'Int64'],
    [['1.5', '3000000000', '0.30000000000000004', '1e+21', '0.000001', '-0'], 'Float64'],
    [['true', 'false'], 'Bool'],
    [['1.5', '9007199254740993'], 'Utf8'],
  ])('%j is kept as %s', async (ids, type) => {
    const { types, columns } = await readColumns(await transformed('~ n', fileOf(write(ids)), 'parquet', { keep }));
    expect([types.id, columns.id.map(String)]).toEqual([type, ids.map((id) => id.replace('-0', '0'))]);
  });

  test('a column that the formula uses is encoded as numbers, and kept as it is', async () => {
    const path = fileOf(write(['1.10', '1.1', '1e1']));
    for (const stage of ['id ~ 1', new RFormula('id ~ 1').fit({ id: [1] })])
      expect(linesOf(await transformed(stage, path, 'csv', { keep }))).toEqual([
        'id,label',
        '1.10,1.1',
        '1.1,1.1',
        '1e1,10',
      ]);
  });

  test('a column whose type is given is kept as that type', async () => {
    const output = await transformed('~ n', fileOf(write(['1.10', '2'])), 'csv', { keep, types: { id: 'number' } });
    expect(idsInCsv(output)).toEqual(['1.1', '2']);
  });

  test('keeping a column changes none of its levels, and keeps its error cells', async () => {
    const path = fileOf(write(['"a"', '1.0', '"#REF!"', '"a"']));
    const formula = new RFormula('~ id').setHandleInvalid('keep');
    const [plain, kept] = [await transformed(formula, path, 'csv'), await transformed(formula, path, 'csv', { keep })];
    expect(linesOf(kept)).toEqual(['id', 'a', '1.0', '#REF!', 'a'].map((id, at) => `${id},${linesOf(plain)[at]}`));
  });
});

test('a column keeps its type exactly if each of its numbers is written as JavaScript writes it', async () => {
  const random = seededRandom(1);
  const digits = (count) =>
    Array.from({ length: 1 + random() * count }, () => '0001359'[Math.floor(7 * random())]).join('');
  const cells = Array.from({ length: 600 }, (_, at) => `${at % 3 ? '' : '-'}${digits(at % 5 ? 2 : 12)}.${digits(12)}`);
  const names = cells.map((_, at) => `c${at}`);
  const path = fileOf(`n,${names}\n1,${cells}\n`);
  const { types } = await readColumns(await transformed('~ n', path, 'arrow', { keep: names }));
  expect(names.map((name) => types[name])).toEqual(
    cells.map((cell) => (`${Number(cell)}` === cell ? 'Float64' : 'Utf8')),
  );
});

test('one late cell decides for all the blocks and files, on any thread', async () => {
  const ids = Array.from({ length: 20_000 }, (_, row) => (row === 15_000 ? '1.50' : `${row}`));
  const folder = folderOf({ 'a.csv': csvOf(['5']), 'b.csv': csvOf(ids).replace(',0\n', `,0\n${SMALL_BLOCKS}`) });
  for (const threads of [1, 3])
    expect(idsInCsv(await transformed('n ~ id + factor(n > 9)', folder, 'csv', { keep, threads }))).toEqual([
      '5',
      ...ids,
    ]);
});

test('after the start of a stream, such a cell is kept from CSV, and refused from JSON', async () => {
  const model = new RFormula('~ n').fit({ n: [1] });
  const ids = Array.from({ length: 100_000 }, (_, row) => (row === 99_999 ? '1.50' : `${row}`));
  const streamOf = (text) => ReadableStream.from(text.match(/.{1,30000}/gs).map((piece) => Buffer.from(piece)));
  expect(idsInCsv(await transformed(model, streamOf(csvOf(ids)), 'csv', { keep })).at(-1)).toBe('1.50');
  await expect(transformed(model, streamOf(jsonOf(ids)), 'csv', { keep })).rejects.toThrow(
    /"id": "1.50" on line 100,000/,
  );
  const lines = linesOf(await transformed(model, streamOf(csvOf([...ids, '007'])), 'jsonl', { keep }));
  expect([1, -2, -1].map((at) => /"id":([^,]*)/.exec(lines.at(at))[1])).toEqual(['1', '1.50', '"007"']);
  for (const [cells, type] of [
    [ids, 'Utf8'],
    [[...ids.keys()], 'Int32'],
  ]) {
    const { types, columns } = await readColumns(await transformed(model, streamOf(csvOf(cells)), 'parquet', { keep }));
    expect([types.id, columns.id.at(-1)]).toEqual([type, cells.at(-1)]);
  }
});
