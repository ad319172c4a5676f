import { createRequire } from 'node:module';
import { pipeline, Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { createGunzip } from 'node:zlib';
import { runsFromPackage } from '../package-files.js';
import { crc32 } from './crc32.js';
import type { Host } from './host.js';
import { nodeDownload } from './node-download.js';
import { filesAtPath } from './node-files.js';
import { nodeUnzstd } from './packed/node-zstd.js';
import { discardEsmParquet, esmParquet } from './parquet/esm-library.js';
import { unpackParquetWasm } from './parquet/packed-wasm.js';

const GUNZIP_CHUNK_BYTES = 2 ** 18;

/** What reading and writing files needs from the platform, for Node, where paths are those of the file system. */
export const nodeHost: Host = {
  filesAt: (path) => filesAtPath(typeof path === 'string' ? path : fileURLToPath(path)),
  download: nodeDownload,
  crc32,
  // This uses zlib, because Node's DecompressionStream reads its whole source without waiting for its consumer.
  gunzip: (chunks) =>
    pipeline(Readable.from(chunks, { objectMode: false }), createGunzip({ chunkSize: GUNZIP_CHUNK_BYTES }), () => {}),
  unzstd: nodeUnzstd,
  // A damaged file can crash the Parquet library's WebAssembly, which must then be loaded afresh. `require` allows that,
  // and `import` does not. An app that has bundled this code has no package to require, so it uses the embedded copy.
  parquet: async () =>
    runsFromPackage() ? createRequire(import.meta.url)('parquet-wasm') : esmParquet(unpackParquetWasm),
  discardParquet: () => {
    if (!runsFromPackage()) return discardEsmParquet();
    const require = createRequire(import.meta.url);
    delete require.cache[require.resolve('parquet-wasm')];
  },
};
