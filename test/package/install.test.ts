// Packs the package, installs it into an empty project, and uses it there as a user would.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tableToIPC } from 'apache-arrow';
import { afterAll, expect, test } from 'vitest';
import { startPlayground } from '../support/browser.js';
import { readCases, toNumbers } from '../support/cases.js';
import { checkExample, commandFor, examplesIn } from '../support/doc-examples.js';
import { pythonWith, skipOrFail, sparkPython } from '../support/python.js';
import { inRoot } from '../support/scratch.js';
import { arrowTable } from '../support/tables.js';

const ENCODE_CASES = `
  import { readFileSync } from 'node:fs';
  import { tableFromIPC } from 'apache-arrow';
  import { matrixOf, RFormula } from 'rformula';
  for (const { params, tables } of JSON.parse(readFileSync('cases.json', 'utf8'))) {
    const [fit, apply] = tables.map((bytes) => tableFromIPC(Uint8Array.from(bytes)));
    const model = new RFormula(params).fit(fit);
    console.log(matrixOf(model.transform(apply), model.getFeaturesCol()).values.join());
  }`;

function runIn(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  expect(status, `${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** What only the recipes import. These are too large to make everyone who clones the project install them. */
const RECIPE_PACKAGES = [
  '@electric-sql/pglite@0.6.3',
  '@tensorflow/tfjs-backend-cpu@4.22.0',
  '@tensorflow/tfjs-core@4.22.0',
  '@tensorflow/tfjs-layers@4.22.0',
  'onnxruntime-web@1.31.1',
];
/** What the docs import and the checkout has already. They are linked, which saves unpacking them again. */
const LINKED_PACKAGES = ['@duckdb', 'arquero', 'nodejs-polars', 'vega-datasets'];

const folder = mkdtempSync(join(tmpdir(), 'rformula-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
let tarball = '';
const installed = new Set();

/** The project that has the tarball and this version of Arrow. It is installed on first use, and shared by the tests. */
function projectWith(arrow, context) {
  if (!process.env.RFORMULA_REQUIRE_ALL)
    skipOrFail(context, 'This test installs from the registry: set RFORMULA_REQUIRE_ALL=1.');
  const project = join(folder, `arrow-${arrow}`);
  if (installed.has(arrow)) return project;
  tarball ||= join(folder, runIn(folder, 'npm', 'pack', '--silent', '--ignore-scripts', inRoot('')).trim());
  mkdirSync(project, { recursive: true });
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  const packages = [tarball, `apache-arrow@${arrow}`, '@types/node@20', ...(arrow === '21' ? RECIPE_PACKAGES : [])];
  runIn(project, 'npm', 'install', '--no-audit', '--prefer-offline', '--ignore-scripts', ...packages);
  for (const name of LINKED_PACKAGES)
    symlinkSync(inRoot(`node_modules/${name}`), join(project, 'node_modules', name), 'junction');
  installed.add(arrow);
  return project;
}

test.for(['17', '21'])(
  'the tarball works in an empty project with apache-arrow %s',
  { timeout: 400_000 },
  async (arrow, context) => {
    const project = projectWith(arrow, context);
    const run = (...command) => runIn(project, ...command);
    const tool = (name) => inRoot(`node_modules/.bin/${name}`);

    copyFileSync(inRoot('test/package/usage.ts'), join(project, 'usage.ts'));
    const strict = ['--strict', '--target', 'es2022', '--types', 'node', 'usage.ts'];
    run(tool('tsc'), ...strict, '--module', 'esnext', '--moduleResolution', 'bundler', '--noEmit');
    run(tool('tsc'), ...strict, '--module', 'nodenext', '--lib', arrow === '17' ? 'es2022,dom' : 'es2022');
    expect(run(process.execPath, 'usage.js')).toBe('INVALID_PARAM\n');

    const cases = readCases('spark-encoding.jsonl', 'spark-encoding-metadata.jsonl').filter(({ error }) => !error);
    const tablesOf = ({ fit, apply = fit }) => [fit, apply].map((columns) => [...tableToIPC(arrowTable(columns))]);
    writeFileSync(join(project, 'cases.json'), JSON.stringify(cases.map((own) => ({ ...own, tables: tablesOf(own) }))));
    expect(run(process.execPath, '--input-type=module', '-e', ENCODE_CASES)).toBe(
      cases.map((own) => `${toNumbers(own.expect.features).flat()}\n`).join(''),
    );

    const command = join(project, 'node_modules/.bin/rformula');
    writeFileSync(join(project, 'in.csv'), 'y,s\n1,a\n0,b\n');
    expect(run(command, 'encode', 'y ~ s', 'in.csv', '--to', 'csv')).toBe('label,s_a\n1,1\n0,0\n');
    expect(await (await fetch(await startPlayground(command))).text()).toContain('rformula playground');
    expect(existsSync(join(project, 'node_modules/rformula/python/rformula_spark.py'))).toBe(true);
    if (process.features.require_module)
      expect(
        run(
          process.execPath,
          '-p',
          "['', '/io', '/parallel'].map((entry) => typeof require('rformula' + entry)).join()",
        ),
      ).toBe('object,object,object\n');
    run(tool('publint'), '--strict', tarball);
    run(tool('attw'), tarball, '--ignore-rules', 'cjs-resolves-to-esm', '--exclude-entrypoints', 'kernel.wasm');
  },
);

test("the package has Parquet's WASM once, and no sources or tests", { timeout: 400_000 }, (context) => {
  const root = join(projectWith('21', context), 'node_modules/rformula');
  const files = readdirSync(root, { recursive: true }).filter((name) => statSync(join(root, name)).isFile());
  expect(files.filter((name) => /^(src|test|assembly)\b|\.map$|(?<!\.d)\.ts$/.test(name))).toEqual([]);
  expect(files.filter((name) => name.endsWith('.wasm'))).toEqual([join('dist', 'kernel.wasm')]);

  const packed = join('dist', 'browser', 'assets', 'parquet-wasm.js');
  const read = (name) => readFileSync(join(root, name));
  const sample = read(packed).subarray(100_000, 100_100);
  expect(files.filter((name) => read(name).includes(sample))).toEqual([packed]);
});

/** A port on loopback that nothing listens on. */
async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

test('the tutorial works from its CSV file to its server', { timeout: 400_000 }, async (context) => {
  const cwd = projectWith('21', context);
  const port = await freePort();
  const examples = examplesIn('docs/tutorial.md').map((own) => ({ ...own, code: own.code.replaceAll('3000', port) }));
  const serverAt = examples.findIndex(({ code }) => code.includes('.listen('));
  for (const example of examples.slice(0, serverAt)) checkExample(example, { cwd });

  const server = spawn(...commandFor(examples[serverAt]), { cwd, stdio: ['ignore', 'pipe', 'inherit'] });
  context.onTestFinished(() => server.kill());
  const [greeting] = await Promise.race([once(server.stdout, 'data'), once(server, 'exit')]);
  expect(String(greeting)).toBe(examples[serverAt].output);
  const requests = examples.slice(serverAt + 1);
  expect(requests).not.toEqual([]);
  for (const example of requests) checkExample(example, { cwd });
});

test('the recipes work with the real libraries', { timeout: 400_000 }, (context) => {
  const cwd = projectWith('21', context);
  pythonWith(context, 'scipy', 'sklearn', 'skl2onnx');
  const python = sparkPython(context);
  for (const example of examplesIn('docs/recipes.md')) checkExample(example, { cwd, python });
});
