// The first promise: a program that was written against a release keeps working.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkExample, examplesIn } from '../support/doc-examples.js';
import { flagsOf, importFrom, modulePaths } from '../support/package-surface.mjs';
import { inRelease, RELEASES, readRecording } from '../support/releases.js';
import { inRoot, scratchProject } from '../support/scratch.js';

const ROOT = inRoot('');
const MODULES = modulePaths(ROOT);
const missingFrom = (current, released) => released.filter((name) => !current.includes(name));

/** An instance of an exported class. Stages are loaded, because models have no public constructor. */
async function instanceOf(Class, name, savedVersion) {
  if (name === 'RFormulaError') return new Class('LIMIT', '', { column: 'x', row: 0, span: { start: 0, end: 1 } });
  if (name === 'WorkerPool') return new Class();
  const { load } = await importFrom(ROOT, MODULES['rformula/io in Node']);
  return load(inRoot(`test/saved/${savedVersion}/${name}.json`));
}

/** A TypeScript module that compiles only if every recorded name is exported and every recorded member is public. */
function moduleUsing(entries) {
  const lines = Object.entries(entries).flatMap(([entry, { names, classes }]) => [
    `import type { ${names.join(', ')} } from '${entry}';`,
    ...Object.entries(classes).flatMap(([name, { methods, properties, statics }]) => [
      ...[...methods, ...properties].map((member) => `export type ${name}_${member} = Pick<${name}, '${member}'>;`),
      ...statics.map((member) => `export type ${name}_static_${member} = Pick<typeof ${name}, '${member}'>;`),
    ]),
  ]);
  return lines.join('\n');
}

describe.each(RELEASES)('release %s', (release) => {
  const { subpaths, modules, entries, commands } = readRecording(release, 'api.json');
  const classes = Object.entries(entries).flatMap(([entry, own]) =>
    Object.entries(own.classes).map(([name, members]) => ({ entry, name, ...members })),
  );

  test.each(subpaths)('the subpath %s still resolves', (subpath) => {
    expect(existsSync(createRequire(import.meta.url).resolve(`rformula${subpath.slice(1)}`))).toBe(true);
  });

  test.each(Object.entries(modules))('%s still has every export', async (name, exports) => {
    expect(missingFrom(Object.keys(await importFrom(ROOT, MODULES[name])), exports)).toEqual([]);
  });

  test.each(classes)('$name still has every member', async ({ entry, name, methods, properties, statics }) => {
    const Class = (await importFrom(ROOT, MODULES[`${entry} in Node`]))[name];
    const instance = await instanceOf(Class, name, readRecording(release, 'saved.json').version);
    expect(instance).toBeInstanceOf(Class);
    // Every object inherits a `toString`, which does not count as the class's own.
    const isMethod = (key) => typeof instance[key] === 'function' && instance[key] !== Object.prototype[key];
    expect([
      ...methods.filter((key) => !isMethod(key)),
      ...properties.filter((key) => !(key in instance)),
      ...statics.filter((key) => !(key in Class)),
    ]).toEqual([]);
  });

  test.each(Object.entries(commands))('`%s` still has every flag and choice', (command, flags) => {
    expect(missingFrom(flagsOf(ROOT, command), flags)).toEqual([]);
  });

  for (const example of examplesIn(`test/released/${release}/examples.md`))
    test(example.name, () => checkExample(example));

  test('its types are still declared, and its sample program still compiles and runs', () => {
    const project = scratchProject('apache-arrow', '@types');
    const runNode = (...args) => {
      const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: project, encoding: 'utf8' });
      expect(status, stdout + stderr).toBe(0);
      return stdout;
    };
    writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
    writeFileSync(join(project, 'names.ts'), moduleUsing(entries));
    copyFileSync(inRelease(release, 'usage.ts'), join(project, 'usage.ts'));
    const flags = ['--strict', '--target', 'es2022', '--lib', 'es2022', '--module', 'nodenext', '--types', 'node'];
    runNode(inRoot('node_modules/typescript/bin/tsc'), ...flags, 'names.ts', 'usage.ts');
    expect(runNode('usage.js')).toBe('INVALID_PARAM\n');
  });
});
