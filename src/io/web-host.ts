import type { Host } from './host.js';
import { webUnzstd } from './packed/web-zstd.js';
import { discardEsmParquet, esmParquet } from './parquet/esm-library.js';
import { chunksOf, download, fetchUrl, streamOf } from './sources.js';
import { webCrc32 } from './web-crc32.js';

function gunzip(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const compressed: ReadableStream = streamOf(chunks[Symbol.asyncIterator]());
  return chunksOf(compressed.pipeThrough(new DecompressionStream('gzip')));
}

/** The `Host` for browsers, where a path is a URL relative to the page. */
export const webHost: Host = {
  filesAt: async (path) => [{ bytes: await download(new URL(path, globalThis.location?.href), webHost) }],
  download: fetchUrl,
  crc32: webCrc32,
  gunzip,
  unzstd: webUnzstd,
  parquet: () => esmParquet(),
  discardParquet: discardEsmParquet,
};
