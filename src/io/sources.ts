import { printable, quote, RFormulaError } from '../errors.js';
import { type Bytes, bytesOfStored, bytesOfStream, storedArray, storedBlob } from './bytes.js';
import type { Host, SourceFile } from './host.js';
import type { Source } from './read-options.js';

/** A path is never shortened in a message. */
export const quotePath = (path: string): string => `"${printable(path)}"`;

const streamsRead = new WeakSet<object>();

/** One source or several, as a list that cannot change under its reader. */
export function listOfSources(source: Source | readonly Source[]): Source[] {
  const sources = Array.isArray(source) ? [...source] : [source as Source];
  if (sources.length === 0) throw new RFormulaError('INVALID_PARAM', 'The array of sources is empty.');
  return sources;
}

/** If one source fails, the streams of those before it are let go. */
export async function filesOfAll(source: Source | readonly Source[], host: Host): Promise<SourceFile[]> {
  const files: SourceFile[][] = [];
  try {
    for (const one of listOfSources(source)) files.push(await filesOf(one, host));
    return files.flat();
  } catch (error) {
    await cancelAll(files.flat());
    throw error;
  }
}

export async function cancelAll(files: readonly SourceFile[]): Promise<void> {
  await Promise.allSettled(files.map(({ bytes }) => bytes.cancel?.()));
}

async function filesOf(source: Source, host: Host): Promise<SourceFile[]> {
  if (typeof source === 'string' || (source instanceof URL && source.protocol === 'file:')) return host.filesAt(source);
  return [{ bytes: source instanceof URL ? await download(source) : bytesOf(source) }];
}

function bytesOf(source: Exclude<Source, string | URL>): Bytes {
  if (source instanceof Blob)
    return bytesOfStored(storedBlob(source), 'name' in source ? quote(source.name) : 'the blob');
  if (ArrayBuffer.isView(source)) {
    return bytesOfStored(storedArray(new Uint8Array(source.buffer, source.byteOffset, source.byteLength)), 'the bytes');
  }
  if (typeof source !== 'object' || source === null || !(Symbol.asyncIterator in source || 'getReader' in source)) {
    throw new RFormulaError(
      'INVALID_PARAM',
      `Expected a path, a URL, bytes, a Blob or a stream, but found ${quote(source)}.`,
    );
  }
  if (streamsRead.has(source)) {
    throw new RFormulaError(
      'INVALID_PARAM',
      'A stream can be read only once. Pass a path or a Blob, or read it with readTable.',
    );
  }
  streamsRead.add(source);
  return bytesOfStream(chunksOf(source, 'the stream'), 'the stream');
}

/** Safari's streams cannot be iterated. */
export async function* chunksOf(stream: ReadableStream<Uint8Array>, name?: string): AsyncGenerator<Uint8Array> {
  try {
    if (!stream.getReader) return yield* stream;
    const reader = stream.getReader();
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    } finally {
      await reader.cancel().catch(() => {});
    }
  } catch (cause) {
    throw name === undefined ? cause : cannotRead(name, cause);
  }
}

export async function download(url: URL): Promise<Bytes> {
  // The query and the user's name can hold secrets.
  const name = quotePath(`${url.origin}${url.pathname}`);
  try {
    const response = await fetch(url);
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
    return bytesOfStream(chunksOf(response.body, name), name);
  } catch (cause) {
    throw cannotRead(name, cause);
  }
}

function cannotRead(name: string, cause: unknown): RFormulaError {
  const reason = printable(cause instanceof Error ? cause.message : String(cause));
  return new RFormulaError('BAD_FILE', `Cannot read ${name}: ${reason}.`, { cause });
}
