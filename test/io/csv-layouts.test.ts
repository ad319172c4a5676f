// Tests what stands around the table of a CSV file, and rows of other shapes: footnotes, totals, short rows, row labels.
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { fileOf, readBothWays, readColumns, transformed } from '../support/read-columns.js';

const TABLE = 'city,y,n\nLeeds,1.5,3\nNew York,2.5,2\n';
const COLUMNS = { city: ['Leeds', 'New York'], y: [1.5, 2.5], n: [3, 2] };

describe('footnotes', () => {
  test.each([
    '\nSource: made up\n',
    'Source: made up',
    '\nConfidential\n\n\n',
    ',,\nSource: made up,,\nFigures are rounded,,\n',
    '\nSource: the survey, its second wave, revised\n',
    '\nPrices are in pounds, at the rate of 2024, without tax, rounded\n',
    '\n"Figures are rounded, so they may not add up."\nOne\nTwo\nThree\nFour\n',
    '* provisional\n** estimated\n',
    '# exported by a script\n',
    '(2 rows)\n',
    '```\n',
  ])('%j is left out, with a note', async (footnote) => {
    for (const text of [TABLE + footnote, `\ufeff${TABLE}${footnote}`.replaceAll('\n', '\r\n')]) {
      const { columns, notes } = await readBothWays(fileOf(text));
      expect(columns).toEqual(COLUMNS);
      expect(notes).toMatch(/^The last (line|\d lines) .* left out/);
    }
  });

  test('are found under a long table, from any kind of source', async () => {
    const text = `A title\n\nx;y\n${'1,5;Köln\n'.repeat(150_000)}\nQuelle: erfunden\n`;
    const bytes = Buffer.from(text);
    const pieces = Array.from({ length: bytes.length / 9001 + 1 }, (_, at) =>
      bytes.subarray(at * 9001, (at + 1) * 9001),
    );
    const sources = [
      gzipSync(bytes),
      Buffer.from(text, 'latin1'),
      ReadableStream.from(pieces),
      ReadableStream.from([bytes]),
    ];
    for (const source of sources) {
      const { table, notes } = await readColumns(source);
      expect([table.numRows, table.get(149_999).toJSON()]).toEqual([150_000, { x: 1.5, y: 'Köln' }]);
      expect(notes).toContain('"Quelle: erfunden"');
    }
    expect((await readBothWays(fileOf(bytes), {}, 2)).table.numRows).toBe(150_000);
  });

  test('decide the encoding, if only they are not ASCII', async () => {
    const { notes } = await readBothWays(fileOf(Buffer.from(`${TABLE}\n© The authors\n`, 'latin1')));
    expect(notes).toContain('"© The authors"');
  });

  test.each([
    ['York,,\n', 'York'],
    ['\nYork,,\n', 'York'],
    ['\nNewcastle upon Tyne,4,5\n', 'Newcastle upon Tyne'],
    ['Star Wars: A New Hope,,\n', 'Star Wars: A New Hope'],
    ['Note: 10,4,5\n', 'Note: 10'],
    ['"a\n\nSource: b",,\n', 'a\n\nSource: b'],
  ])('%j is a row', async (row, city) => {
    expect(await readBothWays(fileOf(TABLE + row))).toMatchObject({
      columns: { city: [...COLUMNS.city, city] },
      notes: '',
    });
  });

  test.each(['Newcastle upon Tyne', 'Bath,4', '\nBath,4', '\nSource: made up\nBath,4,5\n'])(
    '%j is no footnote, but an error',
    async (end) => {
      await expect(readBothWays(fileOf(TABLE + end))).rejects.toThrow(/but the table has 3/);
    },
  );
});

test.each(['Total,4,5', 'GRAND TOTAL,4,5\n\nSource: made up', 'All,4,5\n', '"Summe:",4,5\n,,\n'])(
  'the row of totals in %j is read, with a note',
  async (row) => {
    const { columns, notes } = await readBothWays(fileOf(TABLE + row), { columns: ['n'] });
    expect(columns.n).toEqual([3, 2, 5]);
    expect(notes).toMatch(/The last row .* If it holds totals/);
  },
);

test('a last row of sums gets the note without a label', async () => {
  expect((await readBothWays(fileOf(`${TABLE}Bath,0.25,1\n,4.25,6\n`))).notes).toMatch(
    /has the sums of the rows above/,
  );
  expect((await readBothWays(fileOf(`${TABLE}Bath,0.25,1\n,4.25,7\n`))).notes).toBe('');
});

