import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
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
