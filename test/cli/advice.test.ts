// Advice names options in the library and flags in the command, and never changes the user's own names.
import { readdirSync, readFileSync } from 'node:fs';
import { readTable } from 'rformula/io';
import { expect, test } from 'vitest';
import { commandSandbox } from '../support/command.js';
import { inRoot } from '../support/scratch.js';

test.each(['regParam', 'stepSize', 'set overwrite', 'Set dialect'])('a column "%s" keeps its name', (name) => {
  const { run } = commandSandbox({ 'in.csv': `y,${name}\n1,2\n2,\n` });
  const { stderr } = run('encode', 'y ~ .', 'in.csv');
  expect(stderr).toContain(`column "${name}"`);
  expect(stderr).toContain('Set --handle-invalid to "keep"');
});

test('the same advice is an option or a flag, quoted for the shell', async () => {
  const { run, path } = commandSandbox({ 'in.csv': "y,it's initStd\n1,2024-01-31\n2,2024-02-01\n", 'out.csv': '' });
  const notes = [];
  await readTable(path('in.csv'), { onNote: (note) => notes.push(note) });
  expect(notes.join()).toContain('set types to {"it\'s initStd": "string"}');
  expect(run('encode', 'y ~ .', 'in.csv').stderr).toContain("add --types 'it'\\''s initStd=string'");
  expect(run('encode', 'y ~ .', 'in.csv', '-o', 'out.csv').stderr).toContain('or add --overwrite to');
});

test('no message spells out an option that has a flag: src/advice.ts words those', () => {
  const options = 'types|nullValues|decimal|header|overwrite|dialect|encoding|sheet|[a-z]+(?:[A-Z][a-z]+)+';
  const spelled = new RegExp(`^(?!\\s*(?://|/?\\*)).*\\b[Ss]et (?:${options})\\b(?![(:]).*`, 'gm');
  const files = readdirSync(inRoot('src'), { recursive: true }).filter((file) => /^(?!playground).*\.ts$/.test(file));
  expect(files.flatMap((file) => readFileSync(inRoot(`src/${file}`), 'utf8').match(spelled) ?? [])).toEqual([]);
});