test.each([300, 20_000])(
  'under %d rows, totals without a label get a note, and a sorted column does not',
  async (count) => {
    const rows = Array.from({ length: count }, (_, row) => `g${row % 3},${row % 7}.5,${row % 5},${row}\n`);
    const notesWith = async (last) => (await readColumns(fileOf(`g,y,n,id\n${rows.join('')}${last}\n`))).notes;
    expect(await notesWith(`,${count * 3.5},${count * 2},`)).toMatch(/far larger .* If it holds totals/);
    expect(await notesWith(`,1.5,,${count}`)).toBe('');
    expect(await notesWith(`g1,9000.5,2,${count}`)).toBe('');
  },
);

test('short rows are refused, naming the option with which their last cells are missing', async () => {
  const path = fileOf('y;n;remark\n1.5;3\n2.5;2;ok\n3.5\n4.5;4\n');
  await expect(readColumns(path)).rejects.toThrow(/line 2 .* set shortRows/);
  const columns = { y: [1.5, 2.5, 3.5, 4.5], n: [3, 2, null, 4], remark: [null, 'ok', null, null] };
  expect((await readBothWays(path, { shortRows: true })).columns).toEqual(columns);
  const headless = await readBothWays(fileOf('1,2\n3,4,5\n'), { shortRows: true, header: false });
  expect(headless.columns._c2).toEqual([null, 5]);
  await expect(readColumns(fileOf('a,b\n1\n2,3\n4,5,6\n'), { shortRows: true })).rejects.toThrow(/it has 3 cells/);
});

test('a table of thousands of columns is read whole', async () => {
  const names = Array.from({ length: 3000 }, (_, at) => `c${at}`);
  const rowOf = (row) => names.map((_, at) => (at % 7 === 0 ? `w${row}` : at + row));
  const { table } = await readBothWays(fileOf([names, rowOf(0), rowOf(1)].join('\n')));
  expect(table.slice(1).get(0).toArray()).toEqual(rowOf(1));
});

describe("R's write.table", () => {
  test.each([
    ['by default', '"city" "y" "n"\n"1" "Leeds" 1.5 3\n"2" "New York" 2.5 2\n'],
    ['without row names', '"city" "y" "n"\n"Leeds" 1.5 3\n"New York" 2.5 2\n'],
    ['with col.names = NA', '"" "city" "y" "n"\n"1" "Leeds" 1.5 3\n"2" "New York" 2.5 2\n'],
    ['with a decimal comma', '"city" "y" "n"\n"1" "Leeds" 1,5 3\n"2" "New York" 2,5 2\n'],
    ['with tabs', '"city"\t"y"\t"n"\n"1"\t"Leeds"\t1.5\t3\n"2"\t"New York"\t2.5\t2\n'],
  ])('%s', async (_, text) => {
    expect((await readBothWays(fileOf(text))).columns).toEqual(COLUMNS);
  });

  test.each([
    ['"s" "y"\n"1" "a" NA\n"2" "say \\"hi\\", Al" 2\n"3" NA 3\n', { s: ['a', 'say "hi", Al', null], y: [null, 2, 3] }],
    ['"y"\n"1" 1.5\n"2" 2.5\n', { y: [1.5, 2.5] }],
    ['s y\n1 a 1.5\n2 b NA\n', { s: ['a', 'b'], y: [1.5, null] }],
    ['s y\n1 a 1,5\n2 b 2,5\n', { s: ['a', 'b'], y: [1.5, 2.5] }],
    ['full name\nAda King\nAlan Turing\n', { 'full name': ['Ada King', 'Alan Turing'] }],
    ['"name"\nAda King\nAlan Turing\n', { name: ['Ada King', 'Alan Turing'] }],
    ['full address\n1 High St\n2 Low Rd\n', { 'full address': ['1 High St', '2 Low Rd'] }],
    ['body weight\n70 kg\n80 kg\n', { 'body weight': ['70 kg', '80 kg'] }],
  ])('%j', async (text, columns) => {
    expect((await readBothWays(fileOf(text))).columns).toEqual(columns);
  });
});

describe('row labels', () => {
  test('in several unnamed columns are all left out, and stay out of `.` when they are kept', async () => {
    const path = fileOf(',,y,n\n0,a,1.5,3\n0,b,2.5,2\n');
    expect((await readBothWays(path)).features).toEqual(['y', 'n']);
    const { columns } = await readColumns(await transformed('y ~ .', path, 'csv', { keep: ['_c1', '_c0'] }));
    expect(columns).toEqual({ _c1: ['a', 'b'], _c0: [0, 0], label: [1.5, 2.5], n: [3, 2] });
  });

  test('that pandas has named "Unnamed: 0" get a note, unless the formula names them', async () => {
    const path = fileOf('Unnamed: 0,y,n\n0,1.5,3\n1,2.5,2\n');
    expect((await readBothWays(path)).notes).toContain('- `Unnamed: 0`');
    const notes = [];
    await transformed('y ~ . - `Unnamed: 0`', path, 'csv', { onNote: (note) => notes.push(note) });
    expect(notes).toEqual([]);
  });
});
