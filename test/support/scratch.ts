// Paths in the repository, temporary folders, and scripts that run in a new Node process.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

/** The absolute form of a path that is relative to the repository's root. */
export const inRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
/** A Parquet file of three million real flights. */
export const FLIGHTS = inRoot('node_modules/vega-datasets/data/flights-3m.parquet');

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rformula-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A scratch folder in which the built package, and the given packages of ours, can be imported by name. */
export function scratchProject(...packages) {
  const modules = join(scratchFolder(), 'node_modules');
  mkdirSync(modules);
  symlinkSync(inRoot(''), join(modules, 'rformula'), 'junction');
  for (const name of packages) symlinkSync(inRoot(`node_modules/${name}`), join(modules, name), 'junction');
  return dirname(modules);
}

/**
 * Runs the text of a module in a new Node process, where `rformula` is the built package. Returns what it prints, or
 * its exit status and standard error if it fails.
 */
export function runScript(script, ...flags) {
  const options = { cwd: inRoot(''), encoding: 'utf8', timeout: 60_000 };
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [...flags, '--input-type=module', '-e', script],
    options,
  );
  return status === 0 ? stdout.trim() : `Exit status ${status}: ${stderr}`;
}
