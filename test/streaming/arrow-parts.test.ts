// Tests `transformFile` on Arrow files, which it reads in parts, against reading them whole.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as arrow from 'apache-arrow';
import { RFormula } from 'rformula';
import { readTable, transformFile } from 'rformula/io';
import { expect, test } from 'vitest';
import { fileOutcome, plainOutcome } from '../support/file-outcomes.js';
import { pythonWith, runPython } from '../support/python.js';
import { scratchFolder } from '../support/scratch.js';
import { chunkOf, dictionaryOf, tableOf } from '../support/tables.js';

const FORMULA = new RFormula('y ~ .').setHandleInvalid('skip');

async function expectPlainOutcome(path) {
  const expected = await plainOutcome(FORMULA, path);
  expect(expected.message).toBeUndefined();
  expect(await fileOutcome(FORMULA, path, `${path}.arrow`, { threads: 2 })).toEqual(expected);
}

test('one large batch is read in parts, whatever the widths of its dictionaries', async () => {
  const length = 200_003;
  const coded = (entries, type, indices) =>
    arrow.makeData({
      type: dictionaryOf(type, indices),
      length,
      data: indices.ArrayType.from({ length }, (_, row) => Math.floor(row / 7) % entries.length),
      dictionary: arrow.makeVector(chunkOf(entries, type)),
    });
  const cells = (cellAt) => Array.from({ length }, (_, row) => (row % 101 === 0 ? null : cellAt(row)));
  const table = tableOf({
    y: chunkOf(cells(Math.sqrt), new arrow.Float64()),
    words: coded(['a', 'b', 'c'], new arrow.Utf8(), new arrow.Int32()),
    narrow: coded([0.5, 1.5, 2.5], new arrow.Float64(), new arrow.Int8()),
    wide: coded([4, 5, 6], new arrow.Int8(), new arrow.Uint16()),
    large: chunkOf(
      cells((row) => `s${row % 5}`),
      new arrow.LargeUtf8(),
    ),
    flag: chunkOf(
      cells((row) => row % 3 === 0),
      new arrow.Bool(),
    ),
  });
  const path = join(scratchFolder(), 'in.arrow');
  writeFileSync(path, arrow.tableToIPC(table, 'file'));
  await expectPlainOutcome(path);
});

const WRITE_COMPRESSED = `
import sys, numpy as np, pyarrow as pa
rows = np.arange(70_000)
words = pa.array(np.array(['a', 'longer than twelve bytes', 'c'])[rows % 3], mask=rows % 97 == 0)
vectors = pa.FixedSizeListArray.from_arrays(np.repeat(rows % 4, 2).astype('f4'), 2)
table = pa.table(dict(y=rows % 2, x=rows / 8, coded=words.dictionary_encode(), views=words.cast(pa.string_view()), v=vectors))
with pa.ipc.new_file(sys.argv[1], table.schema, options=pa.ipc.IpcWriteOptions(compression=sys.argv[2])) as file:
    file.write_table(table, max_chunksize=33_333)
`;

test.for(['lz4', 'zstd'])('a file that pyarrow compressed with %s', async (codec, context) => {
  const path = join(scratchFolder(), 'in.arrow');
  runPython(pythonWith(context, 'pyarrow', 'numpy'), ['-c', WRITE_COMPRESSED, path, codec]);
  await expectPlainOutcome(path);
});

test('a kept dictionary of numbers stays numbers', async () => {
  const type = new arrow.Float64();
  const dictionary = arrow.makeVector(chunkOf([0.5, 1.5], type));
  const dose = arrow.makeData({ type: dictionaryOf(type, new arrow.Int8()), data: Int8Array.of(1, 0, 1), dictionary });
  const [input, output] = ['in.arrow', 'out.parquet'].map((name) => join(scratchFolder(), name));
  writeFileSync(input, arrow.tableToIPC(tableOf({ x: chunkOf([1, 2, 3], type), dose }), 'file'));
  await transformFile(new RFormula('~ x'), input, output, { keep: ['dose'] });
  expect([...(await readTable(output)).getChild('dose')]).toEqual([1.5, 0.5, 1.5]);
});
