// Bundles the compiled code for Node, which takes longer to load some 300 modules one by one than to encode a small file.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import { inRoot } from './run.mjs';

const { dependencies } = JSON.parse(readFileSync(inRoot('package.json'), 'utf8'));
/** They bring WASM files of their own, and are loaded on first use. */
const WITH_FILES = ['parquet-wasm', '@bokuweb/zstd-wasm'];

/** Node scans all of a bundle before it runs any. Names stay, for stack traces and profiles. */
const minify = !process.argv.includes('--profile') && {
  compress: false,
  mangle: false,
  codegen: { removeWhitespace: true },
};

/** Keeps `import.meta.url` in each module pointing at that module's own place in dist/, from a bundle one folder down. */
const ownUrls = (bundleUrl) => ({
  name: 'own-urls',
  transform(code, id) {
    if (!id.startsWith(inRoot('dist')) || !code.includes('import.meta.url')) return undefined;
    const path = JSON.stringify(`../${id.slice(inRoot('dist/').length).replaceAll('\\', '/')}`);
    return code.replaceAll('import.meta.url', `new URL(${path}, String(${bundleUrl})).href`);
  },
});

// The library uses the caller's Arrow. Its entries share chunks, so that each class exists once.
await build({
  input: ['index', 'io', 'parallel'].map((entry) => inRoot(`dist/${entry}.js`)),
  platform: 'node',
  external: [/^apache-arrow/, ...Object.keys(dependencies)],
  plugins: [ownUrls('import.meta.url')],
  output: { dir: inRoot('dist/bundles'), format: 'esm' },
});

// The programs that Node starts by themselves have Arrow inside. CommonJS spares them starting the module loader.
const packages = new Set();
for (const [entry, file] of [
  ['cli/program', 'bundles/program.cjs'],
  ['node-worker', 'bundles/worker.cjs'],
  ['cluster/task', 'cluster/task.js'],
]) {
  const isCommon = file.endsWith('.cjs');
  const { output } = await build({
    input: inRoot(`dist/${entry}.js`),
    platform: 'node',
    external: WITH_FILES,
    plugins: isCommon ? [ownUrls("module.require('node:url').pathToFileURL(__filename)")] : [],
    output: {
      file: inRoot(`dist/${file}`),
      format: isCommon ? 'cjs' : 'esm',
      codeSplitting: false,
      strict: true,
      minify,
    },
  });
  for (const id of output[0].moduleIds) packages.add(/.*node_modules.(?:@[^\\/]+.)?[^\\/]+/.exec(id)?.[0]);
}

const licences = [...packages].filter(Boolean).map((folder) => {
  const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return [`## ${name} (${license})`, ...files.map((file) => readFileSync(join(folder, file), 'utf8'))].join('\n\n');
});
writeFileSync(
  inRoot('dist/bundles/licenses.md'),
  `# Licences of the bundled packages\n\n${licences.sort().join('\n')}`,
);
