// Tests where output goes: through the shell's redirections, through links, and into gzip.
import { spawnSync } from 'node:child_process';
import { lstatSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { COMMAND, commandSandbox } from '../support/command.js';

const FILES = { 'in.csv': 'y,x\n1,2\n3,4\n', log: 'earlier\n' };
const ENCODED = 'label,x\n1,2\n3,4\n';

describe.skipIf(process.platform === 'win32')('in a shell', () => {
  const shell = (cwd, script) =>
    spawnSync('sh', ['-c', `rformula() { "$0" '${COMMAND}' "$@"; }; ${script}`, process.execPath], {
      cwd,
      encoding: 'utf8',
    });

  test.for(['encode "y ~ x" in.csv --to csv', 'fit "y ~ x" in.csv -o -'])('%s fails if > file fills up', (args) => {
    const levels = Array.from({ length: 60 }, (_, row) => `${row},level number ${row}\n`);
    const { folder } = commandSandbox({ 'in.csv': `y,x\n${levels.join('')}` });
    // Under a limit on the size of files, as on a full disk, the last write stores only some of its bytes.
    const limit = args.startsWith('fit') ? 1 : 4;
    const { status, stderr } = shell(folder, `trap '' XFSZ; ulimit -f ${limit}; rformula ${args} > out`);
    expect([status, stderr]).toEqual([1, expect.stringContaining('Cannot write "standard output"')]);
  });

  test.for(['/dev/stdout --overwrite', '/dev/stdout', '/dev/fd/1', 'link'])('-o %s appends under >>', (output) => {
    const { folder, path, read } = commandSandbox(FILES);
    symlinkSync('/dev/stdout', path('link'));
    shell(folder, `{ rformula encode "y ~ x" in.csv --to csv -o ${output}; echo later; } >> log`);
    expect(read('log')).toBe(`earlier\n${ENCODED}later\n`);
  });

  test('a model sent to /dev/stdout goes on where the shell had got to', () => {
    const { folder, read } = commandSandbox(FILES);
    shell(folder, '{ echo first; rformula fit "y ~ x" in.csv -o /dev/stdout --overwrite; echo last; } > log');
    expect(read('log')).toMatch(/^first\n\{"format":"rformula".*\}\nlast\n$/);
  });

  test('a link to a file that does not exist yet stays a link', () => {
    const { path, read, run } = commandSandbox(FILES);
    mkdirSync(path('real'));
    for (const name of ['a.csv', 'b.csv', 'model.json', 'spark']) symlinkSync(`real/${name}`, path(name));
    run('encode', 'y ~ x', 'in.csv', '-o', 'a.csv');
    run('encode', 'y ~ x', 'in.csv', '-o', 'b.csv', '--overwrite');
    run('fit', 'y ~ x', 'in.csv', '-o', 'model.json', '--overwrite');
    run('convert', 'model.json', '-o', 'spark', '--format', 'spark');
    for (const name of ['a.csv', 'b.csv', 'model.json', 'spark'])
      expect(lstatSync(path(name)).isSymbolicLink()).toBe(true);
    expect([read('real/a.csv'), read('real/b.csv')]).toEqual([ENCODED, ENCODED]);
    expect(run('transform', 'real/spark', 'in.csv', '--to', 'csv').stdout).toBe(ENCODED);
    symlinkSync('loop.csv', path('loop.csv'));
    expect(run('encode', 'y ~ x', 'in.csv', '-o', 'loop.csv').stderr).toContain('its links run in a circle');
  });
});

test('a model whose name ends in .gz is compressed, and loads again', () => {
  const { path, run } = commandSandbox(FILES);
  run('fit', 'y ~ x', 'in.csv', '-o', 'model.json.gz');
  const bytes = readFileSync(path('model.json.gz'));
  expect(JSON.parse(gunzipSync(bytes)).kind).toBe('RFormulaModel');
  expect(run('transform', 'model.json.gz', 'in.csv', '--to', 'csv').stdout).toBe(ENCODED);
  writeFileSync(path('cut.json.gz'), bytes.subarray(0, -4));
  expect(run('summary', 'cut.json.gz')).toMatchObject({ status: 1, stderr: expect.stringContaining('cut off') });
});

test('a name that promises another compression is refused', () => {
  const { list, run } = commandSandbox(FILES);
  expect(run('fit', 'y ~ x', 'in.csv', '-o', 'model.json.zst').stderr).toContain('.zst is not written');
  expect(run('encode', 'y ~ x', 'in.csv', '--to', 'csv', '-o', 'out.csv.bz2').status).toBe(1);
  expect(list()).toEqual(['in.csv', 'log']);
});
