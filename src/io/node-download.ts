// Downloads in Node, with its `http` module. Node's `fetch` does not notice when a gzip body is cut off, nor a chunked
// body on a connection that was due to close, and so would lose rows silently. `http` reports both.
import type { IncomingMessage } from 'node:http';
import { pipeline, type Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import type { Download } from './host.js';
import { fetchUrl } from './sources.js';

const REDIRECTS = [301, 302, 303, 307, 308];
/** These two limits are those of `fetch`. */
const MAX_REDIRECTS = 20;
const MAX_SILENCE_MS = 300_000;
const DECODERS = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);

const isHttp = ({ protocol }: URL): boolean => protocol === 'http:' || protocol === 'https:';

/**
 * Whether the program has replaced `fetch` or its dispatcher, as it does for a proxy or a mock. Downloads must then go
 * through it. Node's own `fetch` is a wrapper that names the library undici, whose own dispatcher is an `Agent`.
 */
function isFetchCustomized(): boolean {
  const dispatcher: object | undefined = Reflect.get(globalThis, Symbol.for('undici.globalDispatcher.1'));
  return !/undici/i.test(String(fetch)) || (dispatcher !== undefined && dispatcher.constructor.name !== 'Agent');
}

/** Requests a URL, and follows its redirects. The body throws if it turns out to be incomplete. */
export async function nodeDownload(first: URL): Promise<Download> {
  if (!isHttp(first) || isFetchCustomized()) return fetchUrl(first);
  let url = first;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await request(url);
    const { statusCode: status = 0, headers } = response;
    const cancel = async (): Promise<void> => void response.destroy();
    if (!REDIRECTS.includes(status) || !headers.location)
      return { status, contentRange: headers['content-range'], body: decodedBody(response), cancel };
    await cancel();
    url = new URL(headers.location, url);
    if (!isHttp(url)) throw new Error('it redirects to something other than a web address');
  }
  throw new Error('it redirects too often');
}

async function request(url: URL): Promise<IncomingMessage> {
  const { get } = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  const headers = { accept: '*/*', 'accept-encoding': 'gzip', 'user-agent': 'rformula' };
  return new Promise((resolve, reject) => {
    const sent = get(url, { headers, timeout: MAX_SILENCE_MS }, resolve).on('error', reject);
    sent.on('timeout', () => sent.destroy(new Error('the server stopped answering')));
  });
}

async function* decodedBody(response: IncomingMessage): AsyncGenerator<Uint8Array> {
  const codings = response.headers['content-encoding']?.toLowerCase().split(/\s*,\s*/) ?? [];
  const decoders = codings.reverse().flatMap((coding) => DECODERS.get(coding)?.() ?? []);
  if (decoders.length > 0) pipeline([response, ...decoders], () => {});
  try {
    yield* decoders.at(-1) ?? response;
  } catch (cause) {
    throw new Error(`the download is cut off or damaged (${(cause as Error).message})`, { cause });
  }
}
