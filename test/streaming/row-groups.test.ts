// A run over Parquet frees each page and dictionary as soon as it is past them, if they are large. No later pass, and no
// column that is kept, may still depend on them.
import { join } from 'node:path';
import { RFormula } from 'rformula';
import { readTable, transformFile } from 'rformula/io';
import { expect, test } from 'vitest';
import { fileOutcome, plainOutcome } from '../support/file-outcomes.js';
import { pythonWith, runPython } from '../support/python.js';
import { scratchFolder } from '../support/scratch.js';

const [GROUPS, GROUP_ROWS] = [30, 9000];
const textOf = (row) => `a-rather-long-level-${(row * 7) % 20_011}`;

/** Every row group has dictionaries of its own, of 200 kB. `c` is a categorical column with the texts of `s`. */
const WRITE = `
import sys, pyarrow as pa, pyarrow.parquet as pq
path, codec, groups, rows = sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
def group(first):
    texts = pa.array([f"a-rather-long-level-{row * 7 % 20011}" for row in range(first, first + rows)])
    return pa.table({"x": [row + 0.5 for row in range(first, first + rows)], "s": texts, "c": texts.dictionary_encode()})
with pq.ParquetWriter(path, group(0).schema, compression=codec) as writer:
    for at in range(groups):
        writer.write_table(group(at * rows))
`;

test.for([
  ['snappy', 1],
  ['zstd', 3],
  ['gzip', 2],
])('many row groups with large dictionaries in %s, on %i threads', async ([codec, threads], context) => {
  const input = join(scratchFolder(), 'in.parquet');
  runPython(pythonWith(context, 'pyarrow'), ['-c', WRITE, input, codec, String(GROUPS), String(GROUP_ROWS)]);
  const formula = new RFormula('~ x + s + c');
  const expected = await plainOutcome(formula, input);
  expect(expected.numRows).toBe(GROUPS * GROUP_ROWS);
  expect(await fileOutcome(formula, input, `${input}.arrow`, { threads })).toEqual(expected);

  const output = `${input}.out.parquet`;
  await transformFile(formula, input, output, { threads, keep: ['s', 'c'] });
  const kept = await readTable(output, { columns: ['s', 'c'] });
  expect(kept.numRows).toBe(GROUPS * GROUP_ROWS);
  for (const name of ['s', 'c'])
    expect([...kept.getChild(name)].findIndex((text, row) => text !== textOf(row))).toBe(-1);
});
