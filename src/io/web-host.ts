import { RFormulaError } from '../errors.js';
import type { Host, ParquetLibrary } from './host.js';
import { chunksOf, download, fetchUrl } from './sources.js';

let parquet: Promise<ParquetLibrary> | undefined;
let hasCrashed = false;

async function startParquet(): Promise<ParquetLibrary> {
  try {
    const library = await import('parquet-wasm/esm');
    await library.default();
    return library as unknown as ParquetLibrary;
  } catch (cause) {
    parquet = undefined;
    throw new RFormulaError('UNSUPPORTED', `The Parquet library could not be loaded: ${cause}`, { cause });
  }
}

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
  async parquet() {
    // A browser cannot load a module a second time.
    if (hasCrashed)
      throw new RFormulaError(
        'UNSUPPORTED',
        'A damaged file has stopped the Parquet library. Reload the page, or start a new worker.',
      );
    parquet ??= startParquet();
    return parquet;
  },
  discardParquet() {
    hasCrashed = true;
  },
};
