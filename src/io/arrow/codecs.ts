import { decompress } from 'fzstd';
import { borrowFileKernel, returnFileKernel } from '../../kernel/file-kernel.js';
import { Block } from '../../kernel/kernel.js';
import { startsWith, viewOf } from '../bytes.js';
import type { Arena } from '../parts/arena.js';
import type { Unzstd } from '../parts/zstd.js';
import { zstdHeader } from '../zstd-frame.js';

const LZ4_FRAME = 0;
export const ZSTD = 1;
const LENGTH_BYTES = 8;
const NOT_COMPRESSED = -1;
/** Neither codec can do better than this, so a larger length is damage and must not be allocated. */
const BEST_RATIO = [256, 2 ** 15];

/** The window of ZSTD's highest level, and the most that its reference decoder allocates unasked. */
const MAX_WINDOW_BYTES = 2 ** 27;

const wrongLength = (): Error => new Error('a compressed buffer has a wrong length');

/**
 * A buffer of a compressed batch is its plain length, and then one frame. The result need not be aligned.
 * @param unzstd is tried before the decoder in JavaScript, which is all that a browser has.
 */
export function decompressBuffer(buffer: Uint8Array, codec: number, arena?: Arena, unzstd?: Unzstd): Uint8Array {
  if (buffer.length === 0) return buffer;
  const length = Number(viewOf(buffer).getBigInt64(0, true));
  const frame = buffer.subarray(LENGTH_BYTES);
  if (length === NOT_COMPRESSED) return frame;
  if (length === 0) return new Uint8Array();
  if (codec !== LZ4_FRAME && codec !== ZSTD) throw new Error('its codec is unknown');
  if (length < 0 || length > frame.length * BEST_RATIO[codec]) throw wrongLength();
  const plain =
    codec === ZSTD ? (unzstd?.(frame, length) ?? unzstdInScript(frame, length)) : unlz4(frame, length, arena);
  if (plain.length !== length) throw wrongLength();
  return plain;
}

/** fzstd allocates the length or the window that a frame states, up to 2 GiB. */
function unzstdInScript(frame: Uint8Array, length: number): Uint8Array {
  const { plainBytes = 0, windowBytes = 0 } = zstdHeader(frame) ?? {};
  if (plainBytes > length || windowBytes > Math.max(length, MAX_WINDOW_BYTES)) throw wrongLength();
  return decompress(frame);
}

const LZ4_MAGIC = '\x04\x22\x4d\x18';
const [HAS_BLOCK_SUMS, HAS_SIZE] = [0x10, 0x08];
const IS_PLAIN = 2 ** 31;
const WORD_BYTES = 4;
const MAX_LZ4_BYTES = 2 ** 31 - 1;

/** A frame is a header, and then blocks that each begin with their size. A size of 0 ends it. */
function unlz4(frame: Uint8Array, length: number, arena: Arena | undefined): Uint8Array {
  if (!startsWith(frame, LZ4_MAGIC)) throw new Error('an LZ4 frame has no marker');
  if (length > MAX_LZ4_BYTES) throw new Error('a compressed buffer is longer than 2 GiB');
  const [view, flags] = [viewOf(frame), frame[LZ4_MAGIC.length]];
  const kernel = borrowFileKernel();
  try {
    const [packed, plain] = [new Block(kernel, Uint8Array, frame.length), new Block(kernel, Uint8Array, length)];
    packed.view.set(frame);
    // The flags, the block size and a checksum, with the plain length among them if the flags say so.
    let at = LZ4_MAGIC.length + 3 + (flags & HAS_SIZE ? LENGTH_BYTES : 0);
    let written = 0;
    for (let word = view.getUint32(at, true); word !== 0; word = view.getUint32(at, true)) {
      const size = word % IS_PLAIN;
      at += WORD_BYTES;
      if (at + size > frame.length) throw new Error('an LZ4 block lies outside its frame');
      if (word >= IS_PLAIN) plain.view.set(frame.subarray(at, at + size), written);
      written =
        word >= IS_PLAIN
          ? written + size
          : kernel.exports.unpackLz4(packed.addressOf(at), size, plain.address, written, length);
      if (written < 0) throw new Error('an LZ4 block is damaged');
      at += size + (flags & HAS_BLOCK_SUMS ? WORD_BYTES : 0);
    }
    return arena?.own(plain.view.subarray(0, written)) ?? plain.view.slice(0, written);
  } finally {
    returnFileKernel(kernel);
  }
}
