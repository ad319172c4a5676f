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
