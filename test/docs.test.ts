import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inRoot, scratchFolder } from './support/scratch.js';

const PAGES = [
  'README.md',
  ...readdirSync(inRoot('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** Each block of JavaScript, with the block of text after it, which is what it prints. */
const EXAMPLES = PAGES.flatMap((page) =>
  [...readFileSync(inRoot(page), 'utf8').matchAll(/```js\n(.*?)```\n(?:\n```text\n(.*?)```)?/gs)].map(
    ([, code, output], index) => ({
      name: `${page}, example ${index + 1}`,
      code,
      output,
    }),
  ),
);

test.each(EXAMPLES)('$name', ({ code, output }) => {
  const project = scratchFolder();
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(inRoot(''), join(project, 'node_modules', 'rformula'), 'junction');
  symlinkSync(inRoot('node_modules/vega-datasets'), join(project, 'node_modules', 'vega-datasets'), 'junction');
  const env = { ...process.env, FORCE_COLOR: '0' };
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', code], {
    cwd: project,
    env,
    encoding: 'utf8',
  });
  expect({ stdout, stderr }).toEqual({ stdout: output, stderr: '' });
});
