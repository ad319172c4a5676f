// Unpacks pages. The libraries trust the sizes that compressed data gives for itself, so those are checked first.
import { gunzipSync } from 'node:zlib';
import { snappyUncompressor } from 'hysnappy';
import { loadUnzstd } from '../parts/zstd.js';
import { CODEC } from './ids.js';

/** A page that may well be sound, but that we leave to the Parquet library. */
export class UnsupportedPage extends Error {}

/** Gives new bytes, of exactly `length`. */
export type Decompress = (packed: Uint8Array, length: number) => Uint8Array;

/** No codec here packs better than this, so a larger length is damage and must not be allocated. */
const BEST_SNAPPY_RATIO = 32;
const BEST_RATIO = 2 ** 15;

let snappy: Decompress | undefined;

/** Undefined for pages that are not compressed. */
export async function decompressorFor(codec: number): Promise<Decompress | undefined> {
  if (codec === CODEC.none) return undefined;
  if (codec === CODEC.snappy) return checked(unsnappy, BEST_SNAPPY_RATIO);
  if (codec === CODEC.gzip) return checked((packed, length) => gunzipSync(packed, { maxOutputLength: length }));
  if (codec !== CODEC.zstd) throw new UnsupportedPage();
  const unzstd = await loadUnzstd();
  return checked((packed, length) => {
    const plain = unzstd(packed, length);
    if (!plain) throw new UnsupportedPage();
    return plain;
  });
}

function checked(decompress: Decompress, bestRatio = BEST_RATIO): Decompress {
  return (packed, length) => {
    if (length === 0) return new Uint8Array();
    const plain = length > 0 && length <= bestRatio * packed.length ? decompress(packed, length) : undefined;
    if (plain?.length !== length) throw wrongLength();
    return plain;
  };
}

const wrongLength = (): Error => new Error('a compressed page has a wrong length');

function unsnappy(packed: Uint8Array, length: number): Uint8Array {
  // Snappy begins with the plain length, as a varint.
  let stated = 0;
  for (let at = 0; at === 0 || packed[at - 1] >= 0x80; at++) stated += (packed[at] & 0x7f) * 0x80 ** at;
  if (stated !== length) throw wrongLength();
  snappy ??= snappyUncompressor();
  try {
    return snappy(packed, length);
  } catch (error) {
    // After a trap its stack pointer is wrong.
    snappy = undefined;
    throw error;
  }
}
