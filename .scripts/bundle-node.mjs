// Bundles the programs that Node starts by themselves, each with Arrow inside. Loading some 300 modules one by one
// would take longer than encoding a small file.
import { build } from 'rolldown';
import { inRoot } from './run.mjs';

/** They bring WASM files of their own, and are loaded on first use. */
const EXTERNAL = ['parquet-wasm', '@bokuweb/zstd-wasm'];

/** Keeps `import.meta.url` in each module pointing at that module's own place in dist/. */
const ownUrls = {
  name: 'own-urls',
  transform(code, id) {
    if (!id.startsWith(inRoot('dist')) || !code.includes('import.meta.url')) return undefined;
    const path = JSON.stringify(`../${id.slice(inRoot('dist/').length).replaceAll('\\', '/')}`);
    return code.replaceAll(
      'import.meta.url',
      `new URL(${path}, module.require('node:url').pathToFileURL(__filename)).href`,
    );
  },
};

for (const [name, entry] of [
  ['program', 'cli/program'],
  ['worker', 'node-worker'],
]) {
  await build({
    input: inRoot(`dist/${entry}.js`),
    platform: 'node',
    external: EXTERNAL,
    plugins: [ownUrls],
    output: { file: inRoot(`dist/bundles/${name}.cjs`), format: 'cjs', codeSplitting: false, strict: true },
  });
}
