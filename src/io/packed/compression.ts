// Unpacks a source that is in gzip, zstd or bzip2, as it is read.
import { formatCount, RFormulaError } from '../../errors.js';
import { type ByteSource, damagedFileError, decodedSource, GZIP_SIGNATURE, startsWith } from '../bytes.js';
import type { Decompress, Host } from '../host.js';
import { bunzip2 } from './bzip2.js';

/**
 * A file may unpack to this many bytes, and to `MAX_RATIO` more for each byte of its own. Deflate cannot exceed that
 * ratio, but a kilobyte of zstd or bzip2 can hold gigabytes.
 */
const FREE_BYTES = 2 ** 28;
const MAX_RATIO = 1032;

/** Returns the unpacked bytes if `head`, the start of the source, is that of a compressed file. */
export function decompressed(source: ByteSource, head: Uint8Array, host: Host): ByteSource {
  if (startsWith(head, GZIP_SIGNATURE)) return unpackedSource(source, 'gzip', host.gunzip);
  // `pzstd` begins a file with a frame that is to be skipped, whose first byte varies.
  if (startsWith(head, '\x28\xb5\x2f\xfd') || (head[0] >> 4 === 5 && startsWith(head.subarray(1), '\x2a\x4d\x18')))
    return unpackedSource(source, 'zstd', host.unzstd);
  // The size of the blocks is followed by the mark of a block, or in an empty file by that of the end.
  if (startsWith(head, 'BZh') && ['1AY&', '\x17rE8'].some((mark) => startsWith(head.subarray(4), mark)))
    return unpackedSource(source, 'bzip2', bunzip2);
  return source;
}

function unpackedSource(source: ByteSource, format: string, decompress: Decompress): ByteSource {
  async function* unpack(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let [packed, unpacked] = [0, 0];
    async function* counted(): AsyncGenerator<Uint8Array> {
      for await (const chunk of chunks) {
        packed += chunk.length;
        if (chunk.length > 0) yield chunk;
      }
    }
    try {
      for await (const chunk of decompress(counted())) {
        unpacked += chunk.length;
        if (unpacked > FREE_BYTES + MAX_RATIO * packed) throw tooLargeError(source.name);
        if (chunk.length > 0) yield chunk;
      }
    } catch (cause) {
      throw damagedFileError(source.name, format, cause);
    }
  }
  return withCachedStart(decodedSource(source, unpack, true));
}

/**
 * Detecting a format asks for the start several times, and bzip2 takes a tenth of a second over its first block. The
 * cache is weak, since a folder may have thousands of files.
 */
function withCachedStart(source: ByteSource): ByteSource {
  let cached: WeakRef<Uint8Array> | undefined;
  async function start(length: number): Promise<Uint8Array> {
    const known = cached?.deref();
    if (known && known.length >= length) return known;
    const bytes = await source.start(length);
    cached = new WeakRef(bytes);
    return bytes;
  }
  return { ...source, start };
}

function tooLargeError(file: string): RFormulaError {
  const message = `Cannot read ${file}: it unpacks to more than ${formatCount(MAX_RATIO)} times its size. If you trust it, unpack it first.`;
  return new RFormulaError('LIMIT', message);
}
