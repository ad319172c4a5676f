// Bundles apps with esbuild, and runs them away from node_modules: in Node, in browsers and in workerd.
import { spawnSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import workerd from 'workerd';
import { writeTable } from '../../src/io.js';
import { inEachBrowser } from '../support/browser.js';
import { inRoot, scratchFolder, scratchProject } from '../support/scratch.js';
import { answerOf, STRICT_CSP_HEADERS, writeSite } from '../support/site.js';

const PARQUET_WASM = 'parquet-wasm/esm/parquet_wasm_bg.wasm';
const DATA = { y: [1, 0, 1, 0], s: ['a', 'b', 'a', 'a'], x: [1, 2, 4, 8] };
/** What `y ~ s + x` makes of DATA. */
const MATRIX = '1,1,0,2,1,4,1,8';

/** Bundles the text of an app into a file. It fails on a warning too. */
async function bundle(contents, outfile, options) {
  const stdin = { contents, resolveDir: scratchProject('parquet-wasm') };
  // With symlinks kept, the package lies in node_modules, as it does for a user.
  const all = { stdin, outfile, bundle: true, preserveSymlinks: true, logLevel: 'silent', format: 'esm', ...options };
  expect((await build(all)).warnings).toEqual([]);
}

function runIn(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return stdout.trim();
}

test.for([
  ['cjs', 'app.cjs'],
  ['esm', 'app.mjs'],
  ['iife', 'app.js'],
])('a bundle for Node as %s has Parquet, workers and saved models, with no configuration', async ([format, name]) => {
  const folder = scratchFolder();
  const app = `
    import { matrixOf, RFormula } from 'rformula';
    import { load, readTable, save, transformFile, writeTable } from 'rformula/io';
    import { WorkerPool } from 'rformula/parallel';
    (async () => {
      const data = ${JSON.stringify(DATA)};
      for (const part of 'abcd') await writeTable(data, part + '.parquet');
      const parts = [...'abcd'].map((part) => part + '.parquet');
      const { model } = await transformFile(new RFormula('y ~ s + x'), parts, 'out.parquet', { threads: 3, keep: ['s'] });
      console.log(matrixOf(await readTable('out.parquet')).values.join());
      await save(model, 'model', { format: 'spark' });
      console.log((await load('model')).encode(data).values.join());
      // Training always runs on the workers.
      const pool = new WorkerPool({ workers: 2 });
      console.log((await pool.fmClassifier(data, 'y ~ s + x', { maxIter: 2 })).summary().features.join());
    })();`;
  await bundle(app, join(folder, name), { platform: 'node', format, minify: format === 'iife' });
  expect(runIn(folder, process.execPath, name).split('\n')).toEqual([Array(4).fill(MATRIX).join(), MATRIX, 's_a,x']);
});

inEachBrowser(() => {
  test.for(['esm', 'iife'])('a bundle as %s says which files it lacks, and takes them', async (format, context) => {
    const folder = writeSite('');
    await writeTable(DATA, join(folder, 'data.parquet'));
    await bundle("import 'rformula/worker';", join(folder, 'pool.js'));
    const app = `
      import wasm from '${PARQUET_WASM}';
      import { RFormula } from 'rformula';
      import { initParquet, readTable } from 'rformula/io';
      import { WorkerPool } from 'rformula/parallel';
      const read = async () => {
        const table = await readTable('data.parquet');
        return new RFormula('y ~ s + x').fit(table).encode(table).values.join();
      };
      const train = async (options) =>
        (await new WorkerPool(options).fmClassifier(${JSON.stringify(DATA)}, 'y ~ s + x')).summary().features.join();
      (async () => {
        const refusals = [await read().catch(String), await train().catch(String)];
        initParquet(wasm);
        globalThis.answer = [...refusals, await read(), await train({ workerUrl: 'pool.js' })];
      })();`;
    await bundle(app, join(folder, 'app.js'), { format, loader: { '.wasm': 'file' } });
    // The two files that the bundle cannot find exist, but hold nothing of use, so that the browser logs no 404.
    writeFileSync(join(folder, 'parquet_wasm_bg.wasm'), '');
    expect(await answerOf(context, [folder], STRICT_CSP_HEADERS)).toEqual([
      expect.stringContaining('initParquet()'),
      expect.stringContaining('workerUrl'),
      MATRIX,
      's_a,x',
    ]);
  });
});

test('workerd, which compiles no WASM from bytes, takes the kernel and the Parquet library as modules', async () => {
  const folder = scratchFolder();
  await writeTable(DATA, join(folder, 'data.parquet'));
  copyFileSync(inRoot('dist/kernel.wasm'), join(folder, 'kernel.wasm'));
  copyFileSync(inRoot(`node_modules/${PARQUET_WASM}`), join(folder, 'parquet.wasm'));
  const app = `
    import { init, RFormula } from 'rformula';
    import { initParquet, readTable } from 'rformula/io';
    import file from 'data.parquet';
    import kernel from 'kernel.wasm';
    import parquet from 'parquet.wasm';
    export default {
      async test() {
        init(kernel);
        console.log(await readTable(file).catch(String));
        initParquet(parquet);
        const table = await readTable(file);
        console.log(new RFormula('y ~ s + x').fit(table).encode(table).values.join());
      },
    };`;
  const options = { conditions: ['workerd', 'worker', 'browser'], external: ['*.wasm', 'data.parquet'] };
  await bundle(app, join(folder, 'app.js'), options);
  const modules = Object.entries({
    'app.js': 'esModule',
    'kernel.wasm': 'wasm',
    'parquet.wasm': 'wasm',
    'data.parquet': 'data',
  }).map(([name, type]) => `(name = "${name}", ${type} = embed "${name}")`);
  writeFileSync(
    join(folder, 'config.capnp'),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (services = [(name = "app", worker = (compatibilityDate = "2025-01-01", modules = [${modules}]))]);`,
  );
  expect(runIn(folder, workerd.default ?? workerd, 'test', 'config.capnp')).toMatch(
    new RegExp(`initParquet\\(\\).*\\n${MATRIX}$`),
  );
});
