// Bundles the compiled code for Node, which takes longer to load some 300 modules one by one than to encode a small file.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import { inRoot } from './run.mjs';

/** It brings a WASM file of its own, and is loaded on first use. */
const WITH_FILES = ['parquet-wasm'];

/** zstddec would start through `fetch`, and loading that takes Node longer than all the rest. It has another way. */
const zstdWithoutFetch = {
  name: 'zstd-without-fetch',
  transform: (code, id) => (id.includes('zstddec') ? code.replace('typeof fetch', '"undefined"') : undefined),
};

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

/** Escapes all that is not ASCII, which lets src/bundle-loader.ts skip decoding. */
const asciiOnly = {
  name: 'ascii-only',
  generateBundle(_, files) {
    const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const file of Object.values(files)) file.code = file.code.replace(/[\u0080-\uffff]/g, escaped);
  },
};

const packages = new Set();

async function bundle(entries, output, { external = [], plugins = [] } = {}) {
  const built = await build({
    input: entries.map((entry) => inRoot(`dist/${entry}.js`)),
    platform: 'node',
    external: [...WITH_FILES, ...external],
    plugins: [...plugins, zstdWithoutFetch, asciiOnly],
    output: { minify, ...output },
  });
  for (const id of built.output.flatMap(({ moduleIds }) => moduleIds))
    packages.add(/.*node_modules.(?:@[^\\/]+.)?[^\\/]+/.exec(id)?.[0]);
}

// The library uses the caller's Arrow. Its entries share chunks, so that each class exists once.
await bundle(
  ['index', 'io', 'parallel'],
  { dir: inRoot('dist/bundles'), format: 'esm' },
  { external: [/^apache-arrow/], plugins: [ownUrls('import.meta.url')] },
);

// The programs that Node starts by themselves have Arrow inside.
const oneFile = (file, format) => ({ file: inRoot(`dist/${file}`), format, codeSplitting: false });
await bundle(['cluster/task'], oneFile('cluster/task.js', 'esm'));
for (const [entry, file] of [
  ['cli/program', 'bundles/program.cjs'],
  ['node-worker', 'bundles/worker.cjs'],
  ['node-worker-main', 'bundles/worker-main.cjs'],
  ['cli/main', 'bundles/main.cjs'],
]) {
  const plugins = [ownUrls("module.require('node:url').pathToFileURL(__filename)")];
  await bundle([entry], { ...oneFile(file, 'cjs'), strict: true, dynamicImportInCjs: false }, { plugins });
}

// The command keeps its path, in a folder that says that it is CommonJS.
rmSync(inRoot('dist/cli'), { recursive: true });
mkdirSync(inRoot('dist/cli'));
renameSync(inRoot('dist/bundles/main.cjs'), inRoot('dist/cli/main.js'));
writeFileSync(inRoot('dist/cli/package.json'), '{ "type": "commonjs" }\n');

const licences = [...packages].filter(Boolean).map((folder) => {
  const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return [`## ${name} (${license})`, ...files.map((file) => readFileSync(join(folder, file), 'utf8'))].join('\n\n');
});
writeFileSync(
  inRoot('dist/bundles/licenses.md'),
  `# Licences of the bundled packages\n\n${licences.sort().join('\n')}`,
);
