// Unpacks pages. The libraries trust the sizes that compressed data gives for itself, so those are checked first.
import { gunzipSync } from 'node:zlib';
import { snappyUncompressor } from 'hysnappy';
import { viewOf } from '../bytes.js';
import { CODEC } from './ids.js';

/** A page that may well be sound, but that we leave to the Parquet library. */
export class UnsupportedPage extends Error {}

/** Gives new bytes, of exactly `length`. */
export type Decompress = (packed: Uint8Array, length: number) => Uint8Array;

/** No codec here packs better than this, so a larger length is damage and must not be allocated. */
const BEST_SNAPPY_RATIO = 32;
const BEST_RATIO = 2 ** 15;

let snappy: Decompress | undefined;
let zstd: Promise<Decompress> | undefined;

/** Undefined for pages that are not compressed. */
export async function decompressorFor(codec: number): Promise<Decompress | undefined> {
  if (codec === CODEC.none) return undefined;
  if (codec === CODEC.snappy) return checked(unsnappy, BEST_SNAPPY_RATIO);
  if (codec === CODEC.gzip) return checked((packed, length) => gunzipSync(packed, { maxOutputLength: length }));
  if (codec !== CODEC.zstd) throw new UnsupportedPage();
  zstd ??= startZstd();
  return checked(await zstd);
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

async function startZstd(): Promise<Decompress> {
  const { init, decompress } = await import('@bokuweb/zstd-wasm');
  await init();
  return (packed, length) => {
    const stated = zstdFrameLength(packed) ?? length;
    if (stated > length) throw wrongLength();
    // The page is several frames, and this library makes room only for the first.
    if (stated < length) throw new UnsupportedPage();
    return decompress(packed, { defaultHeapSize: length });
  };
}

const ZSTD_MAGIC = 0xfd2fb528;
const SINGLE_SEGMENT = 0x20;

/** The plain length in the header of a frame, if it has one. RFC 8878, section 3.1.1.1, has the layout. */
function zstdFrameLength(frame: Uint8Array): number | undefined {
  const view = viewOf(frame);
  if (view.getUint32(0, true) !== ZSTD_MAGIC) throw new UnsupportedPage();
  const flags = view.getUint8(4);
  const isSingle = (flags & SINGLE_SEGMENT) !== 0;
  const at = 5 + Number(!isSingle) + [0, 1, 2, 4][flags & 3];
  switch (flags >> 6) {
    case 0:
      return isSingle ? view.getUint8(at) : undefined;
    case 1:
      return view.getUint16(at, true) + 256;
    case 2:
      return view.getUint32(at, true);
    default:
      return Number(view.getBigUint64(at, true));
  }
}
