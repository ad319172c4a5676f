// `ByteSource`, through which every reader gets the bytes of a file, a Blob or a stream, and small helpers for bytes.
import { allocate, quote, RFormulaError } from '../errors.js';

/** A file on this machine, as plain data with which any thread can read it. */
export interface LocalFile {
  readonly path: string;
  /** Set for an open file that has no name. `path` is then only for messages. */
  readonly fd?: number;
  readonly size: number;
  /** The time of the last change, kept to detect a file that changes between two reads. */
  readonly mtimeMs: number;
}

/** Bytes that can be read at any offset, unlike those of a stream. */
export interface RandomAccess {
  readonly size: number;
  /** Set if the bytes are a file on this machine, which other threads can then read for themselves. */
  readonly local?: LocalFile;
  /** Reads a range, which must lie within `size`. The result is either new memory or a view of `buffer`. */
  read(start: number, end: number, buffer?: Uint8Array): Promise<Uint8Array>;
}

/** The bytes of one file or stream. */
export interface ByteSource {
  /** The name to use in messages, with its quotes if it needs any. */
  readonly name: string;
  /** Whether `chunks` can be called more than once. It is false for a stream. */
  readonly repeatable: boolean;
  /** Random access to the same bytes, if the source allows it. */
  readonly stored?: RandomAccess;
  /** For text that is assumed to be UTF-8, the raw file: it still has any byte-order mark, and is not validated. */
  readonly unchecked?: RandomAccess;
  /** Returns at least the first `length` bytes, or all if there are fewer. `chunks` still gives them afterwards. */
  start(length: number): Promise<Uint8Array>;
  /**
   * Yields all the bytes in order. With `reuse`, a chunk is valid only until the next is requested, which saves garbage
   * collection.
   */
  chunks(reuse?: boolean): AsyncIterable<Uint8Array>;
  /** Releases a stream that will not be read to its end. */
  cancel?(): Promise<unknown>;
}

/** The first bytes of gzip data, with one character for each byte. */
export const GZIP_SIGNATURE = '\x1f\x8b';

const CHUNK_BYTES = 2 ** 20;

/** Wraps random-access bytes as a repeatable source, which is read 1 MiB at a time. */
export function sourceOfRandomAccess(stored: RandomAccess, name: string): ByteSource {
  const { size } = stored;
  async function* chunks(reuse = false): AsyncGenerator<Uint8Array> {
    const buffers = reuse && size > CHUNK_BYTES ? [new Uint8Array(CHUNK_BYTES), new Uint8Array(CHUNK_BYTES)] : [];
    const readFrom = (at: number): Promise<Uint8Array> =>
      stored.read(at, Math.min(size, at + CHUNK_BYTES), buffers[(at / CHUNK_BYTES) % 2]);
    // The next chunk is read while this one is used. If nobody asks for it, its failure does not matter.
    let ahead: Promise<Uint8Array> | undefined;
    for (let at = 0; at < size; at += CHUNK_BYTES) {
      const chunk = await (ahead ?? readFrom(at));
      ahead = at + CHUNK_BYTES < size ? readFrom(at + CHUNK_BYTES) : undefined;
      ahead?.catch(() => {});
      yield chunk;
    }
  }
  return { name, repeatable: true, stored, start: (length) => stored.read(0, Math.min(size, length)), chunks };
}

/** Gives random access to a Blob. */
export function randomAccessOfBlob(blob: Blob): RandomAccess {
  return { size: blob.size, read: async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()) };
}

/** Gives random access to bytes in memory. Each read makes a copy. */
export function randomAccessOfArray(array: Uint8Array): RandomAccess {
  // `slice` is avoided, because on a Node Buffer it shares memory instead of copying.
  return { size: array.length, read: async (start, end) => new Uint8Array(array.subarray(start, end)) };
}

