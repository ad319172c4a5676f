// Runs the command on small files as pandas, polars, Spark, R and spreadsheets save them.
import { expect, test } from 'vitest';
import { readJson } from '../support/cases.js';
import { commandSandbox } from '../support/command.js';
import { inRoot } from '../support/scratch.js';

/** The inputs whose cases do not pass yet. */
const PENDING = [
  // Binary formats.
  'spark-int96.parquet',
  'flipped-bit.parquet',
  'number-categories.feather',
  'unused-int128.parquet',
  'unused-int128.arrow',
  'unused-run-ends.arrow',
  // Text and folders.
  'version-ids.csv',
  'pandas-shuffled-index.json',
  'error-cell.csv',
  'label-with-a-word.csv',
  'label-currency.csv',
  'label-in-quotes.json',
  'list-in-a-cell.csv',
  'pandas-table.json',
  'pandas-by-index.json',
  'pandas-multiindex.csv',
  'pandas-period.parquet',
  'total-row.csv',
  'footnote.csv',
  'short-rows.csv',
  'r-write-table.txt',
  'parts-text-types',
  'parts-number-types',
  'parts-null-column',
  'parts-lacking-column',
  'by-dose',
  'by-month',
  'half-copied',
];

for (const { args, stdout, note, refusal } of readJson('ordinary-files/cases.json')) {
  const input = args[2];
  test.skipIf(PENDING.includes(input))(input, () => {
    const result = commandSandbox().runWith({ cwd: inRoot('test/cases/ordinary-files') }, ...args);
    if (stdout === undefined || (refusal !== undefined && result.status !== 0)) {
      expect(result.status).toBe(1);
      expect(result.stderr).toMatch(new RegExp(refusal));
      return;
    }
    expect(result, result.stderr).toMatchObject({ status: 0, stdout });
    if (note !== undefined) expect(result.stderr).toMatch(new RegExp(note));
  });
}
