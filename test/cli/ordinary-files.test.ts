// Runs the command on small files as pandas, polars, Spark, R and spreadsheets save them.
import { expect, test } from 'vitest';
import { readJson } from '../support/cases.js';
import { commandSandbox } from '../support/command.js';
import { inRoot } from '../support/scratch.js';

for (const { args, stdout, note, refusal } of readJson('ordinary-files/cases.json')) {
  const input = args[2];
  test(input, () => {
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
