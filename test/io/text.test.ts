// Tests reading CSV and JSON: type inference, numbers, quoting, error messages, and input of several files.
import { mkdirSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { RFormula } from '../../src/index.js';
import { readTable } from '../../src/io.js';
import { commandSandbox } from '../support/command.js';

async function read(source, options = {}) {
  const notes = [];
  const bytes = typeof source === 'string' ? Buffer.from(source) : source;
  const table = await readTable(bytes, { ...options, onNote: (note) => notes.push(note) });
  const columns = Object.fromEntries(table.schema.names.map((name) => [name, [...table.getChild(name)]]));
  return { table, columns, notes: notes.join('\n') };
}

/** A CSV file whose column `x` holds numbers, except for one word far from the start. */
const lateWord = `id,x\n${Array.from({ length: 200_000 }, (_, row) => `${row},${row === 150_000 ? 'oops' : row}\n`).join('')}`;

describe('types', () => {
  test('codes with a zero in front stay text', async () => {
    expect((await read('zip,n\n01234,1\n90210,2\n')).columns).toEqual({ zip: ['01234', '90210'], n: [1, 2] });
  });

  test('a late word makes text of the whole column, with a note that names it and the remedy', async () => {
    const { columns, notes } = await read(lateWord);
    expect(columns.x[0]).toBe('0');
    expect(notes).toMatch(/"oops" on line 150,002 .* set nullValues to \["oops"\]/);
    const mended = await read(lateWord, { nullValues: ['oops'] });
    expect([mended.columns.x.slice(149_999, 150_001), mended.notes]).toEqual([[149_999, null], '']);
  });

  test('in a stream, a late word is an error that names it and the option', async () => {
    const stream = ReadableStream.from(lateWord.match(/.{1,65536}/gs).map((text) => Buffer.from(text)));
    await expect(read(stream).then(() => {})).rejects.toThrow(/"oops" on line 150,002 .* set types/);
  });

  test('NA among strings is a level (Namibia), unless it is unquoted where the others are quoted', async () => {
    expect((await read('c,x\nNA,NA\nDE,1\n')).columns).toEqual({ c: ['NA', 'DE'], x: [null, 1] });
    expect((await read('"c","x"\n"NA",1\nNA,2\n"DE",3\n')).columns.c).toEqual(['NA', null, 'DE']);
  });

  test('1,234 throughout is refused until the decimal mark is given', async () => {
    const text = 'a;b\n1,234;x\n5,678;y\n';
    await expect(read(text)).rejects.toThrow(/could be 1.234 or 1234.* set decimal/);
    expect((await read(text, { decimal: ',' })).columns.a).toEqual([1.234, 5.678]);
    expect((await read(text, { decimal: '.' })).columns.a).toEqual([1234, 5678]);
  });

  test('ids beyond 2^53 keep their digits', async () => {
    for (const text of ['id,x\n9007199254740993,1\n', '{"id": 9007199254740993, "x": 1}'])
      expect((await read(text)).columns.id).toEqual([9007199254740993n]);
  });

  test.each([
    '2024-03-01',
    '01/03/2024',
    '1.3.2024',
    'Mar 1, 2024',
    '1-Mar-24',
    '2024-03-01T10:00:00+01:00',
    '3/1/2024 9:05 PM',
  ])('dates such as %s are left out of `.`, and are levels on request', async (date) => {
    const rows = [1, 2].map((x) => ({ y: x, when: date.replace('24', `2${x}`), x }));
    for (const text of [
      JSON.stringify(rows),
      `y;when;x\n${rows.map((row) => Object.values(row).join(';')).join('\n')}`,
    ]) {
      const { table, notes } = await read(text);
      expect(new RFormula('y ~ .').fit(table).featureNames).toEqual(['x']);
      expect(notes).toMatch(/"when" holds dates/);
      expect(() => new RFormula('y ~ when').fit(table)).toThrow(/set types to \{"when": "string"\}/);
      expect(new RFormula('y ~ .').fit((await read(text, { types: { when: 'string' } })).table).numFeatures).toBe(2);
    }
  });
});

test('each number is the double that JavaScript reads', async () => {
  const digits = (maxLength) => fc.stringMatching(new RegExp(`^[0-9]{1,${maxLength}}$`));
  const written = fc
    .tuple(
      fc.constantFrom('', '-', '+'),
      fc.bigInt(0n, 10n ** 22n),
      digits(22),
      fc.option(fc.integer({ min: -340, max: 300 })),
    )
    .map(([sign, whole, part, power]) => `${sign}${whole}.${part}${power === null ? '' : `e${power}`}`);
  const short = fc.tuple(fc.nat(), digits(9)).map((parts) => parts.join('.'));
  const texts = fc.sample(fc.oneof(written, short, fc.double({ noNaN: true, noDefaultInfinity: true }).map(String)), {
    seed: 1,
    numRuns: 30_000,
  });
  expect((await read(`x,y\n${texts.join(',1\n')},1\n`)).columns.x).toEqual(texts.map(Number));
});

test('any text in quotes comes back as it was', async () => {
  const cell = fc.string({ unit: fc.constantFrom('a', 'é', '"', ',', '\n', '\r', ' ', '😀', ';'), maxLength: 40 });
  await fc.assert(
    fc.asyncProperty(fc.array(cell, { minLength: 1, maxLength: 30 }), async (cells) => {
      const texts = cells.map((text) => `<${text}>`);
      const lines = texts.map((text, row) => `${row},"${text.replaceAll('"', '""')}"\r\n`);
      expect((await read(`n,text\r\n${lines.join('')}`)).columns.text).toEqual(texts);
    }),
    { seed: 2, numRuns: 200 },
  );
});

test.each([
  ['a,b\n1,2\n3\n4,5\n', /line 3 .* 1 cell, but the table has 2/],
  ['a,b\n1,2\n"x\ny",1\n3,4,5\n6,7\n', /line 5 .* 3 cells/],
  ['a,b\n1,2\n3,"x', /line 3 .* never closed/],
  ['{"a": 1}\n{"a": }\n', /line 2 .* not valid JSON/],
  ['[{"a": 1},\n{"a": 2}', /never ends/],
])('%j is refused with its line', async (text, message) => {
  await expect(read(text)).rejects.toMatchObject({ code: 'BAD_FILE', message: expect.stringMatching(message) });
});

test('a stream that is refused at its start is cancelled', async () => {
  let isCancelled = false;
  const endless = new ReadableStream({
    pull: (controller) => controller.enqueue(Buffer.from('a,b\n'.repeat(10_000))),
    cancel: () => {
      isCancelled = true;
    },
  });
  await expect(readTable(endless, { columns: ['z'] })).rejects.toMatchObject({ code: 'COLUMN_NOT_FOUND' });
  expect(isCancelled).toBe(true);
});

describe('several files', () => {
  test('have one type for each column, and may order them differently', async () => {
    const { path } = commandSandbox({ 'a.csv': 'x,s\n1,7\n', 'b.csv': 's,x\nq,2.5\n', 'c.csv': 'u,t\n1,2\n' });
    expect((await read([path('a.csv'), path('b.csv')])).columns).toEqual({ x: [1, 2.5], s: ['7', 'q'] });
    await expect(read([path('a.csv'), path('c.csv')])).rejects.toThrow(
      /"x" is in .*a.csv", but not in .*c.csv", and they have no column in common/,
    );
  });

  test('in a folder are read as Spark reads them', async () => {
    const { folder, path } = commandSandbox({ _SUCCESS: '', '.part.crc': 'x' });
    for (const [year, part, x] of [
      [2023, 10, 2],
      [2023, 2, 1],
      [2024, 0, 3],
    ]) {
      mkdirSync(path(`year=${year}`), { recursive: true });
      writeFileSync(path(`year=${year}/part-${part}.json`), JSON.stringify({ x }));
    }
    expect((await read([folder])).columns).toEqual({ x: [1, 2, 3], year: [2023, 2023, 2024] });
  });
});
