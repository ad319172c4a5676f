import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export function inRoot(path) {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

/** Runs a step of the set-up. It prints to standard error, as standard output may be carrying data. */
export function runNode(...args) {
  const { status } = spawnSync(process.execPath, args, { cwd: inRoot(''), stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}
