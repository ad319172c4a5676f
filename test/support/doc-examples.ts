// Finds the runnable examples in a page of Markdown, and runs them as a user would, against the built package.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { COMMAND } from './command.js';
import { inRoot, scratchProject } from './scratch.js';

/** The README and the pages in docs/. */
export const PAGES = [
  'README.md',
  ...readdirSync(inRoot('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/**
 * The runnable examples of a page: every `js` block, and every `sh` or `python` block that is followed by a `text` block.
 * The `text` block after an example is what the example must print.
 */
export const examplesIn = (page) =>
  [...readFileSync(inRoot(page), 'utf8').matchAll(/```(js|sh|python)\n(.*?)```\n(?:\n```text\n(.*?)```)?/gs)]
    .filter(([, language, , output]) => language === 'js' || output !== undefined)
    .map(([, language, code, output], index) => ({ name: `${page}, example ${index + 1}`, language, code, output }));

/** The program that runs an example, and its arguments. */
export const commandFor = ({ language, code }, python) =>
  ({
    js: [process.execPath, ['--input-type=module', '-e', code]],
    sh: ['sh', ['-ec', `rformula() { "$0" "${COMMAND}" "$@"; }\n${code}`, process.execPath]],
    python: [python, ['-c', code]],
  })[language];

/** Runs an example, by default in a new project, and checks that it succeeds and prints its output. */
export function checkExample(example, { cwd = scratchProject('apache-arrow', 'vega-datasets'), python } = {}) {
  const options = { cwd, env: { ...process.env, FORCE_COLOR: '0' }, encoding: 'utf8' };
  const { status, stdout, stderr } = spawnSync(...commandFor(example, python), options);
  expect({ status, stdout }, `${example.name}\n${stderr}`).toEqual({ status: 0, stdout: example.output });
  if (example.language === 'js') expect(stderr).toBe('');
}
