// Tests compressed files, zip archives, workbooks, and the naming of formats that are not read.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readTable as readInBrowser } from '../../src/io.browser.js';
import { readTable } from '../../src/io.js';
import { commandSandbox } from '../support/command.js';
import { generatedFiles } from '../support/parts.js';
import { inRoot } from '../support/scratch.js';

const generated = generatedFiles('write', 'make_packed.py');

/** The paths of the generated files whose names match. */
function files(context, pattern) {
  const path = generated(context);
  const names = readdirSync(path()).filter((name) => name.match(pattern));
  expect(names.length).toBeGreaterThan(0);
  return names.map(path);
}
const file = (context, name) => files(context, `^${name}$`)[0];
const columnsOf = (table) => Object.fromEntries(table.schema.names.map((name) => [name, [...table.getChild(name)]]));
const read = async (source, options) => columnsOf(await readTable(source, options));
const textOf = (table) => Object.values(columnsOf(table)).join('\n');

describe('a packed table', () => {
  test('reads as the plain one', async (context) => {
    const expected = textOf(await readTable(file(context, 'plain.csv')));
    for (const path of files(context, /^same-\w+\.(zst|bz2|zip)$/))
      expect(textOf(await readTable(path)) === expected, path).toBe(true);
    for (const path of files(context, /^same-(frames.zst|streams.bz2|deflated.zip)$/)) {
      const stream = () => new Blob([readFileSync(path)]).stream();
      expect(textOf(await readTable(stream())) === expected, path).toBe(true);
      expect(textOf(await readInBrowser(stream())) === expected, path).toBe(true);
    }
  });

  test.for(['zst', 'bz2', 'zip'])(
    'in %s is refused if it is cut off, or a bit of its data is flipped',
    async (kind) => {
      const bytes = readFileSync(inRoot(`test/cases/ordinary-files/table.csv.${kind}`));
      for (let length = 8; length < bytes.length; length++)
        await expect(readTable(bytes.subarray(0, length)), `${length}`).rejects.toMatchObject({ code: 'BAD_FILE' });
      // The recorded zstd file has no checksum.
      if (kind === 'zst') return;
      const flipped = bytes.map((byte, at) => (at === 60 ? byte ^ 1 : byte));
      await expect(readTable(flipped)).rejects.toMatchObject({ code: 'BAD_FILE' });
    },
  );

  test('is held to the checksum of a zstd frame, and of a member that is stored', async (context) => {
    // One block that is stored, and the low half of its XXH64.
    const frame = (text) => Buffer.from(`\x28\xb5\x2f\xfd\x24\x08\x41\0\0${text}\x35\xe7\xca\xce`, 'latin1');
    expect(await read(frame('a,b\n1,2\n'))).toEqual({ a: [1], b: [2] });
    await expect(readTable(frame('a,b\n1,3\n'))).rejects.toThrow('as zstd: it is cut off or damaged');
    const stored = readFileSync(file(context, 'same-stored.zip'));
    stored[stored.indexOf('7919')] = '8'.charCodeAt(0);
    await expect(readTable(stored)).rejects.toThrow('as zip: it is cut off or damaged');
  });

  test('must be the only one in its archive, and must not unpack without end', async (context) => {
    const notes = [];
    await readTable(file(context, 'same-readme.zip'), { columns: [], onNote: (note) => notes.push(note) });
    expect(notes).toEqual([expect.stringContaining('"a.csv" is read, and not "README.txt"')]);
    await expect(readTable(file(context, 'two.zip'))).rejects.toThrow('of 2 files ("train.csv", "test.csv")');
    await expect(readTable(file(context, 'none.zip'))).rejects.toThrow('no table in it');
    await expect(readTable(file(context, 'lzma.zip'))).rejects.toThrow('another compression than Deflate');
    await expect(readTable(file(context, 'twice.zip'))).rejects.toThrow('packed twice');
    await expect(readTable(file(context, 'bomb.zst'))).rejects.toMatchObject({ code: 'LIMIT' });
  });
});

