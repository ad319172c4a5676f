// One table, saved by many programs in many formats and spellings, must always be read as the same table.
import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { RFormula } from '../../src/index.js';
import { readTable } from '../../src/io.js';
import { readJson } from '../support/cases.js';
import { commandSandbox } from '../support/command.js';
import { inRoot } from '../support/scratch.js';

const EXPECTED = readJson('files/expected.json');
const NAMES = EXPECTED.map(({ name }) => name);
const COLUMNS = Object.fromEntries(EXPECTED.map(({ name, values }) => [name, values]));
const ROWS = COLUMNS.y.map((_, row) => Object.fromEntries(NAMES.map((name) => [name, COLUMNS[name][row]])));
const FILES = readdirSync(inRoot('test/cases/files')).filter((name) => name !== 'expected.json');
const pathOf = (name) => inRoot(`test/cases/files/${name}`);

/** The data's matrix under `keep`. It reflects every cell, and does not depend on the Arrow types. */
function encoded(data) {
  const model = new RFormula({ formula: 'y ~ .', handleInvalid: 'keep' }).fit(data);
  const { values, label } = model.encode(data);
  return { names: model.featureNames, values, label };
}

describe.each(FILES)('%s', (name) => {
  test('is read as the table, from a path and from a stream', async () => {
    for (const source of [pathOf(name), new Blob([readFileSync(pathOf(name))]).stream()]) {
      const table = await readTable(source);
      expect(table.schema.names).toEqual(NAMES);
      expect(encoded(table)).toEqual(encoded(COLUMNS));
    }
  });

  test('is printed the same by the command', () => {
    const { names, values, label } = encoded(COLUMNS);
    const lines = [...label].map((y, row) => [y, ...values.subarray(row * names.length, (row + 1) * names.length)]);
    const header = ['label', ...names].map((text) => (text.includes(',') ? `"${text}"` : text));
    const { status, stdout } = commandSandbox().run(
      'encode',
      'y ~ .',
      pathOf(name),
      '--handle-invalid',
      'keep',
      '--to',
      'csv',
    );
    expect([status, stdout]).toEqual([0, `${[header, ...lines].join('\n')}\n`]);
  });
});

/** The table as CSV. `between` is the delimiter, and `number`, `flag`, `text` and `name` format each kind of cell. */
function csv({ between = ',', end = '\n', missing = '', number = String, flag = String, text, name = String } = {}) {
  const quoted = (cell) => (cell.includes(between) ? `"${cell}"` : cell);
  const spell = { number: (cell) => quoted(number(cell)), boolean: flag, string: text ?? quoted };
  const cellOf = (cell) => (cell === null ? '' : spell[typeof cell](cell));
  const lines = ROWS.map((row) =>
    NAMES.map((key) => (row[key] === null && (key !== 'city' || text) ? missing : cellOf(row[key]))).join(between),
  );
  return [NAMES.map(name).join(between), ...lines].join(end) + end;
}

const inLocale = (locale) => (number) => number.toLocaleString(locale);
const jsonLines = (rows, end = '\n') => rows.map((row) => JSON.stringify(row)).join(end);
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

const SPELLINGS = {
  'a byte-order mark': `\ufeff${csv()}`,
  'UTF-16': utf16(csv({ between: '\t', end: '\r\n' })),
  'UTF-16, big-endian': utf16(csv()).swap16(),
  'UTF-16 with no mark': Buffer.from(csv(), 'utf16le'),
  'Windows-1252': Buffer.from(csv(), 'latin1'),
  'returns as line ends': csv({ end: '\r' }),
  'no last line end': csv().trimEnd(),
  'a sep line': `sep=|\r\n${csv({ between: '|' })}`,
  'German numbers': csv({ between: ';', number: inLocale('de') }),
  'French numbers': csv({ between: ';', number: inLocale('fr') }),
  'Swiss numbers': csv({ between: ';', number: inLocale('de-CH') }),
  'English thousands in quotes': csv({ number: inLocale('en') }),
  'decimal commas in quotes': csv({ number: (number) => String(number).replace('.', ',') }),
  exponents: csv({ number: (number) => number.toExponential().toUpperCase() }),
  'spaces around cells and names': csv({ between: ' ; ', name: (name) => ` ${name} ` }),
  'a title': `Sales report\nMade on 2024-03-01\n\n${csv()}`,
  'empty rows': csv().replaceAll(/\n(?=1)/g, '\n\n,,,,\n'),
  'a delimiter after each row': csv({ end: ',\n' }),
  'TRUE and #N/A': csv({ flag: (flag) => String(flag).toUpperCase(), missing: '#N/A' }),
  'True and null': csv({ flag: (flag) => (flag ? 'True' : 'False'), missing: 'null' }),
  "R's quotes and NA": csv({ text: (text) => `"${text}"`, name: (name) => `"${name}"`, missing: 'NA' }),
  'gzip in two members': Buffer.concat([gzipSync(csv().slice(0, 99)), gzipSync(csv().slice(99))]),
  'indented JSON in UTF-16': utf16(JSON.stringify(ROWS, null, 2)),
  'JSON under a key': JSON.stringify({ count: ROWS.length, rows: ROWS }),
  'JSON by column': JSON.stringify(COLUMNS),
  "JSON in pandas' split form": JSON.stringify({ columns: NAMES, data: ROWS.map(Object.values) }),
  'JSON Lines with a mark and empty lines': `\ufeff${jsonLines(ROWS, '\r\n\r\n')}`,
  'JSON Lines in Windows-1252': Buffer.from(jsonLines(ROWS), 'latin1'),
  'JSON Lines in gzip': gzipSync(jsonLines(ROWS)),
};

test.each(Object.entries(SPELLINGS))('text with %s is read as the table', async (_, content) => {
  const table = await readTable(Buffer.from(content));
  expect(Object.fromEntries(table.schema.names.map((name) => [name, [...table.getChild(name)]]))).toEqual(COLUMNS);
});

test.each([
  ['movies.json', '`IMDB Rating` ~ . - Title', 3201, 'Release Date'],
  ['birdstrikes.csv', '`Cost Total $` ~ .', 10_000, 'Flight Date'],
  ['penguins.json', 'Species ~ .', 344, undefined],
])('%s works as it is', (name, formula, rows, dates) => {
  const path = inRoot(`node_modules/vega-datasets/data/${name}`);
  const { status, stdout, stderr } = commandSandbox().run(
    'encode',
    formula,
    path,
    '--handle-invalid',
    'keep',
    '--to',
    'jsonl',
  );
  expect([status, stdout.trim().split('\n').length]).toEqual([0, rows]);
  expect(/Column "(.*)" holds dates/.exec(stderr)?.[1]).toBe(dates);
});
