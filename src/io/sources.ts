// Turns what the user passes as a `Source` (a path, URL, bytes, Blob or stream) into files that readers can open.
import { printable, quote, RFormulaError } from '../errors.js';
import {
  type ByteSource,
  randomAccessOfArray,
  randomAccessOfBlob,
  sourceOfRandomAccess,
  sourceOfStream,
} from './bytes.js';
import { copiedChunks } from './copied-chunks.js';
import type { Download, Host, SourceFile } from './host.js';
import type { Source } from './read-options.js';

/** Quotes a path for a message. Unlike `quote`, it never shortens it. */
export const quotePath = (path: string): string => `"${printable(path)}"`;

const streamsRead = new WeakSet<object>();

/** Returns one source or several as a new array, so that the caller cannot change it during the read. */
export function listOfSources(source: Source | readonly Source[]): Source[] {
  const sources = Array.isArray(source) ? [...source] : [source as Source];
  if (sources.length === 0) throw new RFormulaError('INVALID_PARAM', 'The array of sources is empty.');
  return sources;
}

/** Lists the files of all the sources. If one source fails, the streams of those before it are cancelled. */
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

/** Cancels those of the files that are streams, and ignores any failure to do so. */
export async function cancelAll(files: readonly SourceFile[]): Promise<void> {
  await Promise.allSettled(files.map(({ bytes }) => bytes.cancel?.()));
}

async function filesOf(source: Source, host: Host): Promise<SourceFile[]> {
  if (typeof source === 'string' || (source instanceof URL && source.protocol === 'file:')) return host.filesAt(source);
  return [{ bytes: source instanceof URL ? await download(source, host) : byteSourceOf(source) }];
}

function byteSourceOf(source: Exclude<Source, string | URL>): ByteSource {
  if (source instanceof ArrayBuffer) return byteSourceOf(new Uint8Array(source));
  if (source instanceof Blob)
    return sourceOfRandomAccess(randomAccessOfBlob(source), 'name' in source ? quote(source.name) : 'the blob');
  if (ArrayBuffer.isView(source)) {
    return sourceOfRandomAccess(
      randomAccessOfArray(new Uint8Array(source.buffer, source.byteOffset, source.byteLength)),
      'the bytes',
    );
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
  return sourceOfStream(withNamedErrors(copiedChunks(chunksOf(source), source), 'the stream'), 'the stream');
}

/** Iterates a stream through its reader, since Safari's streams are not async iterables. */
export async function* chunksOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  if (!stream.getReader) return yield* stream;
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => {});
  }
}

/** Wraps chunks as a stream. Each is copied, because their source may reuse its memory. */
export function streamOf(chunks: AsyncIterator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(new Uint8Array(value));
    },
    cancel: async () => void (await chunks.return?.()),
  });
}

/** Passes chunks on, and turns a failure into a BAD_FILE error that has the source's name. */
async function* withNamedErrors(chunks: AsyncIterable<Uint8Array>, name: string): AsyncGenerator<Uint8Array> {
  try {
    yield* chunks;
  } catch (cause) {
    throw cause instanceof RFormulaError ? cause : cannotRead(name, cause);
  }
}

/** Requests a URL with `fetch`. */
export async function fetchUrl(url: URL): Promise<Download> {
  const { status, headers, body } = await fetch(url);
  const stream = body ?? new Blob().stream();
  const contentRange = headers.get('content-range') ?? undefined;
  return { status, contentRange, body: chunksOf(stream), cancel: () => stream.cancel().catch(() => {}) };
}

/** Downloads a URL, and returns its body as a source that can be read once. */
export async function download(url: URL, host: Host): Promise<ByteSource> {
  // The name leaves out the query and the credentials, which can hold secrets.
  const name = quotePath(`${url.origin}${url.pathname}`);
  try {
    const answer = await host.download(url);
    const problem = problemOf(answer);
    if (problem) {
      await answer.cancel();
      throw new Error(problem);
    }
    const source = sourceOfStream(withNamedErrors(answer.body, name), name);
    return { ...source, cancel: () => Promise.all([source.cancel?.(), answer.cancel()]) };
  } catch (cause) {
    throw cannotRead(name, cause);
  }
}

/** Says why an answer is not the whole file, if its headers show that. No range was asked for. */
function problemOf({ status, contentRange }: Download): string | undefined {
  const PARTIAL_CONTENT = 206;
  if (status < 200 || status > 299) return `the server answered ${status}`;
  const [, first, last, size] = /^bytes (\d+)-(\d+)\/(\d+)$/i.exec(contentRange ?? '')?.map(Number) ?? [];
  const isPart = size === undefined ? status === PARTIAL_CONTENT : first > 0 || last + 1 < size;
  return isPart ? `the server sent only a part of it, with the status ${status}` : undefined;
}

function cannotRead(name: string, cause: unknown): RFormulaError {
  const reason = printable(cause instanceof Error ? cause.message : String(cause));
  return new RFormulaError('BAD_FILE', `Cannot read ${name}: ${reason}.`, { cause });
}
