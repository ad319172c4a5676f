import { quote, RFormulaError } from '../errors.js';

/** Where a file's bytes come from. A string is a path. */
export type Source = string | URL | Uint8Array | Blob | ReadableStream<Uint8Array>;

/** The bytes of a source: a blob can be read anywhere and again, a stream only once. */
export interface Bytes {
  /** How messages call it. */
  readonly name: string;
  /** The first bytes, which tell the format. */
  readonly head: Uint8Array;
  readonly body: Blob | AsyncIterable<Uint8Array>;
}

/** A text file can begin with lines of comments. */
const HEAD_BYTES = 2 ** 16;
/** A live stream may be slow to give that many, so it is waited on only for these. */
const LEAST_STREAM_HEAD_BYTES = 256;

export async function bytesOfBlob(blob: Blob, name: string): Promise<Bytes> {
  return { name, head: await readRange(blob, 0, HEAD_BYTES), body: blob };
}

export async function readRange(blob: Blob, start: number, end: number): Promise<Uint8Array> {
  return new Uint8Array(await blob.slice(start, end).arrayBuffer());
}

export async function bytesOfStream(stream: AsyncIterable<Uint8Array>, name: string): Promise<Bytes> {
  const iterator = stream[Symbol.asyncIterator]();
  const first: Uint8Array[] = [];
  for (let length = 0; length < LEAST_STREAM_HEAD_BYTES; ) {
    const { done, value } = await iterator.next();
    if (done) break;
    first.push(value);
    length += value.length;
  }
  async function* body(): AsyncGenerator<Uint8Array> {
    try {
      yield* first;
      for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value;
    } finally {
      await iterator.return?.();
    }
  }
  return { name, head: await readRange(new Blob(first as BlobPart[]), 0, HEAD_BYTES), body: body() };
}

/** For formats that keep their index at the end, and so cannot be read from a stream. */
export async function wholeBlob({ body }: Bytes): Promise<Blob> {
  if (body instanceof Blob) return body;
  const chunks = [];
  for await (const chunk of body) chunks.push(chunk);
  return new Blob(chunks as BlobPart[]);
}

export function startsWith(bytes: Uint8Array, ascii: string): boolean {
  return [...ascii].every((character, index) => bytes[index] === character.charCodeAt(0));
}

/** A reader's own error as a refusal. */
export function unreadable(name: string, format: string, cause: unknown): RFormulaError {
  if (cause instanceof RFormulaError) return cause;
  const reason = quote(cause instanceof Error ? cause.message : String(cause));
  return new RFormulaError('BAD_FILE', `Cannot read ${name} as ${format}: it is cut off or damaged (${reason}).`, {
    cause,
  });
}
