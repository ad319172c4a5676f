// Protects the readers from a caller's stream that fills one buffer again and again.
import { quote, RFormulaError } from '../errors.js';
import { bytesIn } from './bytes.js';

/** A shorter last chunk can equal the start of the one before it by chance. */
const MIN_COMPARED_BYTES = 4;

/**
 * Yields a copy of each chunk of `stream`, since the readers keep some chunks while they ask for the next.
 *
 * A copy comes too late if the stream also reads ahead into a queue: each chunk has then been overwritten by its
 * successor. That shows at the end, where no successor comes and the same bytes arrive twice, and it is an error.
 */
export async function* copiedChunks(chunks: AsyncIterable<Uint8Array>, stream: object): AsyncGenerator<Uint8Array> {
  const hasQueue = 'getReader' in stream || 'readableLength' in stream;
  let previous: { chunk: Uint8Array; copy: Uint8Array } | undefined;
  let [isRefilled, isRepeated] = [false, false];
  for await (const chunk of chunks) {
    if (!ArrayBuffer.isView(chunk))
      throw new RFormulaError('INVALID_PARAM', `A stream must give bytes, but the stream gave ${quote(chunk)}.`);
    const copy = bytesIn(chunk).slice();
    isRepeated = false;
    if (hasQueue && previous?.chunk.buffer === chunk.buffer && previous.chunk.byteOffset === chunk.byteOffset) {
      const isSame = hasSameStart(previous.copy, copy);
      isRepeated = isSame && copy.length >= MIN_COMPARED_BYTES;
      isRefilled ||= !isSame;
    }
    previous = { chunk, copy };
    yield copy;
  }
  if (isRefilled && isRepeated)
    throw new Error('it fills a buffer again while that is still in its queue. Give each chunk its own memory');
}

function hasSameStart(a: Uint8Array, b: Uint8Array): boolean {
  return a.subarray(0, b.length).every((byte, at) => byte === b[at]);
}
