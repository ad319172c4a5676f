// Tests `rformula encode`, and what all commands share: help, exit codes, error messages and threads.
import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { commandSandbox } from '../support/command.js';
import { FLIGHTS } from '../support/scratch.js';

const withSmallFile = () =>
  commandSandbox({
    'small.arrow': arrow.tableToIPC(arrow.tableFromArrays({ y: [1, 2, 3], s: ['\x1b[2J', 'b', null], x: [0.5, 1, 2] })),
  });

test('encodes the flights', () => {
  const { status, stdout } = commandSandbox().run('encode', 'delay ~ distance * origin + destination', FLIGHTS);
  expect(status).toBe(0);
  expect(stdout).toContain('distance=2176  origin_LAS=1  distance:origin_LAS=2176  destination_PHL=1');
  expect(stdout).toMatch(
    /rows +3,000,000\nfeatures +685\nstored values +11,999,978\nreading +[\d.]+ s\nencoding +[\d.]+ s\n$/,
  );
});

test('takes params as flags, counts skipped rows, and prints escapes as text', () => {
  const { stdout, stderr } = withSmallFile().run('encode', 'y ~ . - X', 'small.arrow', '--handle-invalid', 'skip');
  expect(stdout).toContain('|label|s_\\u001b[2J|');
  expect(stdout).toMatch(/rows +2\nrows skipped +1\n/);
  expect(stderr).toBe('Skipped 1 of 3 rows: 1 for no value in "s".\n');
});

test('an error names the file and the row or line, exits with 1, and has no stack trace', () => {
  expect(withSmallFile().run('encode', 'y ~ s', 'small.arrow')).toEqual({
    status: 1,
    stdout: '',
    stderr:
      'Row 2 of "small.arrow": column "s" has no value.\nSet --handle-invalid to "keep" to encode it as unknown, or to "skip" to drop such rows.\n',
  });
  const { run } = commandSandbox({ 'a.csv': 'y,x\n1,2\n', 'b.csv': 'y,x\n\n1,2\n3,\n' });
  expect(run('encode', 'y ~ x', 'a.csv', 'b.csv').stderr).toMatch(/^Line 4 of "b.csv": column "x"/);
});

test('wrong usage exits with 2', () => {
  const { run } = withSmallFile();
  const wrong = [
    [],
    ['encode', 'y ~ x'],
    ['encode', 'y ~ x', 'f', '--handle-invalid', 'no'],
    ['encode', 'y ~ x', 'small.arrow', '-o', 'out.xlsx'],
    ['encode', 'y ~ x', 'small.arrow', '-o', 'out.npy', '--keep', 's'],
  ];
  expect(wrong.map((args) => run(...args).status)).toEqual(wrong.map(() => 2));
});

test('each command has help with examples', () => {
  const { run } = commandSandbox();
  const commands = [...run('--help').stdout.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
  expect(commands).toContain('predict');
  for (const name of commands) expect(run(name, '--help').stdout).toMatch(new RegExp(`Examples:\n.*rformula ${name}`));
  expect(run('--version').stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

test('standard input is read twice where fitting needs that', () => {
  const { stdout } = commandSandbox().runWith({ input: 'y,s\n1,a\n2,b\n3,b\n' }, 'encode', 'y ~ s', '-', '--to', 'csv');
  expect(stdout).toBe('label,s_b\n1,0\n2,1\n3,1\n');
});

test('threads change no byte of the output, and no count', () => {
  const lines = Array.from(
    { length: 400_000 },
    (_, row) => `${row},${row % 7},${row % 999 ? row / 8 : ''},k${row % 13}`,
  );
  const { run } = commandSandbox({ 'in.csv': `id,y,x,s\n${lines.join('\n')}` });
  run('encode', 'y ~ x', 'in.csv', '--keep', 'id,s,y,x', '--handle-invalid', 'keep', '-o', 'in.parquet');
  const flags = [
    '--keep',
    'id',
    '--handle-invalid',
    'skip',
    '--to',
    'jsonl',
    '--vectors',
    'sparse',
    '--label-col',
    'l',
    '--features-col',
    'f',
  ];
  const results = ['in.csv', 'in.parquet'].flatMap((file) =>
    ['1', '3'].map((threads) => run('encode', 'y ~ x * s', file, ...flags, '--threads', threads)),
  );
  expect(results[0].stderr).toBe('Skipped 401 of 400,000 rows: 401 for no value in "x".\n');
  expect(results.map(({ stdout, stderr }) => stdout === results[0].stdout && stderr === results[0].stderr)).toEqual([
    true,
    true,
    true,
    true,
  ]);
});
