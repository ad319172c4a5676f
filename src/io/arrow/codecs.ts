// Decompresses the buffers of Arrow record batches, which are in LZ4 or ZSTD.
import { decompress } from 'fzstd';
import { borrowFileKernel, returnFileKernel } from '../../kernel/file-kernel.js';
import { Block } from '../../kernel/kernel.js';
import { startsWith, viewOf } from '../bytes.js';
import type { Arena } from '../parts/arena.js';
import type { ZstdDecompressor } from '../parts/zstd.js';
import { zstdHeader } from '../zstd-frame.js';

// The values of Arrow's CompressionType.
const LZ4_FRAME = 0;
export const ZSTD = 1;
const LENGTH_BYTES = 8;
/** Stands in place of the uncompressed length when a buffer is stored as it is. */
const NOT_COMPRESSED = -1;
/** The best ratio that each codec can reach. A length beyond it means damage, and must not be allocated. */
const MAX_RATIO = [256, 2 ** 15];

/** The window size of ZSTD's highest level, which is also the most that the reference decoder accepts by default. */
const MAX_WINDOW_BYTES = 2 ** 27;

const wrongLength = (): Error => new Error('a compressed buffer has a wrong length');

/**
 * Decompresses one buffer of a compressed batch, which holds its uncompressed length and then one frame. The result may
 * not be aligned, and is a view of `buffer` if that was stored uncompressed.
 * @param arena provides the memory for LZ4 output.
 * @param wasmZstd is tried before the JavaScript decoder, which is the only one used in a browser.
 */
export function decompressBuffer(
  buffer: Uint8Array,
  codec: number,
  arena?: Arena,
  wasmZstd?: ZstdDecompressor,
): Uint8Array {
  if (buffer.length === 0) return buffer;
  const length = Number(viewOf(buffer).getBigInt64(0, true));
  const frame = buffer.subarray(LENGTH_BYTES);
  if (length === NOT_COMPRESSED) return frame;
  if (length === 0) return new Uint8Array();
  if (codec !== LZ4_FRAME && codec !== ZSTD) throw new Error('its codec is unknown');
  if (length < 0 || length > frame.length * MAX_RATIO[codec]) throw wrongLength();
  const decompressed =
    codec === ZSTD
      ? (wasmZstd?.(frame, length) ?? decompressZstdInJs(frame, length))
      : decompressLz4(frame, length, arena);
  if (decompressed.length !== length) throw wrongLength();
  return decompressed;
}

/**
 * Decompresses with fzstd. It allocates whatever size a frame's header states, up to 2 GiB, so that is checked first.
 */
function decompressZstdInJs(frame: Uint8Array, length: number): Uint8Array {
  const { plainBytes = 0, windowBytes = 0 } = zstdHeader(frame) ?? {};
  if (plainBytes > length || windowBytes > Math.max(length, MAX_WINDOW_BYTES)) throw wrongLength();
  return decompress(frame);
}

const LZ4_MAGIC = '\x04\x22\x4d\x18';
const [HAS_BLOCK_CHECKSUMS, HAS_SIZE] = [0x10, 0x08];
/** The top bit of a block's size, which is set if the block is stored uncompressed. */
const UNCOMPRESSED_FLAG = 2 ** 31;
const WORD_BYTES = 4;
const MAX_LZ4_BYTES = 2 ** 31 - 1;

/** Decompresses an LZ4 frame: a header, and then blocks that each begin with their size. A size of 0 ends the frame. */
function decompressLz4(frame: Uint8Array, length: number, arena: Arena | undefined): Uint8Array {
  if (!startsWith(frame, LZ4_MAGIC)) throw new Error('an LZ4 frame has no marker');
  if (length > MAX_LZ4_BYTES) throw new Error('a compressed buffer is longer than 2 GiB');
  const [view, flags] = [viewOf(frame), frame[LZ4_MAGIC.length]];
  const kernel = borrowFileKernel();
  try {
    const [compressed, decompressed] = [
      new Block(kernel, Uint8Array, frame.length),
      new Block(kernel, Uint8Array, length),
    ];
    compressed.view.set(frame);
    // Skip the header: a byte each for the flags, the block size and a checksum, and the content size if it is there.
    let at = LZ4_MAGIC.length + 3 + (flags & HAS_SIZE ? LENGTH_BYTES : 0);
    let written = 0;
    for (let word = view.getUint32(at, true); word !== 0; word = view.getUint32(at, true)) {
      const size = word % UNCOMPRESSED_FLAG;
      at += WORD_BYTES;
      if (at + size > frame.length) throw new Error('an LZ4 block lies outside its frame');
      if (word >= UNCOMPRESSED_FLAG) decompressed.view.set(frame.subarray(at, at + size), written);
      written =
        word >= UNCOMPRESSED_FLAG
          ? written + size
          : kernel.exports.unpackLz4(compressed.addressOf(at), size, decompressed.address, written, length);
      if (written < 0) throw new Error('an LZ4 block is damaged');
      at += size + (flags & HAS_BLOCK_CHECKSUMS ? WORD_BYTES : 0);
    }
    return arena?.copyIn(decompressed.view.subarray(0, written)) ?? decompressed.view.slice(0, written);
  } finally {
    returnFileKernel(kernel);
  }
}
