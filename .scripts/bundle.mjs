// Bundles the compiled code: dist/browser for a plain <script type="module">, and dist/page for the playground.
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'vite';
import { renderDocs } from './render-docs.mjs';
import { inRoot } from './run.mjs';

/**
 * A plugin that has the Parquet library take its WASM from the packed copy, at a path relative to the bundle's assets.
 * Each bundle would otherwise get a copy of its own, of five megabytes.
 */
const usePackedParquet = (path) => ({
  name: 'use-packed-parquet',
  enforce: 'pre',
  resolveId: (id) => (id === '#packed-parquet' ? { id: path, external: true } : undefined),
  transform(code, id) {
    if (!id.endsWith('parquet_wasm.js')) return undefined;
    const unpacker = JSON.stringify(inRoot('dist/io/parquet/packed-wasm.js'));
    const ownFile = "new URL('parquet_wasm_bg.wasm', import.meta.url)";
    if (!code.includes(ownFile)) throw new Error('parquet-wasm has changed how it finds its WASM.');
    return `import { unpackParquetWasm } from ${unpacker};${code.replace(ownFile, 'unpackParquetWasm()')}`;
  },
});

const bundle = (root, packedParquet, options) =>
  build({
    root: inRoot(root),
    configFile: false,
    base: './',
    logLevel: 'error',
    plugins: [usePackedParquet(packedParquet)],
    worker: { format: 'es', plugins: () => [usePackedParquet(packedParquet)] },
    // Inlined assets would need `data:` in a content security policy.
    build: { assetsInlineLimit: 0, modulePreload: false, emptyOutDir: false, ...options },
  });

for (const [name, entry] of [
  ['rformula', 'index'],
  ['rformula-all', 'all.browser'],
]) {
  await bundle('dist', './parquet-wasm.js', {
    outDir: 'browser',
    license: { fileName: 'licenses.md' },
    rolldownOptions: {
      input: inRoot(`dist/${entry}.js`),
      preserveEntrySignatures: 'allow-extension',
      output: { entryFileNames: `${name}.js` },
    },
  });
}

cpSync(inRoot('src/playground'), inRoot('dist/playground'), { recursive: true });
await bundle('dist/playground', '../../browser/assets/parquet-wasm.js', {
  outDir: '../page',
  license: { fileName: 'licenses.md' },
});
// Vite lists only the libraries of the page itself. Those of its worker are the ones in the browser bundles.
const [workerLicenses, pageLicenses] = ['browser', 'page'].map((name) =>
  readFileSync(inRoot(`dist/${name}/licenses.md`), 'utf8'),
);
writeFileSync(inRoot('dist/page/licenses.md'), `${workerLicenses}\n${pageLicenses.slice(pageLicenses.indexOf('## '))}`);
renderDocs(inRoot('dist/page'));
rmSync(inRoot('dist/playground'), { recursive: true });
