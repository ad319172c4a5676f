// Packs two files as strings into JavaScript modules, which any bundler takes along without configuration: the Parquet
// library's WASM, and Node's worker. src/packed-files.d.ts declares them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { inRoot } from './run.mjs';

const { imports } = JSON.parse(readFileSync(inRoot('package.json'), 'utf8'));

function pack(name, text) {
  const path = inRoot(imports[name]);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `export default ${JSON.stringify(text)};\n`);
}

// The WASM fits only the JavaScript of its own version, which is why package.json pins parquet-wasm.
const wasm = readFileSync(inRoot('node_modules/parquet-wasm/esm/parquet_wasm_bg.wasm'));
pack('#packed-parquet', gzipSync(wasm).toString('base64'));
pack('#packed-worker', readFileSync(inRoot('dist/bundles/worker.cjs'), 'utf8'));
