// Headless browsers, and a server on loopback for the files that they are to load.
import { once } from 'node:events';
import { createReadStream, existsSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';

const EXECUTABLE_NAMES = {
  Chromium: ['chromium', 'chromium-browser', 'google-chrome'],
  Firefox: ['firefox-esr', 'firefox'],
};
const CONTENT_TYPES = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

/** The path of `'Chromium'` or `'Firefox'`, from RFORMULA_CHROMIUM or RFORMULA_FIREFOX, or else from the PATH. */
export const findBrowser = (browser) =>
  process.env[`RFORMULA_${browser.toUpperCase()}`] ??
  EXECUTABLE_NAMES[browser]
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);

/** Starts a headless browser. Firefox saves its downloads in `downloadFolder`, if one is given. */
export async function launchBrowser(browser, downloadFolder) {
  // Imported late, or it would count toward the peak memory of every other case.
  const { chromium, firefox } = await import('playwright-core');
  const executablePath = findBrowser(browser);
  const firefoxUserPrefs = downloadFolder && {
    'browser.download.dir': downloadFolder,
    'browser.download.folderList': 2,
    'browser.download.alwaysOpenPanel': false,
  };
  // This channel drives a stock Firefox. From 1.65 on, Playwright sends it a command that Firefox 153 does not know.
  if (browser === 'Firefox')
    return firefox.launch({ executablePath, channel: 'moz-firefox', firefoxUserPrefs, downloadsPath: downloadFolder });
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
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
