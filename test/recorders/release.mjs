// Records what a release offers and what it saves, for the tests in test/released/.
//
//     node test/recorders/release.mjs BUILT_RELEASE test/released/VERSION && npm run format
//
// BUILT_RELEASE is a checkout of the release in which `npm ci` has run. test/released/README.md lists what is written.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import {
  commandNames,
  flagsOf,
  importFrom,
  manifestOf,
  modulePaths,
  runCommand,
  WALKTHROUGHS,
} from '../support/package-surface.mjs';

const [root, target] = process.argv.slice(2).map((path) => resolve(path));
const read = (path) => readFileSync(join(root, path), 'utf8');
const writeJson = (name, value) => writeFileSync(join(target, name), `${JSON.stringify(value)}\n`);
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, capture]) => capture);
const mapValues = async (object, change) =>
  Object.fromEntries(await Promise.all(Object.entries(object).map(async ([key, value]) => [key, await change(value)])));

/** The text of all the .d.ts files. They leave out members marked `@internal`, which are not promised. */
const DECLARATIONS = readdirSync(join(root, 'dist'), { recursive: true })
  .filter((name) => name.endsWith('.d.ts'))
  .map((name) => read(`dist/${name}`))
  .join('\n');

/** The public members of a class, including inherited ones. Undefined if the package declares no such class. */
function membersOf(name) {
  const pattern = new RegExp(`^(?:export )?declare (?:abstract )?class ${name}\\b(.*) \\{\\n([^]*?)^\\}`, 'm');
  const [, heading, body] = pattern.exec(DECLARATIONS) ?? [];
  if (body === undefined) return undefined;
  const parent = /extends (\w+)/.exec(heading.replace(/^<[^>]*>/, ''))?.[1];
  const inherited = (parent && membersOf(parent)) ?? {};
  const own = {
    methods: captures(body, /^ {4}(?:abstract )?(?!constructor)(\w+)[(<]/gm),
    properties: captures(body, /^ {4}(?:abstract )?(?:readonly |get (?=\w+\())?(\w+)(?:\??:| =|(?<=get \w+)\()/gm),
    statics: captures(body, /^ {4}static (?:readonly |get )?(\w+)/gm),
  };
  return Object.fromEntries(
    Object.entries(own).map(([kind, names]) => [kind, [...new Set([...(inherited[kind] ?? []), ...names])].sort()]),
  );
}

async function recordApi() {
  const { exports } = manifestOf(root);
  const entries = {};
  for (const [subpath, { types }] of Object.entries(exports).filter(([, { types }]) => types)) {
    const lists = captures(read(types), /^export (?:type )?\{(.*)\}/gm);
    const names = lists.flatMap((list) => captures(list, /(\w+)\s*(?:,|$)/g)).sort();
    const classes = names.map((name) => [name, membersOf(name)]).filter(([, members]) => members);
    entries[`rformula${subpath.slice(1)}`] = { names, classes: Object.fromEntries(classes) };
  }
  const commands = ['rformula', ...commandNames(root).map((name) => `rformula ${name}`)];
  writeJson('api.json', {
    subpaths: Object.keys(exports),
    modules: await mapValues(modulePaths(root), async (path) => Object.keys(await importFrom(root, path))),
    entries,
    commands: Object.fromEntries(commands.map((command) => [command, flagsOf(root, command)])),
  });
}

function recordPrograms() {
  const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)];
  const sections = pages
    .filter((page) => page.endsWith('.md') && !WALKTHROUGHS.includes(page))
    .flatMap((page) =>
      (read(page).match(/```(?:js|sh)\n(?:(?!```).)*```\n\n```text\n.*?```\n/gs) ?? []).map(
        (example) => `## From ${page}\n\n${example}`,
      ),
    );
  writeFileSync(join(target, 'examples.md'), ["# The examples in the release's docs\n", ...sections].join('\n'));
  copyFileSync(join(root, 'test/package/usage.ts'), join(target, 'usage.ts'));
}

/** Rows that suit the formulas in test/saved/. */
const ROWS = Array.from({ length: 8 }, (_, row) => ({
  y: row % 3 ? 'no' : 'yes',
  t: row / 4,
  s: 'aab'[row % 3],
  x: (row * 5) % 7,
  f: row % 2 === 0,
  v: [row, 1],
  user: 'abcd'[row % 4],
  item: 'pqr'[row % 3],
  features: [row % 2, 1, row / 8],
  label: Number(row > 3),
}));

async function recordSaved() {
  const paths = modulePaths(root);
  const { matrixOf, RFormula } = await importFrom(root, paths['rformula in Node']);
  const { load, readTable, save } = await importFrom(root, paths['rformula/io in Node']);
  const version = `v${new RFormula().toJSON().formatVersion}`;
  const models = join(root, 'test/saved', version);
  const folder = join(target, 'saved');
  mkdirSync(folder);
  const encoded = ROWS.map(({ features, label }) => ({ features, label }));
  const rows = ROWS.map(({ features, label, ...others }) => others);
  const input = join(folder, 'rows.json');
  writeFileSync(input, JSON.stringify(rows));

  const [sparkFolders, fitted] = [{}, {}];
  for (const file of readdirSync(models)) {
    const stage = await load(join(models, file));
    if (stage.fit) fitted[file] = stage.fit(stage.kind.startsWith('FM') ? encoded : rows);
    const name = file.replace(/\.json$/, '');
    try {
      await save(stage, join(folder, name), { format: 'spark' });
      sparkFolders[name] = await load(join(folder, name));
    } catch (error) {
      // Spark cannot express every model.
      if (error.code !== 'UNSUPPORTED') throw error;
    }
  }

  const commands = [
    ['transform', 'RFormulaModel.json'],
    ['transform', 'RFormulaModel.spark.json'],
    ['predict', 'PipelineModel.json'],
    ['predict', 'FormulaFMClassificationModel.json'],
  ].map(([command, model]) => ({
    command,
    model,
    output: runCommand(root, [command, model, input, '--to', 'csv'], models),
  }));

  const matrices = {};
  for (const name of ['dense.parquet', 'sparse.parquet', 'dense.arrow', 'sparse.arrow']) {
    runCommand(root, ['encode', 't ~ s * x', input, '--vectors', name.split('.')[0], '-o', name], folder);
    const { values, label } = matrixOf(await readTable(join(folder, name)));
    matrices[name] = { values: [...values], label: [...label] };
  }
  writeJson('saved.json', { version, encoded, sparkFolders, fitted, commands, matrices });
}

mkdirSync(target, { recursive: true });
await recordApi();
recordPrograms();
await recordSaved();
