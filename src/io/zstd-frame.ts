// Reads the header of a ZSTD frame. A decoder allocates whatever the header says, so callers check the sizes first. RFC
// 8878, section 3.1.1.1, has the layout.
import { viewOf } from './bytes.js';

const MAGIC = 0xfd2fb528;
const SINGLE_SEGMENT = 0x20;

/** The sizes that a frame declares. */
export interface ZstdHeader {
  /** The uncompressed length. It is undefined if the compressor was streaming and left it out. */
  readonly plainBytes: number | undefined;
  /** How far back a match can reach. */
  readonly windowBytes: number;
}

/** Parses the header, or returns undefined if the bytes do not begin with a frame of data. */
export function zstdHeader(frame: Uint8Array): ZstdHeader | undefined {
  const view = viewOf(frame);
  if (view.getUint32(0, true) !== MAGIC) return undefined;
  const flags = view.getUint8(4);
  const isSingle = (flags & SINGLE_SEGMENT) !== 0;
  // The length follows the magic number, the flags, an optional window byte, and a dictionary id of 0 to 4 bytes.
  const at = 5 + Number(!isSingle) + [0, 1, 2, 4][flags & 3];
  const plainBytes = uncompressedLength(view, at, flags >> 6, isSingle);
  const window = view.getUint8(5);
  return { plainBytes, windowBytes: isSingle ? (plainBytes as number) : 2 ** (7 + (window >> 3)) * (8 + (window & 7)) };
}

function uncompressedLength(view: DataView, at: number, form: number, isSingle: boolean): number | undefined {
  switch (form) {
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
