import type { Host } from './host.js';
import { discardEsmParquet, esmParquet } from './parquet/esm-library.js';
import { chunksOf, download, fetchUrl } from './sources.js';

function gunzip(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const source = chunks[Symbol.asyncIterator]();
  const compressed = new ReadableStream({
    async pull(controller) {
      const { done, value } = await source.next();
      if (done) controller.close();
      // The chunk is copied, because the source may reuse its memory.
      else controller.enqueue(value.slice());
    },
    cancel: async () => void (await source.return?.()),
  });
  return chunksOf(compressed.pipeThrough(new DecompressionStream('gzip')));
}

/** The `Host` for browsers, where a path is a URL relative to the page. */
export const webHost: Host = {
  filesAt: async (path) => [{ bytes: await download(new URL(path, globalThis.location?.href), webHost) }],
  download: fetchUrl,
  gunzip,
  parquet: () => esmParquet(),
  discardParquet: discardEsmParquet,
};
