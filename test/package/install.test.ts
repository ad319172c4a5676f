// Packs the package, installs it into an empty project, and uses it there as a user would.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableToIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { startPlayground } from '../support/browser.js';
import { readCases, toNumbers } from '../support/cases.js';
import { skipOrFail } from '../support/python.js';
import { inRoot, scratchFolder } from '../support/scratch.js';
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

test.for(['17', '21'])(
  'the tarball works in an empty project with apache-arrow %s',
  { timeout: 400_000 },
  async (arrow, context) => {
    if (!process.env.RFORMULA_REQUIRE_ALL)
      skipOrFail(context, 'This test installs from the registry: set RFORMULA_REQUIRE_ALL=1.');
    const project = scratchFolder();
    const run = (...command) => runIn(project, ...command);
    const tool = (name) => inRoot(`node_modules/.bin/${name}`);
    const tarball = run('npm', 'pack', '--silent', '--ignore-scripts', inRoot('')).trim();
    writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
    run('npm', 'install', '--no-audit', '--prefer-offline', `./${tarball}`, `apache-arrow@${arrow}`, '@types/node@20');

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
