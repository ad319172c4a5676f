// Helpers shared by the build scripts.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** The absolute form of a path that is relative to the repository's root. */
export function inRoot(path) {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

/**
 * Runs Node with these arguments, and exits if it fails. Its output goes to standard error, because the standard output
 * of `npm start` may be carrying data.
 */
export function runNode(...args) {
  const { status } = spawnSync(process.execPath, args, { cwd: inRoot(''), stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}
