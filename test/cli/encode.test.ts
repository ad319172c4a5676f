import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { FLIGHTS, inRoot, scratchFolder } from '../support/scratch.js';

const run = (...args) => spawnSync(process.execPath, [inRoot('dist/cli/main.js'), ...args], { encoding: 'utf8' });

function smallFile() {
  const path = join(scratchFolder(), 'small.arrow');
  writeFileSync(
    path,
    arrow.tableToIPC(arrow.tableFromArrays({ y: [1, 2, 3], s: ['\x1b[2J', 'b', null], x: [0.5, 1, 2] })),
  );
  return path;
}

test('encodes the flights', () => {
  const { status, stdout } = run('encode', 'delay ~ distance * origin + destination', FLIGHTS);
  expect(status).toBe(0);
  expect(stdout).toContain('distance=2176  origin_LAS=1  distance:origin_LAS=2176  destination_PHL=1');
  expect(stdout).toMatch(
    /rows +3,000,000\nfeatures +685\nstored values +11,999,978\nreading +[\d.]+ s\nencoding +[\d.]+ s\n$/,
  );
});

test('takes params as flags, counts skipped rows, and prints escapes as text', () => {
  const { stdout } = run('encode', 'y ~ . - X', smallFile(), '--handle-invalid', 'skip');
  expect(stdout).toContain('|label|s_\\u001b[2J|');
  expect(stdout).toMatch(/rows +2\nrows skipped +1\n/);
});

test('a refusal exits with 1 and no stack trace', () => {
  expect(run('encode', 'y ~ s', smallFile())).toMatchObject({
    status: 1,
    stdout: '',
    stderr:
      'Row 2: column "s" has no value.\nSet --handle-invalid to "keep" to encode it as unknown, or to "skip" to drop such rows.\n',
  });
});

test('wrong usage exits with 2', () => {
  expect([
    run().status,
    run('encode', 'y ~ x').status,
    run('encode', 'y ~ x', 'f', '--handle-invalid', 'no').status,
  ]).toEqual([2, 2, 2]);
  expect(run('--help').status).toBe(0);
});
