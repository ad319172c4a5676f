import { allocate, quote, RFormulaError } from '../errors.js';

/** A file on this machine, as plain data with which any thread can read it. */
export interface LocalFile {
  readonly path: string;
  /** Set for an open file that has no name. `path` is then only for messages. */
  readonly fd?: number;
  readonly size: number;
  /** When it was last changed, so that a change between two reads shows. */
  readonly mtimeMs: number;
}

/** Bytes that can be read at any place. */
export interface Stored {
  readonly size: number;
  readonly local?: LocalFile;
  /** Gives a buffer of its own, or perhaps a part of `room`. The range lies within the size. */
  read(start: number, end: number, room?: Uint8Array): Promise<Uint8Array>;
}

/** The bytes of one file or stream. */
export interface Bytes {
  /** How messages call it. */
  readonly name: string;
  /** A stream is not: its chunks can be read only once. */
  readonly repeatable: boolean;
  readonly stored?: Stored;
  /** For text that is taken to be UTF-8, the file as it is: with any byte-order mark, and not yet checked. */
  readonly unchecked?: Stored;
  /** At least the first `length` bytes, or all if there are fewer. It uses nothing up. */
  start(length: number): Promise<Uint8Array>;
  /** With `reuse`, a chunk is valid only until the next is asked for, which spares the garbage collector. */
  chunks(reuse?: boolean): AsyncIterable<Uint8Array>;
  /** Lets go of a stream that will not be read to its end. */
  cancel?(): Promise<unknown>;
}

const CHUNK_BYTES = 2 ** 20;

export function bytesOfStored(stored: Stored, name: string): Bytes {
  const { size } = stored;
  async function* chunks(reuse = false): AsyncGenerator<Uint8Array> {
    const rooms = reuse && size > CHUNK_BYTES ? [new Uint8Array(CHUNK_BYTES), new Uint8Array(CHUNK_BYTES)] : [];
    const readFrom = (at: number): Promise<Uint8Array> =>
      stored.read(at, Math.min(size, at + CHUNK_BYTES), rooms[(at / CHUNK_BYTES) % 2]);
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

export function storedBlob(blob: Blob): Stored {
  return { size: blob.size, read: async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()) };
}

export function storedArray(array: Uint8Array): Stored {
  // A Node Buffer's own slice would share its memory.
  return { size: array.length, read: async (start, end) => new Uint8Array(array.subarray(start, end)) };
}

export function bytesOfStream(stream: AsyncIterable<Uint8Array>, name: string): Bytes {
  const iterator = stream[Symbol.asyncIterator]();
  const held: Uint8Array[] = [];
  const next = async (): Promise<Uint8Array | undefined> => {
    const { done, value } = await iterator.next();
    if (done || ArrayBuffer.isView(value)) return done ? undefined : value;
    throw new RFormulaError('INVALID_PARAM', `A stream must give bytes, but ${name} gave ${quote(value)}.`);
  };
  async function start(length: number): Promise<Uint8Array> {
    for (let size = totalLength(held); size < length; ) {
      const chunk = await next();
      if (!chunk) break;
      held.push(chunk);
      size += chunk.length;
    }
    return joinBytes(held);
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* held.splice(0);
      for (let chunk = await next(); chunk; chunk = await next()) yield chunk;
    } finally {
      await iterator.return?.();
    }
  }
  return { name, repeatable: false, start, chunks, cancel: async () => iterator.return?.() };
}

/** The same source, seen through a decoder. One that `readsAhead` needs chunks that stay valid. */
export function derivedBytes(
  source: Bytes,
  decode: (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>,
  readsAhead = false,
): Bytes {
  const chunks = (reuse = false): AsyncIterable<Uint8Array> => decode(source.chunks(reuse && !readsAhead));
  if (!source.repeatable) return bytesOfStream(chunks(), source.name);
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
  return { name: source.name, repeatable: true, start, chunks };
}

/** For formats that keep their index at the end. A stream is taken into memory. */
export async function storedOf(bytes: Bytes): Promise<Stored> {
  if (bytes.stored) return bytes.stored;
  const chunks = [];
  for await (const chunk of bytes.chunks()) chunks.push(chunk);
  return storedBlob(new Blob(chunks as BlobPart[]));
}

/** For a range that the file itself gave. */
export function readWithin(stored: Stored, start: number, length: number): Promise<Uint8Array> {
  if (start >= 0 && length >= 0 && start + length <= stored.size) return stored.read(start, start + length);
  throw new Error('a part lies outside the file');
}

export function totalLength(parts: readonly Uint8Array[]): number {
  return parts.reduce((sum, { length }) => sum + length, 0);
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = allocate('a part of the file', () => new Uint8Array(totalLength(parts)));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

export function viewOf({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

export function bytesIn({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Node's own encoder comes first, as a schema with Spark's metadata can be megabytes. */
export function base64Of(bytes: Uint8Array): string {
  const own = globalThis.Buffer?.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
  return own ?? btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

/** `signature` has one character for each byte. */
export function startsWith(bytes: Uint8Array, signature: string): boolean {
  return [...signature].every((character, index) => bytes[index] === character.charCodeAt(0));
}

/** A reader's own error as a refusal. */
export function unreadable(name: string, format: string, cause: unknown): RFormulaError {
  if (cause instanceof RFormulaError) return cause;
  const reason = quote(cause instanceof Error ? cause.message : String(cause));
  return new RFormulaError('BAD_FILE', `Cannot read ${name} as ${format}: it is cut off or damaged (${reason}).`, {
    cause,
  });
}
