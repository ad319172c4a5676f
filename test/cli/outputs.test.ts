// Tests the files that the command writes: other tools can read them, and a failed run leaves the old file in sandbox.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, test, vi } from 'vitest';
import { RFormula } from '../../src/index.js';
import { COMMAND, commandSandbox } from '../support/command.js';
import { pythonWith, runPython } from '../support/python.js';
import { seededRandom } from '../support/random.js';
import { FLIGHTS, inRoot } from '../support/scratch.js';

test('pyarrow, pandas, NumPy, SciPy and scikit-learn read back every number', (context) => {
  const python = pythonWith(context, 'pyarrow', 'pandas', 'numpy', 'scipy', 'sklearn');
  const random = seededRandom(5);
  const number = () => (random() - 0.5) * 10 ** Math.floor(600 * random() - 300);
  // Enough for several batches in each format.
  const rows = Array.from({ length: 30_000 }, (_, row) => ({
    id: `0${row}é`,
    y: number(),
    s: `level "${row % 40}", ü`,
    x: row % 5 === 0 ? 0 : number(),
  }));
  const model = new RFormula('y ~ s + x').fit(rows);
  const { values, label, numCols } = model.encode(rows);
  const expected = {
    id: rows.map(({ id }) => id),
    label: [...label],
    features: rows.map((_, row) => [...values.subarray(row * numCols, (row + 1) * numCols)]),
    names: model.featureNames,
    width: numCols,
  };
  const { run, folder } = commandSandbox({ 'in.json': JSON.stringify(rows) });
  const write = (name, ...flags) => expect(run('encode', 'y ~ s + x', 'in.json', '-o', name, ...flags).status).toBe(0);
  for (const name of ['out.libsvm', 'out.npy', 'out.npz']) write(name);
  for (const name of ['out.csv', 'out.tsv.gz']) write(name, '--keep', 'id');
  for (const layout of ['dense', 'sparse'])
    for (const format of ['jsonl', 'parquet', 'arrow', 'arrows'])
      write(`${layout}.${format}`, '--keep', 'id', '--vectors', layout);
  const results = Object.entries(JSON.parse(runPython(python, [inRoot('test/cli/read_back.py')], { cwd: folder })));
  const differing = results.flatMap(([name, result]) =>
    Object.keys(result)
      .filter((key) => JSON.stringify(result[key]) !== JSON.stringify(expected[key]))
      .map((key) => `${key} of ${name}`),
  );
  expect([results.length, differing]).toEqual([13, []]);
});

test('text that a spreadsheet would run stays text, and negative numbers stay numbers', () => {
  const { run } = commandSandbox({ 'in.csv': 'id,=x\n=1+1,-1\n@SUM(A1),2\nplain,3\n' });
  expect(run('encode', '~ `=x`', 'in.csv', '--keep', 'id', '--to', 'csv').stdout).toBe(
    "id,'=x\n'=1+1,-1\n'@SUM(A1),2\nplain,3\n",
  );
});

describe('the old file stays, with no partial one beside it,', () => {
  const ENCODE_FLIGHTS = [COMMAND, 'encode', 'delay ~ origin', FLIGHTS, '-o', 'out.csv', '--overwrite'];
  const expectUntouched = ({ list, read }) =>
    expect([list().filter((name) => name !== 'in.csv'), read('out.csv')]).toEqual([['out.csv'], 'old']);

  test('without --overwrite, and after an error in the data', () => {
    const sandbox = commandSandbox({ 'out.csv': 'old', 'in.csv': `y,x\n${'1,2\n'.repeat(2_000_000)}3,\n` });
    expect(sandbox.run('encode', '~ y', 'in.csv', '-o', 'out.csv').stderr).toMatch(/already exists.* add --overwrite/);
    expect(sandbox.run('encode', 'y ~ x', 'in.csv', '-o', 'out.csv', '--overwrite').stderr).toMatch(/^Line 2,000,002/);
    expectUntouched(sandbox);
  });

  test.skipIf(process.platform === 'win32')('when the file reaches a size limit', () => {
    const sandbox = commandSandbox({ 'out.csv': 'old' });
    const args = ['-c', 'ulimit -f 64; exec "$@"', 'sh', process.execPath, ...ENCODE_FLIGHTS];
    const { status, stderr } = spawnSync('sh', args, { cwd: sandbox.folder, encoding: 'utf8' });
    expect([status, stderr]).toEqual([1, 'Cannot write "out.csv": the file would be too large.\n']);
    expectUntouched(sandbox);
  });

  test.skipIf(process.platform === 'win32')('after Ctrl-C', async () => {
    const sandbox = commandSandbox({ 'out.csv': 'old' });
    const child = spawn(process.execPath, ENCODE_FLIGHTS, { cwd: sandbox.folder });
    await vi.waitUntil(() => sandbox.list().length > 1, { timeout: 60_000, interval: 10 });
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    expectUntouched(sandbox);
  });
});

test('a pipe that closes ends the command quietly', async () => {
  const child = spawn(process.execPath, [COMMAND, 'encode', 'delay ~ origin', FLIGHTS, '--to', 'csv']);
  let stderr = '';
  child.stderr.on('data', (text) => {
    stderr += text;
  });
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect([await once(child, 'close'), stderr]).toEqual([[0, null], '']);
});
