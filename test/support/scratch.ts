import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const inRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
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

/** What a module prints when a new Node runs it against the built package, or how it failed. */
export function runScript(script, ...flags) {
  const options = { cwd: inRoot(''), encoding: 'utf8', timeout: 60_000 };
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [...flags, '--input-type=module', '-e', script],
    options,
  );
  return status === 0 ? stdout.trim() : `Exit status ${status}: ${stderr}`;
}
