// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` need no step before them.
import { readdirSync, statSync } from 'node:fs';
import { inRoot, runNode } from './run.mjs';

/** The latest modification time of a file, or of anything in a folder, in ms. It is 0 if the path does not exist. */
function lastModified(path) {
  const entry = statSync(inRoot(path), { throwIfNoEntry: false });
  if (!entry?.isDirectory()) return entry?.mtimeMs ?? 0;
  return Math.max(entry.mtimeMs, ...readdirSync(inRoot(path)).map((name) => lastModified(`${path}/${name}`)));
}

const INSTALLED = 'node_modules/.package-lock.json';
const SOURCES = ['assembly', 'src', 'docs', 'README.md', 'asconfig.json', 'tsconfig.json', '.scripts', INSTALLED];

// npm writes the two lock files within moments of each other, in either order.
const SAME_INSTALL_MS = 2000;
if (lastModified('package-lock.json') > lastModified(INSTALLED) + SAME_INSTALL_MS) {
  runNode(process.env.npm_execpath, 'ci', '--include=dev', '--ignore-scripts');
}
if (Math.max(...SOURCES.map(lastModified)) > lastModified('dist/.built')) runNode('.scripts/build.mjs');
