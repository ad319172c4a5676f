// Fuzzes compressed files, archives and workbooks. Each must be read or give an RFormulaError.
import { readFileSync } from 'node:fs';
import {
  TextReader,
  TextWriter,
  Uint8ArrayReader,
  Uint8ArrayWriter,
  ZipReader,
  ZipWriter,
} from '@zip.js/zip.js/lib/zip-core-custom.js';
import fc from 'fast-check';
import { test } from 'vitest';
import { readTable as readInBrowser } from '../../src/io.browser.js';
import { readTable } from '../../src/io.js';
import { applyEdits, edits, fuzz } from '../support/fuzz.js';
import { inRoot } from '../support/scratch.js';

const bytesOf = (name) => readFileSync(inRoot(`test/cases/ordinary-files/${name}`));
const NAMES = ['table.csv.zst', 'table.csv.bz2', 'table.csv.zip', 'table.xlsx'];
/** We cut the unreadable columns out of these ourselves. */
const WITH_OMITTED = ['unused-int128.arrow', 'unused-int128.parquet', 'unused-run-ends.arrow'];
const XML_FRAGMENTS = [
  '',
  '0',
  '99999',
  '1e308',
  '-1',
  ' s="1"',
  ' t="s"',
  ' t="e"',
  '<row>',
  '</c>',
  '"',
  '&#0;',
  '<',
];

test('packed files, and files with unreadable columns, with bytes changed', () => {
  const names = fc.noBias(fc.constantFrom(...NAMES, ...WITH_OMITTED));
  const changes = edits(fc.tuple(fc.constant(1), fc.oneof(fc.constantFrom(0, 0xff, 0x7f), fc.nat(255))));
  return fuzz(fc.tuple(names, changes, fc.boolean()), 700, ([name, own, inBrowser]) =>
    (inBrowser && name.includes('.csv') ? readInBrowser : readTable)(Uint8Array.from(applyEdits(bytesOf(name), own))),
  );
});

test('workbooks with their XML changed', async () => {
  const options = { useWebWorkers: false, level: 0 };
  const entries = await new ZipReader(
    new Uint8ArrayReader(Uint8Array.from(bytesOf('table.xlsx'))),
    options,
  ).getEntries();
  const parts = new Map();
  for (const entry of entries)
    if (!/theme|docProps/.test(entry.filename)) parts.set(entry.filename, await entry.getData(new TextWriter()));
  const paths = fc.noBias(fc.constantFrom(...parts.keys(), ...Array(6).fill('xl/worksheets/sheet1.xml')));
  const changes = edits(fc.tuple(fc.nat(2), fc.constantFrom(...XML_FRAGMENTS)));
  await fuzz(fc.tuple(paths, changes), 150, async ([changed, own]) => {
    const zip = new ZipWriter(new Uint8ArrayWriter(), options);
    for (const [path, xml] of parts)
      await zip.add(path, new TextReader(path === changed ? applyEdits(xml, own).join('') : xml));
    await readTable(await zip.close());
  });
});
