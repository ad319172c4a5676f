import { chunksOf, streamOf } from '../sources.js';

/** Unpacks bzip2, and verifies its checksums. The library is loaded on first use. */
export async function* bunzip2(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const { default: unbzip2Stream } = await import('@openpgp/unbzip2-stream');
  const packed = chunks[Symbol.asyncIterator]();
  try {
    yield* chunksOf(unbzip2Stream(streamOf(packed)));
  } catch (cause) {
    // The library reads past the end of a file that is cut off.
    throw cause instanceof TypeError ? new Error('it ends early', { cause }) : cause;
  } finally {
    // The library does not pass a cancellation on.
    await packed.return?.();
  }
}
