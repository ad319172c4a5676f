// Tests that a download or a stream gives all of its rows, or an error. The server listens on loopback only.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Readable } from 'node:stream';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readTable } from '../../src/io.js';

const NUMBERS = Array.from({ length: 3000 }, (_, row) => row * 7919);
const CSV = Buffer.from(`n,m\n${NUMBERS.map((n) => `${n},1\n`).join('')}`);
/** It ends with a whole line, so that only HTTP can show that more should follow. */
const HALF = CSV.subarray(0, CSV.indexOf('\n', CSV.length / 2) + 1);
const numbersIn = async (source) => [...(await readTable(source)).getChild('n')];

const answer = (status, headers, ...body) =>
  Buffer.concat(
    [`HTTP/1.1 ${status} X\r\n${headers.map((line) => `${line}\r\n`).join('')}\r\n`, ...body].map((part) =>
      Buffer.from(part),
    ),
  );
const sized = (status, body, ...headers) => answer(status, [`Content-Length: ${body.length}`, ...headers], body);
const chunk = (bytes) => [`${bytes.length.toString(16)}\r\n`, bytes, '\r\n'];
const CHUNKED = 'Transfer-Encoding: chunked';

/** Serves the answers, one to a connection, and returns the URL. */
async function serve(...answers) {
  const server = createServer((socket) => socket.on('error', () => {}).once('data', () => socket.end(answers.shift())));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  return new URL(`http://127.0.0.1:${server.address().port}/data.csv?token=secret`);
}

test.for(
  Object.entries({
    'a length': [sized(200, CSV)],
    chunks: [answer(200, [CHUNKED, 'Connection: close'], ...chunk(CSV), '0\r\n\r\n')],
    gzip: [sized(200, gzipSync(CSV), 'Content-Encoding: gzip')],
    Brotli: [sized(200, brotliCompressSync(CSV), 'Content-Encoding: br')],
    'a range that is all of it': [sized(206, CSV, `Content-Range: bytes 0-${CSV.length - 1}/${CSV.length}`)],
    'a redirect': [sized(302, '', 'Location: /other.csv', 'Connection: close'), sized(200, CSV)],
  }),
)('a whole download is read: %s', async ([, answers]) => {
  expect(await numbersIn(await serve(...answers))).toEqual(NUMBERS);
});

test.for(
  Object.entries({
    'a range': sized(206, HALF, `Content-Range: bytes 0-${HALF.length - 1}/${CSV.length}`),
    'a 206 with no range': sized(206, HALF),
    'fewer bytes than its length': answer(200, [`Content-Length: ${CSV.length}`, 'Connection: close'], HALF),
    'no last chunk': answer(200, [CHUNKED], ...chunk(HALF)),
    'no last chunk, on a connection that closes': answer(200, [CHUNKED, 'Connection: close'], ...chunk(HALF)),
    'gzip with no end': sized(200, gzipSync(HALF).subarray(0, -8), 'Content-Encoding: gzip'),
    'Brotli with no end': sized(200, brotliCompressSync(CSV).subarray(0, -20), 'Content-Encoding: br'),
  }),
)('a partial download is refused: %s', async ([, partial]) => {
  await expect(readTable(await serve(partial))).rejects.toMatchObject({
    code: 'BAD_FILE',
    message: expect.stringMatching(/data\.csv": the (server sent only a part|download is cut off)/),
  });
});

test('an error status, and a redirect to a file, are refused', async () => {
  await expect(readTable(await serve(sized(404, CSV)))).rejects.toThrow('the server answered 404');
  await expect(readTable(await serve(sized(302, '', 'Location: file:///data.csv')))).rejects.toThrow('redirects');
});

test("a program's own fetch, as for a proxy, makes the request", async () => {
  vi.stubGlobal('fetch', async () => new Response(CSV));
  onTestFinished(() => vi.unstubAllGlobals());
  expect(await numbersIn(await serve(sized(404, '')))).toEqual(NUMBERS);
});

function* refilled(bytes) {
  const buffer = new Uint8Array(1000);
  for (let at = 0; at < bytes.length; at += buffer.length) {
    const piece = bytes.subarray(at, at + buffer.length);
    buffer.set(piece);
    yield buffer.subarray(0, piece.length);
  }
}

function webStream(chunks, highWaterMark) {
  const pull = (controller) => {
    const { done, value } = chunks.next();
    return done ? controller.close() : controller.enqueue(value);
  };
  return new ReadableStream({ pull }, { highWaterMark });
}

test('a stream may fill one buffer again and again', async () => {
  const arrow = tableFromArrays({ n: Int32Array.from(NUMBERS) });
  const lines = Buffer.from(NUMBERS.map((n) => `{"n":${n}}\n`).join(''));
  for (const bytes of [CSV, gzipSync(CSV), lines, tableToIPC(arrow, 'stream'), tableToIPC(arrow, 'file')]) {
    const generator = (async function* () {
      yield* refilled(bytes);
    })();
    expect(await numbersIn(generator)).toEqual(NUMBERS);
    expect(await numbersIn(webStream(refilled(bytes), 0))).toEqual(NUMBERS);
  }
});

test('a stream that overwrites what is still in its queue is refused', async () => {
  for (const stream of [webStream(refilled(CSV), 1), Readable.from(refilled(CSV), { highWaterMark: 2 })])
    await expect(readTable(stream)).rejects.toThrow('Give each chunk its own memory');
});
