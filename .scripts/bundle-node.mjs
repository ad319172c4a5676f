// Bundles the compiled code for Node. Loading some 300 modules one by one would take longer than encoding a small file.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'rolldown';
import { inRoot } from './run.mjs';

/** What only an app's own bundle loads: the packed files, and the build of the Parquet library that goes with them. */
const FOR_APP_BUNDLES = [/^#packed-/, 'parquet-wasm/esm'];

/** A plugin for the worker. In an app's bundle it cannot import, and is sent the packed files in `workerData`. */
const packedFilesFromParent = {
  name: 'packed-files-from-parent',
  resolveId: (id) => (id.startsWith('#packed-') ? `\0${id}` : undefined),
  load(id) {
    const key = { '\0#packed-parquet': 'parquet', '\0#packed-worker': 'script' }[id];
    return key && `import { workerData } from 'node:worker_threads'; export default workerData.${key};`;
  },
};

/**
 * A plugin that makes zstddec use its fallback for hosts without `fetch`. Node takes longer to load `fetch` than to
 * load everything else.
 */
const zstdWithoutFetch = {
  name: 'zstd-without-fetch',
  transform: (code, id) => (id.includes('zstddec') ? code.replace('typeof fetch', '"undefined"') : undefined),
};

/**
 * Shortens the code, because Node scans a whole bundle before running it. The names of functions and classes stay, for
 * stack traces and profiles.
 */
const minify = !process.argv.includes('--profile') && {
  compress: { keepNames: { function: true, class: true } },
  mangle: { toplevel: false, keepNames: true },
  codegen: { removeWhitespace: true },
};

/**
 * A plugin that keeps each module's `import.meta.url` pointing at the module's own file in dist/, although the bundle
 * lies one folder further down.
 */
const keepModuleUrls = (bundleUrl) => ({
  name: 'own-urls',
  transform(code, id) {
    if (!id.startsWith(inRoot('dist')) || !code.includes('import.meta.url')) return undefined;
    const path = JSON.stringify(`../${id.slice(inRoot('dist/').length).replaceAll('\\', '/')}`);
    return code.replaceAll('import.meta.url', `new URL(${path}, String(${bundleUrl})).href`);
  },
});

/** A plugin that escapes all non-ASCII characters, so that src/bundle-loader.ts need not decode UTF-8. */
const asciiOnly = {
  name: 'ascii-only',
  generateBundle(_, files) {
    const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const file of Object.values(files)) file.code = file.code.replace(/[\u0080-\uffff]/g, escaped);
  },
};

/**
 * The modules that have a `.node` variant for the library. No other bundle needs those: the readers of polars and
 * DuckDB, and the use of a second core, where the command and the workers have none to spare.
 */
const WITH_NODE_VARIANT = ['columns/node-tables', 'encode/new-array'];
const nodeVariants = {
  name: 'node-variants',
  resolveId(path) {
    const module = WITH_NODE_VARIANT.find((name) => path.endsWith(`/${basename(name)}.js`));
    return module && inRoot(`dist/${module}.node.js`);
  },
};

/** The folders of the npm packages that went into a bundle. Their licences are collected at the end. */
const packages = new Set();

async function bundle(entries, output, { external = FOR_APP_BUNDLES, plugins = [] } = {}) {
  const built = await build({
    input: entries.map((entry) => inRoot(`dist/${entry}.js`)),
    platform: 'node',
    // Node's build of parquet-wasm reads its own WASM file, so it stays outside.
    external: ['parquet-wasm', ...external],
    plugins: [...plugins, zstdWithoutFetch, asciiOnly],
    output: { minify, ...output },
  });
  for (const id of built.output.flatMap(({ moduleIds }) => moduleIds))
    packages.add(/.*node_modules.(?:@[^\\/]+.)?[^\\/]+/.exec(id)?.[0]);
}

// The library uses the caller's Arrow. Its entries share chunks, so that each class exists once. All that
// `rformula/io` needs at its start is one chunk, since each further file costs about a millisecond.
await bundle(
  ['index', 'io', 'parallel'],
  {
    dir: inRoot('dist/bundles'),
    format: 'esm',
    codeSplitting: { groups: [{ name: 'base', test: /dist[\\/]io\.js$/ }] },
    // With this, Node reads Arrow's many files while it compiles our large chunk, and not only afterwards.
    banner: ({ isEntry }) => (isEntry ? 'import "apache-arrow/table";' : ''),
  },
  { external: [/^apache-arrow/, ...FOR_APP_BUNDLES], plugins: [nodeVariants, keepModuleUrls('import.meta.url')] },
);

const oneFile = (file, format) => ({ file: inRoot(`dist/${file}`), format, codeSplitting: false });

/**
 * Libraries that few runs need, each with the name of its own bundle and the exports that we use. Within the command's
 * bundle they would slow every start.
 */
const LAZY_LIBRARIES = [
  ['hucre/xlsx', 'xlsx', 'readXlsx, streamXlsxRows'],
  ['@zip.js/zip.js/lib/zip-core-custom.js', 'zip', 'Reader, ZipReader'],
  ['@openpgp/unbzip2-stream', 'bzip2', 'default'],
  ['zstddec/stream', 'zstd', 'ZSTDDecoder'],
];
for (const [library, name, exports] of LAZY_LIBRARIES) {
  writeFileSync(inRoot(`dist/${name}.js`), `export { ${exports} } from '${library}';`);
  await bundle([name], oneFile(`bundles/${name}.cjs`, 'cjs'));
  rmSync(inRoot(`dist/${name}.js`));
}

/** A plugin that loads those libraries from their own bundles, by a path that holds from any folder of dist/. */
const lazyLibraries = {
  name: 'lazy-libraries',
  resolveId(id) {
    const [, name] = LAZY_LIBRARIES.find(([library]) => library === id) ?? [];
    return name && { id: `../bundles/${name}.cjs`, external: true };
  },
};

// The standalone programs (the Spark task, the command and the workers) include their own copy of Arrow.
await bundle(['cluster/task'], oneFile('cluster/task.js', 'esm'));
for (const [entry, file] of [
  ['cli/program', 'bundles/program.cjs'],
  ['node-worker', 'bundles/worker.cjs'],
  ['node-worker-main', 'bundles/worker-main.cjs'],
  ['cli/main', 'bundles/main.cjs'],
]) {
  const plugins = [keepModuleUrls("module.require('node:url').pathToFileURL(__filename)"), lazyLibraries];
  const options =
    entry === 'node-worker' ? { external: [], plugins: [...plugins, packedFilesFromParent] } : { plugins };
  await bundle([entry], { ...oneFile(file, 'cjs'), strict: true, dynamicImportInCjs: false }, options);
}

// The command's bundle replaces dist/cli/main.js. The package.json beside it tells Node that it is CommonJS.
rmSync(inRoot('dist/cli'), { recursive: true });
mkdirSync(inRoot('dist/cli'));
renameSync(inRoot('dist/bundles/main.cjs'), inRoot('dist/cli/main.js'));
writeFileSync(inRoot('dist/cli/package.json'), '{ "type": "commonjs" }\n');

const licences = [...packages].filter(Boolean).map((folder) => {
  const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return [
    `## ${name}${license ? ` (${license})` : ''}`,
    ...files.map((file) => readFileSync(join(folder, file), 'utf8')),
  ].join('\n\n');
});
writeFileSync(
  inRoot('dist/bundles/licenses.md'),
  `# Licences of the bundled packages\n\n${licences.sort().join('\n')}`,
);
