// Unpacks a zstd file in a browser, with a decoder in JavaScript. The one in WASM loads itself from a `data:` URL, which
// a strict content security policy forbids.
import { Decompress } from 'fzstd';

/** The decoder unpacks all that it is given at once, and four bytes can hold 128 KiB. */
const PIECE_BYTES = 2 ** 12;

/** Unpacks zstd. It does not verify the checksum of a frame. */
export async function* webUnzstd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const unpacked: Uint8Array[] = [];
  const decoder = new Decompress((bytes) => unpacked.push(bytes));
  // The last piece has to be marked as such, so each is held until another follows.
  let held: Uint8Array = new Uint8Array();
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      decoder.push(held);
      held = chunk.subarray(at, at + PIECE_BYTES);
      yield* unpacked.splice(0);
    }
  }
  decoder.push(held, true);
  yield* unpacked;
}
