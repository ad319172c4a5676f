// Reads small tables into plain arrays, for tests that state every cell.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { RFormula } from 'rformula';
import { readTable, transformFile } from 'rformula/io';
import { expect } from 'vitest';
import { fileOutcome, plainOutcome } from './file-outcomes.js';
import { scratchFolder } from './scratch.js';

/** Makes a temporary folder with these files, given as contents by path, and returns its path. */
export function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The path of a temporary file with this content. */
export const fileOf = (content) => join(folderOf({ in: content }), 'in');

/** What `readTable` gives: the cells and the types by column, and the notes as one text. */
export async function readColumns(source, options = {}) {
  const notes = [];
  const table = await readTable(source, { ...options, onNote: (note) => notes.push(note) });
  const byName = (get) => Object.fromEntries(table.schema.fields.map((field) => [field.name, get(field)]));
  const columns = byName(({ name }) => [...table.getChild(name)]);
  return { table, columns, types: byName(({ type }) => String(type)), notes: notes.join('\n') };
}

/** Like `readColumns`, and checks that `transformFile`, which has readers of its own, encodes the same. */
export async function readBothWays(path, options = {}, threads = 1) {
  const formula = new RFormula('~ .').setHandleInvalid('keep');
  const output = join(scratchFolder(), 'out.arrow');
  const outcome = await fileOutcome(formula, path, output, { ...options, threads });
  expect(outcome).toEqual(await plainOutcome(formula, path, options));
  return { ...(await readColumns(path, options)), features: outcome.names };
}

/** Runs `transformFile`, and returns the path of its output, in the format `to`. */
export async function transformed(stage, input, to, options = {}) {
  const output = join(scratchFolder(), `out.${to}`);
  await transformFile(typeof stage === 'string' ? new RFormula(stage) : stage, input, output, options);
  return output;
}
