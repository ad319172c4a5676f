// Tests cells of CSV and JSON that look like text but are numbers or missing values, and the reverse.
import { readFileSync } from 'node:fs';
import { RFormula } from 'rformula';
import { describe, expect, test } from 'vitest';
import { commandSandbox } from '../support/command.js';
import { SMALL_BLOCKS } from '../support/csv-files.js';
import { fileOf, folderOf, readBothWays, readColumns, transformed } from '../support/read-columns.js';

const csvOf = (cells) => `n,x\n${cells.map((cell, row) => `${row},${/,/.test(cell) ? `"${cell}"` : cell}\n`).join('')}`;
const jsonOf = (cells) => cells.map((x, n) => `${JSON.stringify({ n, x })}\n`).join('');
const FORMATS = [
  ['CSV', csvOf],
  ['JSON', jsonOf],
];

describe.each(FORMATS)('in %s', (_, write) => {
  const read = (cells, options) => readBothWays(fileOf(write(cells)), options);

  test('error cells are missing among numbers, booleans and text', async () => {
    const errors = '#DIV/0! #N/A #NAME? #NULL! #NUM! #REF! #VALUE! #SPILL! #CALC! #GETTING_DATA #WERT! #¡VALOR! #ЗНАЧ!';
    const cells = errors.split(' ');
    for (const value of [1.5, 7, true, 'word']) {
      const { columns, notes } = await read([value, ...cells]);
      expect(columns.x).toEqual([value, ...cells.map(() => null)]);
      expect(notes).toMatch(/13 error cells .* "#DIV\/0!" on line/);
    }
    const others = ['#1', '#FF0000', '#WOW!', '#REF!!', '#'];
    expect((await read(others)).columns.x).toEqual(others);
  });

  test.each([
    [['$1.50', '-$2', '$-3.25', '($4.00)', '$ (5.00)', '$1,200.75', 0], '$', [1.5, -2, -3.25, -4, -5, 1200.75, 0]],
    [['1,50 €', '-1.200,25 €', '3€', '1.200\u00a0€'], '€', [1.5, -1200.25, 3, 1200]],
    [['£1,200', '£15', 'NA'], '£', [1200, 15, null]],
    [['R$ 5,50', 'R$ 1.000'], 'R$', [5.5, 1000]],
    [["CHF 1'200.50", 'CHF 3'], 'CHF', [1200.5, 3]],
    [['₹1,20,000', '₹.50'], '₹', [120_000, 0.5]],
    [['12.50 CAD', '3 CAD'], 'CAD', [12.5, 3]],
    [['AUD 1,200', 'AUD -3'], 'AUD', [1200, -3]],
    [['1,200円', '50円'], '円', [1200, 50]],
    [['Rs. 12.50', 'Rs. 3'], 'Rs.', [12.5, 3]],
    [['1 200,50 руб.', '3 руб.'], 'руб.', [1200.5, 3]],
    [[' $-   ', ' $7.00 '], '$', [0, 7]],
  ])('%j are numbers, with a note', async (cells, sign, values) => {
    const { columns, notes } = await read(cells);
    expect(columns.x).toEqual(values);
    expect(notes).toContain(`without the "${sign}"`);
  });

  test('amounts in two currencies stay text, and cannot be asked for as numbers', async () => {
    const cells = ['$1', '$2', '€3'];
    expect(await read(cells)).toMatchObject({ columns: { x: cells }, notes: expect.stringMatching(/but for "€3"/) });
    await expect(read(cells, { types: { x: 'number' } })).rejects.toThrow(/"€3" on line \d .* is not a number/);
    await expect(readColumns(folderOf({ a: write(['$1']), b: write(['€1']) }))).rejects.toThrow(/two currencies/);
  });

  test('€1.200 throughout is refused until the decimal mark is given', async () => {
    await expect(read(['€1.200', '€5'])).rejects.toThrow(/could be 1.2 or 1200/);
    expect((await read(['€1.200', '€5'], { decimal: ',' })).columns.x).toEqual([1200, 5]);
  });

  test.each([
    [[1.5, 2, 'pending', 4], /holds numbers but for "pending" on line \d .* set nullValues/],
    [['$1', '$2', '€3'], /but for "€3"/],
    [[1.5, 'n.d.', 2.5, 'lost'], /but for "n.d."/],
    [[1.5, '02', 2.5], /"02" on line \d .* starts with a zero/],
    [['12%', '5.5%'], /units, such as "12%"/],
  ])('the response %j is refused, unless classes are asked for', async (cells, message) => {
    const path = fileOf(write(cells));
    await expect(transformed('x ~ n', path, 'csv')).rejects.toMatchObject({
      code: 'COLUMN_TYPE',
      column: 'x',
      message: expect.stringMatching(message),
    });
    const { table } = await readColumns(path);
    expect(() => new RFormula('x ~ n').fit(table)).toThrow(message);
    expect(new RFormula('x ~ n').fit(table, { forceIndexLabel: true }).encode(table).label).toHaveLength(cells.length);
    expect(new RFormula('n ~ x').fit(table).numFeatures).toBe(cells.length - 1);
    for (const [formula, options] of [
      ['x ~ n', { types: { x: 'string' } }],
      [new RFormula('x ~ n').setForceIndexLabel(true), {}],
    ]) {
      const { columns } = await readColumns(await transformed(formula, path, 'csv', options));
      expect(columns.label.toSorted()).toEqual([...cells.keys()]);
    }
  });

  test('a response of words or of codes is classes', async () => {
    for (const cells of [
      ['yes', 'no', 1],
      ['01', '02', 10],
      ['CAD1', 'PHP 8.1', 'R 2'],
    ])
      expect((await readColumns(await transformed('x ~ n', fileOf(write(cells)), 'csv'))).columns.label).toHaveLength(
        3,
      );
  });
});

