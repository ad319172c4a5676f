// Lists the members of a zip archive, and unpacks them as they are read. The zip.js library reads the directory.
import type { FileEntry } from '@zip.js/zip.js/lib/zip-core-custom.js';
import { quote } from '../../errors.js';
import {
  type ByteSource,
  damagedFileError,
  GZIP_SIGNATURE,
  type RandomAccess,
  sourceOfGenerator,
  startsWith,
  viewOf,
} from '../bytes.js';
import type { Host } from '../host.js';
import { cannotReadError } from '../other-formats.js';
import { chunksOf } from '../sources.js';

/** One file in an archive. */
export interface ZipMember {
  /** Its path within the archive. */
  readonly path: string;
  /** Its unpacked size. Reading it throws if it has more. */
  readonly size: number;
  readonly bytes: ByteSource;
}

const [STORED, DEFLATED] = [0, 8];
/** A gzip header for deflated data, with no flags and no time. */
const GZIP_HEADER = `${GZIP_SIGNATURE}\x08\0\0\0\0\0\0\0`;

/** Whether the first bytes of a file are those of a zip archive, with members or without. */
export function isZip(head: Uint8Array): boolean {
  return startsWith(head, 'PK\x03\x04') || startsWith(head, 'PK\x05\x06');
}

/** Lists the files in an archive. `name` is the archive's, for messages. The library is loaded on first use. */
export async function zipMembers(stored: RandomAccess, name: string, host: Host): Promise<ZipMember[]> {
  const { Reader, ZipReader } = await import('@zip.js/zip.js/lib/zip-core-custom.js');
  const reader = Object.assign(new Reader(undefined), {
    size: stored.size,
    readUint8Array: (start: number, length: number) =>
      stored.read(Math.min(start, stored.size), Math.min(start + length, stored.size)),
  });
  try {
    const entries = await new ZipReader(reader, { useWebWorkers: false }).getEntries();
    return entries.flatMap((entry) => {
      if (entry.directory) return [];
      const bytes = sourceOfGenerator(() => unpack(entry, name, host), `${quote(entry.filename)} in ${name}`);
      return { path: entry.filename, size: entry.uncompressedSize, bytes };
    });
  } catch (cause) {
    throw damagedFileError(name, 'zip', cause);
  }
}

/** Yields the bytes of a member, and verifies its size and its checksum. */
async function* unpack(entry: FileEntry, archive: string, host: Host): AsyncGenerator<Uint8Array> {
  const { compressionMethod: method, uncompressedSize } = entry;
  if (entry.encrypted) throw cannotReadError(archive, 'it is a zip archive with a password. Unpack it first');
  if (method !== STORED && method !== DEFLATED)
    throw cannotReadError(archive, 'it is a zip archive with another compression than Deflate. Unpack it first');
  try {
    let size = 0;
    for await (const chunk of method === STORED ? dataOf(entry, false) : host.gunzip(asGzip(entry))) {
      size += chunk.length;
      if (size > uncompressedSize) throw new Error('a member is longer than its entry says');
      yield chunk;
    }
  } catch (cause) {
    throw damagedFileError(archive, 'zip', cause);
  }
}

/**
 * Frames a deflated member as gzip, which has the same checksum, for the host to unpack. The library would use
 * `DecompressionStream`, which in Node does not wait for its consumer.
 */
async function* asGzip(entry: FileEntry): AsyncGenerator<Uint8Array> {
  yield Uint8Array.from(GZIP_HEADER, (character) => character.charCodeAt(0));
  yield* dataOf(entry, true);
  const trailer = new Uint8Array(2 * Uint32Array.BYTES_PER_ELEMENT);
  viewOf(trailer).setUint32(0, entry.crc32 ?? 0, true);
  viewOf(trailer).setUint32(Uint32Array.BYTES_PER_ELEMENT, entry.uncompressedSize % 2 ** 32, true);
  yield trailer;
}

/** Yields a member's bytes as they are stored. Unless `isRaw` is set, the library verifies their checksum. */
async function* dataOf(entry: FileEntry, isRaw: boolean): AsyncGenerator<Uint8Array> {
  let fail: (cause: unknown) => void = () => {};
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start(controller) {
      fail = (cause) => controller.error(cause);
    },
  });
  const written = entry.getData(writable, { passThrough: isRaw, checkCrc32: !isRaw });
  written.catch((cause) => fail(cause));
  yield* chunksOf(readable);
  await written;
}
