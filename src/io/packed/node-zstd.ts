// Unpacks a zstd file in Node, with the reference decoder compiled to WASM. It verifies the file's checksums.

/** The decoder is given this much at a time. What it has been given must be decoded even if nobody wants it. */
const PIECE_BYTES = 2 ** 15;

/** Unpacks zstd. The library is loaded on first use. */
export async function* nodeUnzstd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const decoder = new (await import('zstddec/stream')).ZSTDDecoder();
  await decoder.init();
  // The library takes its input synchronously, so it is only run while a piece is waiting, or once none will come.
  const waiting: Uint8Array[] = [];
  let emptySteps = 0;
  function* pieces(): Generator<Uint8Array> {
    for (let piece = waiting.shift(); piece; piece = waiting.shift()) {
      emptySteps = 0;
      yield piece;
    }
  }
  const steps = decoder.decodeStreaming(pieces());
  /** Returns the next bytes, which may be none, or undefined at the end. */
  function step(): Uint8Array | undefined {
    const { value } = steps.next();
    // The library ignores an error and tries again for ever. A step that succeeds gives a byte or takes one.
    if (value?.length === 0 && ++emptySteps > PIECE_BYTES) throw new Error('a frame cannot be decoded');
    return value;
  }
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) waiting.push(chunk.subarray(at, at + PIECE_BYTES));
      while (waiting.length > 0) yield step() as Uint8Array;
    }
    for (let bytes = step(); bytes; bytes = step()) yield bytes;
  } finally {
    // The library frees its memory only when its input ends.
    waiting.length = 0;
    try {
      while (step());
    } catch {
      // It complains that the input ended early.
    }
  }
}
