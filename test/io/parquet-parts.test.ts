// Compares the part readers with `readTable`, which leaves all decoding to parquet-wasm ("the library") and Arrow JS.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RFormula } from '../../src/index.js';
import { readTable, transformFile } from '../../src/io.js';
import { commandSandbox } from '../support/command.js';
import {
  checkParts,
  columnsOf,
  expectSameCells,
  generatedFiles,
  openWithExpected,
  splitParts,
  withReaders,
} from '../support/parts.js';
import { scratchFolder } from '../support/scratch.js';

const filesFor = generatedFiles('parts');

const FLAT = [
  ...['none', 'snappy', 'gzip', 'zstd'].flatMap((codec) => [`pyarrow-${codec}-v1`, `pyarrow-${codec}-v2`]),
  ...['default', 'plain', 'groups'].map((layout) => `pyarrow-${layout}`),
  ...['uncompressed', 'snappy', 'gzip', 'zstd'].flatMap((codec) => [`polars-${codec}`, `duckdb-${codec}`]),
].map((name) => `${name}.parquet`);
const ARROW = ['none', 'lz4', 'zstd'].flatMap((codec) => [`pyarrow-${codec}.arrow`, `polars-${codec}.arrow`]);

/** The parts in an awkward order: with gaps, with one repeated, and with steps backward. */
const scattered = (parts) => [1, 3, 4, 4, 0, parts.length - 1, 2].map((at) => parts[at]);

test.for([...FLAT, ...ARROW])('%s is read in any order without the library', async (name, context) => {
  const file = await openWithExpected(filesFor(context)(name));
  const order = [...file.parts, ...scattered(splitParts(file.parts, 192))];
  expect(await checkParts(file, order, file.fields)).toBe(0);
});

test.for([
  ['mixed', /^other_(?!time|date)/],
  ['brotli', /./],
  ['lz4', /./],
  ['encodings', /^(int64|float64|string|large_string)_some/],
  ['duckdb-v2', /^(int64|float64)/],
])('in %s.parquet the library reads only the columns %s', async ([name, others], context) => {
  const file = await openWithExpected(filesFor(context)(`${name}.parquet`));
  const byLibrary = [];
  for (const field of file.fields) if ((await checkParts(file, file.parts, [field])) > 0) byLibrary.push(field.name);
  expect(byLibrary).toEqual(file.fields.map((field) => field.name).filter((column) => others.test(column)));
  await checkParts(file, scattered(splitParts(file.parts, 192)), file.fields);
});

test.for(['large-group', 'large-pages'])('%s.parquet is cut into parts, which threads share', async (name, context) => {
  const file = await openWithExpected(filesFor(context)(`${name}.parquet`));
  expect(file.parts.map(({ group }) => group)).toEqual([0, 0, 0]);
  const [first, second, third] = file.parts;
  expect(await checkParts(file, [first, third, second], file.fields)).toBe(0);
});

test.for([
  'pyarrow-snappy-v1.parquet',
  'pyarrow-groups.parquet',
  'polars-zstd.parquet',
  'mixed.parquet',
  'polars-lz4.arrow',
])('what two threads spill of %s, a third reads back', async (name, context) => {
  const { fields, parts, expectPart } = await openWithExpected(filesFor(context)(name));
  await withReaders(async (newReader) => {
    const readers = [newReader(), newReader(), newReader()];
    const spilledParts = [];
    for (const [at, part] of splitParts(parts, 320).entries()) {
      const read = await readers[at % 2].readAndSpill(part, fields);
      expectPart(part, fields, read);
      spilledParts.unshift({ ...part, spilled: read.spilled });
    }
    for (const part of spilledParts) {
      expect([...part.spilled.keys()]).toEqual(expect.arrayContaining(['int64_some', 'string_some', 'few_some']));
      expectPart(part, fields, await readers[2].read(part, fields));
    }
  });
});

// The formula's strings are counted at fit, so the output copies them from the spill. It copies the other kept columns
// from their pages.
const FORMULA = '~ few_some + category_some + string_view_some + int8_some';

test.for(['pyarrow-zstd-v2', 'pyarrow-default', 'polars-snappy', 'duckdb-snappy', 'mixed'])(
  'the columns of %s.parquet are kept as when the library decodes them',
  async (name, context) => {
    const [path, folder] = [filesFor(context)(`${name}.parquet`), scratchFolder()];
    const table = await readTable(path);
    const write = async (input, output, keep) => {
      const formula = new RFormula({ formula: output.endsWith('csv') ? '~ few_some' : FORMULA, handleInvalid: 'keep' });
      await transformFile(formula, input, join(folder, output), { keep, threads: 1 });
      return join(folder, output);
    };
    // Bytes in memory have no parts. The library gives no string views that could be written again.
    const [bytes, { names }] = [readFileSync(path), table.schema];
    const plainNames = names.filter((column) => !column.startsWith('string_view'));
    // Keeping a signaling NaN of 32 bits makes it quiet, whichever reader gave it.
    const expected = [...columnsOf(table)].filter(([column]) => !column.startsWith('float32'));
    for (const format of ['parquet', 'arrow']) {
      const fast = await readTable(await write(path, `fast.${format}`, names));
      const plain = await readTable(await write(bytes, `plain.${format}`, plainNames));
      expect(fast.select(plain.schema.names).schema.fields.map(String)).toEqual(plain.schema.fields.map(String));
      const actual = columnsOf(fast);
      for (const [column, cells] of [...expected, ...columnsOf(plain)])
        expectSameCells(actual.get(column), cells, `${column} in ${format}`);
    }
    const inText = names.filter((column) => !/bytes|list|struct/.test(column));
    const linesOf = async (input, output) => readFileSync(await write(input, output, inText), 'utf8').split('\n');
    expectSameCells(await linesOf(path, 'fast.csv'), await linesOf(bytes, 'plain.csv'), 'CSV');
  },
);

test('the command keeps the columns of a large group on three threads', async (context) => {
  const input = filesFor(context)('large-group.parquet');
  const { run, path } = commandSandbox();
  const flags = ['--keep', 'x,wide_codes,s,b', '--threads', '3', '--handle-invalid', 'keep', '-o', 'out.parquet'];
  expect(run('encode', '~ wide_codes', input, ...flags).status).toBe(0);
  const actual = columnsOf(await readTable(path('out.parquet'), { columns: ['x', 'wide_codes', 's', 'b'] }));
  for (const [name, cells] of columnsOf(await readTable(input))) expectSameCells(actual.get(name), cells, name);
});
