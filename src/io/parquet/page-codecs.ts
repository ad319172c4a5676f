// Decompresses Parquet pages. The codec libraries trust the sizes stated in the data, so those are checked first.
import { gunzipSync } from 'node:zlib';
import { snappyUncompressor } from 'hysnappy';
import { loadZstdDecompressor } from '../parts/zstd.js';
import { CODEC } from './ids.js';

/** Thrown for a page that may be valid but that our reader does not handle. parquet-wasm then reads the column. */
export class UnsupportedPage extends Error {}

/** Decompresses into a new array of exactly `length` bytes, or throws. */
export type Decompress = (compressed: Uint8Array, length: number) => Uint8Array;

/** The best ratios of Snappy and of the other codecs. A length beyond them means damage, and must not be allocated. */
const MAX_SNAPPY_RATIO = 32;
const MAX_RATIO = 2 ** 15;

let snappy: Decompress | undefined;

/**
 * Returns the decompressor for a codec, or undefined if pages are uncompressed. Throws `UnsupportedPage` for others.
 */
export async function decompressorFor(codec: number): Promise<Decompress | undefined> {
  if (codec === CODEC.none) return undefined;
  if (codec === CODEC.snappy) return withLengthChecks(decompressSnappy, MAX_SNAPPY_RATIO);
  if (codec === CODEC.gzip)
    return withLengthChecks((compressed, length) => gunzipSync(compressed, { maxOutputLength: length }));
  if (codec !== CODEC.zstd) throw new UnsupportedPage();
  const decompressZstd = await loadZstdDecompressor();
  return withLengthChecks((compressed, length) => {
    const decompressed = decompressZstd(compressed, length);
    if (!decompressed) throw new UnsupportedPage();
    return decompressed;
  });
}

/** Wraps a decompressor with checks of the stated length, before and after it runs. */
function withLengthChecks(decompress: Decompress, maxRatio = MAX_RATIO): Decompress {
  return (compressed, length) => {
    if (length === 0) return new Uint8Array();
    const decompressed =
      length > 0 && length <= maxRatio * compressed.length ? decompress(compressed, length) : undefined;
    if (decompressed?.length !== length) throw wrongLength();
    return decompressed;
  };
}

const wrongLength = (): Error => new Error('a compressed page has a wrong length');

function decompressSnappy(compressed: Uint8Array, length: number): Uint8Array {
  // Snappy data begins with its uncompressed length, as a varint.
  let stated = 0;
  for (let at = 0; at === 0 || compressed[at - 1] >= 0x80; at++) stated += (compressed[at] & 0x7f) * 0x80 ** at;
  if (stated !== length) throw wrongLength();
  snappy ??= snappyUncompressor();
  try {
    return snappy(compressed, length);
  } catch (error) {
    // A WASM trap leaves the module's stack pointer wrong, so the next call must start a new instance.
    snappy = undefined;
    throw error;
  }
}
