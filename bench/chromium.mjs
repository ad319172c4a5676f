// A headless Chromium, and a server on loopback for the files that it is to load.
import { once } from 'node:events';
import { createReadStream, existsSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';

const EXECUTABLE_NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const CONTENT_TYPES = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

/** The path of Chromium, from RFORMULA_CHROMIUM or the PATH, or undefined if there is none. */
export const findChromium = () =>
  process.env.RFORMULA_CHROMIUM ??
  EXECUTABLE_NAMES.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name))).find(
    existsSync,
  );

export async function launchChromium() {
  // Imported late, or it would count toward the peak memory of every other case.
  const { chromium } = await import('playwright-core');
  return chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
}

/**
 * Serves files on a free local port, looking in each folder in turn. If none has an index.html, `/` is an empty page.
 */
export async function serveFolders(folders, headers = {}) {
  const server = createServer(({ url }, response) => {
    const name = new URL(url, 'http://localhost').pathname.replace(/\/$/, '/index.html');
    const path = folders
      .map((folder) => join(folder, name))
      .find((own) => statSync(own, { throwIfNoEntry: false })?.isFile());
    const status = path || ['/index.html', '/favicon.ico'].includes(name) ? 200 : 404;
    response.writeHead(status, {
      'content-type': CONTENT_TYPES[extname(name)] ?? 'application/octet-stream',
      ...headers,
    });
    if (path) createReadStream(path).pipe(response);
    else response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/`, close: () => void server.close() };
}
