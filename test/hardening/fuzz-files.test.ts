// Fuzzes `readTable` with damaged and generated files. Each must be read or give an RFormulaError.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RFormula } from '../../src/index.js';
import { readTable } from '../../src/io.js';
import { applyEdits, edits, fuzz } from '../support/fuzz.js';
import { inRoot } from '../support/scratch.js';

const bytesOf = (name) => readFileSync(inRoot(`test/cases/files/${name}`));

/**
 * Files whose format marks their end, so that any truncation is an error. By contrast, CSV that is cut between two
 * lines is still valid.
 */
const DETECT_TRUNCATION = ['pandas.parquet', 'plain.arrow', 'zstd.feather', 'pandas.csv.gz', 'records.json'];
const OTHER_FILES = [
  'polars.parquet',
  'decimal-gzip-row-groups.parquet',
  'lz4.feather',
  'utf8-view.arrow',
  'dictionary-replaced.arrows',
  'excel-german.csv',
  'excel-unicode.txt',
  'missing-keys.jsonl',
];

const CELLS = [
  '1',
  '-2.5',
  '1,5',
  '1.234,5',
  '1e999',
  '007',
  'NA',
  '',
  'TRUE',
  'a',
  'é',
  '"a,""b"""',
  '2024-01-31',
  ' 3 ',
  '9007199254740993',
];
const SYNTAX_FRAGMENTS = [...',;\t|"\'\r\n\0 :#{}[]\\-.e\ufeff', 'sep=;\n', '\r\n', '4294967296', 'qid:1', 'null'];

async function attempt(bytes, options) {
  const table = await readTable(bytes, options);
  new RFormula({ formula: '~ .', handleInvalid: 'keep' }).fit(table).encode(table, { layout: 'csr' });
}

const lines = (line) => fc.array(line, { minLength: 1, maxLength: 6 }).map((all) => all.join('\n'));
const garbled = (texts) =>
  fc
    .tuple(texts, edits(fc.tuple(fc.nat(2), fc.constantFrom('', ...SYNTAX_FRAGMENTS))))
    .map((pair) => applyEdits(...pair).join(''));

test('files with bytes changed', async () => {
  const byte = fc.oneof(fc.constantFrom(0, 0xff, 0x7f), fc.nat(255));
  const names = fc.noBias(fc.constantFrom(...DETECT_TRUNCATION, ...OTHER_FILES));
  await fuzz(fc.tuple(names, edits(fc.tuple(fc.constant(1), byte))), 2000, ([name, changes]) =>
    attempt(Uint8Array.from(applyEdits(bytesOf(name), changes))),
  );
  for (const name of [...DETECT_TRUNCATION, ...OTHER_FILES]) expect((await readTable(bytesOf(name))).numRows).toBe(21);
});

test('a list of no type in Arrow, and a Parquet column that decodes to nothing, are refused', async () => {
  const folder = inRoot('test/cases/spark-models/pipeline-logistic/model/stages');
  const part = readdirSync(folder, { recursive: true }).find((name) => /2_RFormula.*parquet$/.test(name));
  for (const [bytes, changes] of [
    [
      bytesOf('lz4.feather'),
      [
        [610872564, [1, 8]],
        [49209285, [1, 0]],
      ],
    ],
    [readFileSync(join(folder, part)), [[653587791, [1, 17]]]],
  ])
    await expect(readTable(Uint8Array.from(applyEdits(bytes, changes)))).rejects.toMatchObject({ code: 'BAD_FILE' });
});

test('generated CSV', () => {
  const tables = fc.tuple(fc.constantFrom(...',;\t|'), fc.integer({ min: 1, max: 4 })).chain(([mark, width]) => {
    const cells = fc.array(fc.constantFrom(...CELLS), { minLength: width, maxLength: width });
    return lines(cells.map((row) => row.join(mark))).map(
      (body) => `${[...'wxyz'].slice(0, width).join(mark)}\n${body}`,
    );
  });
  return fuzz(
    fc.tuple(garbled(tables), fc.constantFrom('utf8', 'latin1', 'utf16le'), fc.boolean()),
    1000,
    ([text, encoding, isStream]) => {
      const blob = new Blob([Buffer.from(text, encoding)]);
      return attempt(isStream ? blob.stream() : blob);
    },
  );
});

test('generated libsvm', () => {
  const line = fc
    .subarray([1, 2, 9, 70_000, 2 ** 31 - 1])
    .map((indices) => ['1', ...indices.map((at) => `${at}:0.5`)].join(' '));
  return fuzz(fc.tuple(garbled(lines(line)), fc.constantFrom(undefined, 'libsvm')), 1000, ([text, format]) =>
    attempt(Buffer.from(text), { format }),
  );
});

test('generated JSON', () => {
  const line = fc
    .dictionary(fc.constantFrom('a', 'b', '__proto__'), fc.jsonValue({ maxDepth: 2 }))
    .map((row) => JSON.stringify(row));
  const texts = fc.oneof(
    lines(line),
    fc.array(line).map((rows) => `[${rows}]`),
  );
  return fuzz(fc.oneof(texts, garbled(texts)), 1000, (text) => attempt(Buffer.from(text)));
});

test.each(DETECT_TRUNCATION)('%s cut off is refused', async (name) => {
  const bytes = bytesOf(name);
  for (let length = 0; length < bytes.length - 2; length += 13)
    await expect(readTable(bytes.subarray(0, length)), `${length} bytes`).rejects.toMatchObject({ code: 'BAD_FILE' });
});
