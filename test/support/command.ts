// Runs the built command line in a temporary folder.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inRoot, scratchFolder } from './scratch.js';

export const COMMAND = inRoot('dist/cli/main.js');

/**
 * Makes a temporary folder with these files, given as contents by name. `run(...args)` runs the command there and
 * returns its status and output, and `runWith` also takes options for `spawnSync`.
 */
export function commandSandbox(files = {}) {
  const folder = scratchFolder();
  const path = (name) => join(folder, name);
  for (const [name, content] of Object.entries(files)) writeFileSync(path(name), content);
  const runWith = (options, ...args) => {
    const all = { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 30, timeout: 100_000, ...options };
    const { status, stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...args], all);
    return { status, stdout, stderr };
  };
  return {
    folder,
    path,
    runWith,
    run: (...args) => runWith({}, ...args),
    read: (name) => readFileSync(path(name), 'utf8'),
    list: () => readdirSync(folder).sort(),
  };
}