describe('a workbook', () => {
  test('gives its table wherever that lies, with numbers as they are stored', async (context) => {
    for (const path of files(context, /^same-.*xlsx/)) {
      expect(await read(path), path).toEqual({
        y: [1.5, 0.3, -1e-7],
        city: ['Leeds', 'a "b", é', 'Leeds'],
        n: [3n, 2n, 2n ** 40n],
      });
    }
    expect(await read(file(context, 'one-column.xlsx'))).toEqual({ y: [1, null, 3] });
  });

  test('may have text with a decimal comma, which never changes a number cell', async (context) => {
    expect(await read(file(context, 'commas.xlsx'))).toEqual({ a: [2.5, 3.25], b: [1500, 2] });
    expect((await read(file(context, 'commas-and-numbers.xlsx'), { decimal: ',' })).b).toEqual([1.234, 2]);
  });

  test.for(['cells.xlsx', 'cells-1904.xlsx'])('%s has dates as dates, and errors as missing', async (name, context) => {
    const table = await readTable(file(context, name));
    expect(table.schema.fields.slice(0, 2).join()).toBe('day: Date32<DAY>,at: Timestamp<MILLISECOND>');
    expect(columnsOf(table)).toEqual({
      day: [Date.UTC(2024, 1, 29), null, Date.UTC(1950, 0, 1)],
      at: [Date.UTC(2024, 1, 29, 13, 14, 15), Date.UTC(2024, 2, 1), null],
      flag: [true, false, null],
      code: ['007', '010', '12'],
      ratio: [0.25, null, null],
      word: ['x', null, 'two\nlines'],
    });
    const { day } = await read(file(context, name), { types: { day: 'string' } });
    expect(day).toEqual(['2024-02-29', 'NA', '1950-01-01']);
  });

  test('keeps the text NA beside text with commas, and notes error cells', async (context) => {
    const notes = [];
    const columns = await read(file(context, 'words.xlsx'), { onNote: (note) => notes.push(note) });
    expect(columns).toEqual({ place: ['Korea, South', 'NA'], y: [1, null] });
    expect(notes).toEqual([expect.stringMatching(/"y" has 1 error cell .* "#NUM!" on line 3/)]);
  });

  test('is read from its first sheet that shows cells, or from the one that is named', async (context) => {
    const [path, notes] = [file(context, 'sheets.xlsx'), []];
    expect((await read(path, { onNote: (note) => notes.push(note) })).a).toEqual([1]);
    expect(notes).toEqual([expect.stringMatching(/^Sheet "Sales" of .* and not "2", "Costs"\. .* set sheet\.$/)]);
    const picked = await Promise.all(['costs', '2', 2, '5'].map(async (sheet) => (await read(path, { sheet })).a[0]));
    expect(picked).toEqual([3, 2, 0, 3]);
    await expect(readTable(path, { sheet: 'Cots' })).rejects.toThrow('Did you mean "Costs"?');
    await expect(readTable(path, { sheet: 6 })).rejects.toThrow('Its sheets are "Blank", "Secret"');
    await expect(readTable(path, { sheet: 'Blank' })).rejects.toThrow('sheet "Blank" is empty');
    await expect(readTable(path, { sheet: 0 })).rejects.toThrow('its position from 1');
    await expect(readTable(file(context, 'corners.xlsx'))).rejects.toMatchObject({ code: 'LIMIT' });
  });

  test("in the command takes --sheet, and an error names the sheet's row", (context) => {
    const { run } = commandSandbox();
    expect(run('encode', 'a ~ b', file(context, 'sheets.xlsx'), '--sheet', 'Costs', '--to', 'csv')).toEqual({
      status: 0,
      stdout: 'label,b\n3,3\n',
      stderr: '',
    });
    const cells = file(context, 'cells.xlsx');
    expect(run('encode', '~ ratio', cells).stderr).toMatch(/^Line 3 of sheet "Sheet1" of .*"ratio"/m);
    expect(run('encode', '~ code', cells, '--keep', 'day', '--to', 'csv').stdout).toMatch(/^day,.*\n2024-02-29,.*\n,/);
  });
});

test('a format that is not read is named, and a header that begins like one is still CSV', async (context) => {
  for (const path of files(context, /\.other$/)) {
    const [, word] = /([^\\/.]+)[^\\/]*$/.exec(path);
    await expect(readTable(readFileSync(path)), path).rejects.toThrow(new RegExp(`: it is (?!damaged).*\\b${word}\\b`));
  }
  for (const name of ['ORC', 'ORCID', 'PARENT', 'BZh9', 'Obj', 'SEQ', 'CDF'])
    expect(await read(Buffer.from(`${name},b\n1,2\n`))).toEqual({ [name]: [1], b: [2] });
});
