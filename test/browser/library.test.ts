// Tests the library in browsers, from the prebuilt bundles and from a Vite build, and the size of a small app's bundle.
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tableToIPC } from 'apache-arrow';
import { build } from 'vite';
import { expect, test } from 'vitest';
import { RFormula } from '../../src/index.js';
import { readTable } from '../../src/io.js';
import { inEachBrowser } from '../support/browser.js';
import { readCases, toNumbers } from '../support/cases.js';
import { expectNear, rowsOf } from '../support/matrices.js';
import { inRoot } from '../support/scratch.js';
import { answerOf, STRICT_CSP_HEADERS, writeSite } from '../support/site.js';
import { arrowTable } from '../support/tables.js';

const [BUNDLES, FILES] = [inRoot('dist/browser'), inRoot('test/cases/files')];
const ENCODE = `const data = { s: ['a', 'b', 'a'], x: [1, 2, 4] };
  const model = new RFormula('~ s + log2(x)').fit(data);`;

/** Builds a page that runs this module with Vite, and returns the output folder. */
async function builtByVite(script) {
  const root = writeSite(script);
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(inRoot(''), join(root, 'node_modules/rformula'), 'junction');
  await build({ root, configFile: false, logLevel: 'error' });
  return join(root, 'dist');
}

test('a bundle that fits and encodes is at most 100 kB gzipped', async () => {
  const folder = await builtByVite(`import { RFormula } from 'rformula'; ${ENCODE} console.log(model.encode(data));`);
  const assets = readdirSync(join(folder, 'assets')).map((name) => readFileSync(join(folder, 'assets', name)));
  expect(assets.join()).toContain('0061736d01000000');
  expect(gzipSync(Buffer.concat(assets)).length).toBeLessThanOrEqual(100_000);
});

inEachBrowser(() => {
  test("Spark's recorded cases, under a strict content security policy", async (context) => {
    const cases = readCases(
      'spark-encoding.jsonl',
      'spark-encoding-random.jsonl',
      'spark-encoding-metadata.jsonl',
      'spark-fm.jsonl',
    );
    const folder = writeSite(`
    import { fmClassifier, matrixOf, readTable, RFormula } from './rformula-all.js';
    const answers = [];
    for (const { formula, params, tables } of await (await fetch('cases.json')).json()) {
      const [fit, apply] = await Promise.all(tables.map((bytes) => readTable(Uint8Array.from(bytes))));
      try {
        const model = formula ? fmClassifier(fit, formula, params) : new RFormula(params).fit(fit);
        const matrix = matrixOf(model.transform(apply), formula ? 'probability' : model.getFeaturesCol());
        answers.push({ names: formula ? model.summary().features : model.featureNames, matrix });
      } catch ({ code }) {
        answers.push({ code });
      }
    }
    globalThis.answer = answers;`);
    const tablesOf = ({ fit, apply = fit }) => [fit, apply].map((columns) => [...tableToIPC(arrowTable(columns))]);
    writeFileSync(join(folder, 'cases.json'), JSON.stringify(cases.map((own) => ({ ...own, tables: tablesOf(own) }))));
    const answers = await answerOf(context, [folder, BUNDLES], STRICT_CSP_HEADERS);
    for (const [at, { name, formula, error, expect: spark }] of cases.entries()) {
      const { code, names, matrix } = answers[at];
      expect(code, name).toBe(error?.code);
      if (error) continue;
      expect(names, name).toEqual(formula ? spark.features : spark.names);
      if (formula) expectNear(rowsOf(matrix), spark.probability);
      else expect(rowsOf(matrix), name).toEqual(toNumbers(spark.features).map((row) => row.map((cell) => cell + 0)));
    }
  });

  test('a production build of Vite reads every format, and runs workers, under that policy', async (context) => {
    const names = readdirSync(FILES).filter((name) => /\w\.\w/.test(name) && name !== 'expected.json');
    const folder = await builtByVite(`
    import { RFormula } from 'rformula';
    import { readTable } from 'rformula/io';
    import { WorkerPool } from 'rformula/parallel';
    const pool = new WorkerPool({ workers: 2 });
    const answers = {};
    for (const name of ${JSON.stringify(names)}) {
      const table = await readTable(name);
      const model = await pool.fit(new RFormula({ formula: 'y ~ .', handleInvalid: 'keep' }), table);
      for await (const { values } of pool.encodeBatches(model, table)) answers[name] = [...(answers[name] ?? []), ...values];
    }
    globalThis.answer = answers;`);
    const table = await readTable(join(FILES, names[0]));
    const { values } = new RFormula({ formula: 'y ~ .', handleInvalid: 'keep' }).fit(table).encode(table);
    expect(names.join()).toMatch(/(?=.*\.parquet)(?=.*\.gz)(?=.*\.arrow)/);
    expect(await answerOf(context, [folder, FILES], STRICT_CSP_HEADERS)).toEqual(
      Object.fromEntries(names.map((name) => [name, [...values]])),
    );
  });

  test('the bundle reads workbooks and packed files, and verifies checksums, under that policy', async (context) => {
    const names = ['table.xlsx', 'table.csv.zst', 'table.csv.bz2', 'table.csv.zip', 'flipped-bit.parquet'];
    const folder = writeSite(`
    import { readTable } from './rformula-all.js';
    const read = (name) => readTable(name).then((table) => [...table.getChild('y')].join(), String);
    globalThis.answer = await Promise.all(${JSON.stringify(names)}.map(read));`);
    expect(await answerOf(context, [folder, BUNDLES, inRoot('test/cases/ordinary-files')], STRICT_CSP_HEADERS)).toEqual(
      [...Array(4).fill('1.5,2.5,3.5,4.5'), expect.stringContaining('checksum')],
    );
  });

  test('where bytes cannot be compiled, the error says so, and init takes a module', async (context) => {
    const folder = writeSite(`
    import { init, RFormula } from './rformula.js';
    ${ENCODE}
    const module = await WebAssembly.compileStreaming(fetch('kernel.wasm'));
    WebAssembly.Module = new Proxy(WebAssembly.Module, { construct() { throw new WebAssembly.CompileError('forbidden'); } });
    let refusal;
    try { model.encode(data); } catch (error) { refusal = error.message; }
    init(module);
    globalThis.answer = [refusal, model.encode(data).values.join()];`);
    expect(await answerOf(context, [folder, BUNDLES, inRoot('dist')])).toEqual([
      expect.stringContaining('init()'),
      '1,0,0,1,1,2',
    ]);
  });

  test.for([
    [
      'a policy without wasm-unsafe-eval',
      { 'content-security-policy': "default-src 'self'" },
      undefined,
      /wasm-unsafe-eval/,
    ],
    [
      'a host without SIMD',
      {},
      'WebAssembly.validate = () => false; WebAssembly.Module = class { constructor() { throw new WebAssembly.CompileError(); } };',
      /SIMD/,
    ],
  ])('%s gets an error that names the cause', async ([, headers, beforeLoad, message], context) => {
    const folder = writeSite(`import { RFormula } from './rformula.js'; ${ENCODE}
    try { globalThis.answer = model.encode(data); } catch (error) { globalThis.answer = error.message; }`);
    expect(await answerOf(context, [folder, BUNDLES], headers, beforeLoad)).toMatch(message);
  });
});