/** Wraps a stream as a source that can be read once. Chunks that `start` has read are kept for `chunks`. */
export function sourceOfStream(stream: AsyncIterable<Uint8Array>, name: string): ByteSource {
  const iterator = stream[Symbol.asyncIterator]();
  const peeked: Uint8Array[] = [];
  const next = async (): Promise<Uint8Array | undefined> => {
    const { done, value } = await iterator.next();
    return done ? undefined : value;
  };
  async function start(length: number): Promise<Uint8Array> {
    for (let size = totalLength(peeked); size < length; ) {
      const chunk = await next();
      if (!chunk) break;
      peeked.push(chunk);
      size += chunk.length;
    }
    return joinBytes(peeked);
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* peeked.splice(0);
      for (let chunk = await next(); chunk; chunk = await next()) yield chunk;
    } finally {
      await iterator.return?.();
    }
  }
  return { name, repeatable: false, start, chunks, cancel: async () => iterator.return?.() };
}

/**
 * Returns a source that passes another through a decoder, such as gunzip. Set `readsAhead` if the decoder keeps a chunk
 * while it requests the next, so that chunks are not reused.
 */
export function decodedSource(
  source: ByteSource,
  decode: (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>,
  readsAhead = false,
): ByteSource {
  const chunks = (reuse = false): AsyncIterable<Uint8Array> => decode(source.chunks(reuse && !readsAhead));
  return source.repeatable ? sourceOfGenerator(chunks, source.name) : sourceOfStream(chunks(), source.name);
}

/** Wraps a function that yields the same bytes on every call as a repeatable source. */
export function sourceOfGenerator(chunks: ByteSource['chunks'], name: string): ByteSource {
  async function start(length: number): Promise<Uint8Array> {
    const first = [];
    let size = 0;
    for await (const chunk of chunks()) {
      first.push(chunk);
      size += chunk.length;
      if (size >= length) break;
    }
    return joinBytes(first);
  }
  return { name, repeatable: true, start, chunks };
}

/**
 * Returns random access to a source, reading all of it into memory if it has none. Formats with an index at their end
 * need this.
 */
export async function toRandomAccess(bytes: ByteSource): Promise<RandomAccess> {
  if (bytes.stored) return bytes.stored;
  const chunks = [];
  for await (const chunk of bytes.chunks()) chunks.push(chunk);
  return randomAccessOfBlob(new Blob(chunks as BlobPart[]));
}

/** Reads a range with a check of its bounds. Use it for offsets that come from the file, which may be damaged. */
export function readWithin(stored: RandomAccess, start: number, length: number): Promise<Uint8Array> {
  if (start >= 0 && length >= 0 && start + length <= stored.size) return stored.read(start, start + length);
  throw new Error('a part lies outside the file');
}

/** Returns the sum of the arrays' lengths. */
export function totalLength(parts: readonly Uint8Array[]): number {
  return parts.reduce((sum, { length }) => sum + length, 0);
}

/** Concatenates the arrays into a new one. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = allocate('a part of the file', () => new Uint8Array(totalLength(parts)));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** Returns a DataView of the same memory. */
export function viewOf({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

/** Returns a Uint8Array of the same memory. */
export function bytesIn({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Encodes bytes as base64. It prefers Node's faster encoder, since a schema with Spark's metadata can be megabytes. */
export function base64Of(bytes: Uint8Array): string {
  const native = globalThis.Buffer?.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
  return native ?? btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

/** Decodes base64, with Node's faster decoder if there is one. */
export function bytesOfBase64(text: string): Uint8Array {
  const native = globalThis.Buffer?.from(text, 'base64');
  return native ? bytesIn(native) : Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

/** Whether the bytes begin with `signature`, which has one character for each byte. */
export function startsWith(bytes: Uint8Array, signature: string): boolean {
  return [...signature].every((character, index) => bytes[index] === character.charCodeAt(0));
}

/** Wraps an error from a decoder in a BAD_FILE error that names the file. An RFormulaError is returned unchanged. */
export function damagedFileError(name: string, format: string, cause: unknown): RFormulaError {
  if (cause instanceof RFormulaError) return cause;
  const reason = quote(cause instanceof Error ? cause.message : String(cause));
  return new RFormulaError('BAD_FILE', `Cannot read ${name} as ${format}: it is cut off or damaged (${reason}).`, {
    cause,
  });
}