test('a response of numbers that JSON has in quotes is refused until its type is given', async () => {
  const path = fileOf(jsonOf(['1.5', '0', 2]));
  await expect(transformed('x ~ n', path, 'csv')).rejects.toThrow(/in quotes, such as "1.5" .* "number"/);
  const output = await transformed('x ~ n', path, 'csv', { types: { x: 'number' } });
  expect(readFileSync(output, 'utf8')).toBe('label,n\n1.5,0\n0,1\n2,2\n');
});

test('train takes numbers in quotes as classes, but not as the response of a regression', () => {
  const { run } = commandSandbox();
  const args = ['train', 'x ~ n', fileOf(jsonOf(['1', '0', '1'])), '--max-iter', '1', '-o'];
  expect(run(...args, 'classifier.json').status).toBe(0);
  expect(run(...args, 'regressor.json', '--regress').stderr).toContain('has numbers in quotes');
});

test('error cells and amounts in late blocks are read alike by any thread', async () => {
  const rows = 12_000;
  const lineOf = (row) => (row === 9000 ? '#REF!,#REF!,$7.25' : `${row},w${row % 3},${row > 11_000 ? '$' : ''}2`);
  const lines = Array.from({ length: rows }, (_, row) => lineOf(row) + (row === 5 ? SMALL_BLOCKS : ''));
  const { columns } = await readBothWays(fileOf(`a,b,c\n${lines.join('\n')}`), {}, 2);
  expect([columns.a[9000], columns.b[9000], columns.c[9000], columns.c[rows - 1]]).toEqual([null, null, 7.25, 2]);
});

describe('a comma in a cell', () => {
  test.each([
    'y,units\n1.5,2\n2.5,"2,3"\n3.5,5\n',
    'y,units\n1.5,"1,4"\n2,"2,3"\n3,"5,6"\n',
    'y\tunits\n1.5\t2\n2.5\t2,3\n',
    'y;units\n1.5;2\n2.5;2,3\n',
  ])('is no decimal mark in %j, even if the other column is not read', async (text) => {
    const { columns, notes } = await readBothWays(fileOf(text));
    expect([columns.y[0], columns.units[1]]).toEqual([1.5, '2,3']);
    expect(notes).toMatch(/other columns show that the decimal mark is a point/);
    expect((await readBothWays(fileOf(text), { columns: ['units'] })).columns.units[1]).toBe('2,3');
  });

  test.each([
    'y,units\n1,2\n2,"2,3"\n',
    'y;units;version\n1,5;2,5;1.2\n2,5;2,3;1.3\n',
    'y,units,version\n"1,5","2,5",1.2\n"2,5","2,3",1.3\n',
  ])('is the decimal mark in %j', async (text) => {
    expect((await readBothWays(fileOf(text))).columns.units[1]).toBe(2.3);
  });
});

describe("a saved model's levels", () => {
  const featuresOf = async (model, text) => {
    const { columns } = await readColumns(await transformed(model, fileOf(text), 'arrow'));
    return columns.features.map((vector) => model.featureNames[[...vector].indexOf(1)]);
  };
  const fitted = (levels, formula = '~ g - 1') => new RFormula(formula).fit({ g: levels });

  test.each([
    [
      ['1.0', '2.0'],
      ['2', '1.0'],
      ['2.0', '1.0'],
    ],
    [
      ['1', '2'],
      ['2.0', '1e0'],
      ['2', '1'],
    ],
    [['2', 'other'], ['2.00'], ['2']],
    [['2.0', '1.10'], ['2'], ['2.0']],
    [['true', 'false'], ['TRUE'], ['true']],
  ])('%j are found by the value of %j, as in the library', async (levels, cells, found) => {
    const model = fitted(levels);
    const names = found.map((level) => `g_${level}`);
    for (const text of [`g\n${cells.join('\n')}\n`, cells.map((cell) => `{"g":${cell.toLowerCase()}}`).join('\n')]) {
      expect(await featuresOf(model, text)).toEqual(names);
      const { values, numCols } = model.encode((await readColumns(Buffer.from(text))).table, { layout: 'dense' });
      expect(model.featureNames[values.subarray(0, numCols).indexOf(1)]).toBe(names[0]);
    }
  });

  test.each([[['1.10', '1.1']], [['2', '2.0']], [['007', '7']], [['NA', '1']], [['1e3', '5']]])(
    '%j are found by their text',
    async (levels) => {
      for (const formula of ['~ g - 1', '~ factor(g) - 1']) {
        const names = await featuresOf(fitted(levels, formula), `g\n${levels.join('\n')}\n`);
        expect(names.map((name) => name.split('_')[1])).toEqual(levels);
      }
    },
  );
});
