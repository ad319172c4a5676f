// Finds the runnable examples in a page of Markdown, and runs them as a user would, against the built package.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { COMMAND } from './command.js';
import { inRoot, scratchProject } from './scratch.js';

/**
 * The runnable examples of a page: every `js` block, and every `sh` block that is followed by a `text` block.
 * The `text` block after an example is what the example must print.
 */
export const examplesIn = (page) =>
  [...readFileSync(inRoot(page), 'utf8').matchAll(/```(js|sh)\n(.*?)```\n(?:\n```text\n(.*?)```)?/gs)]
    .filter(([, language, , output]) => language === 'js' || output !== undefined)
    .map(([, language, code, output], index) => ({ name: `${page}, example ${index + 1}`, language, code, output }));

/** Runs an example in a new project, and checks that it succeeds and prints its output. */
export function checkExample({ language, code, output }) {
  const options = {
    cwd: scratchProject('apache-arrow', 'vega-datasets'),
    env: { ...process.env, FORCE_COLOR: '0' },
    encoding: 'utf8',
  };
  const { status, stdout, stderr } =
    language === 'js'
      ? spawnSync(process.execPath, ['--input-type=module', '-e', code], options)
      : spawnSync('sh', ['-ec', `rformula() { "$0" "${COMMAND}" "$@"; }\n${code}`, process.execPath], options);
  expect({ status, stdout }, stderr).toEqual({ status: 0, stdout: output });
  if (language === 'js') expect(stderr).toBe('');
}
