// Starts browsers and local servers for a test, and stops them when it ends.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { findChromium, launchChromium, serveFolders } from '../../bench/chromium.mjs';
import { COMMAND } from './command.js';
import { skipOrFail } from './python.js';

/**
 * Opens a page in a new headless Chromium. `problems` collects the page's errors, and its requests to any host but the
 * local one.
 */
export async function newPage(context, options) {
  if (!findChromium()) skipOrFail(context, 'This test needs Chromium: put it on the PATH, or set RFORMULA_CHROMIUM.');
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  const problems = [];
  page.on('pageerror', ({ message }) => problems.push(message));
  page.on('console', (line) => line.type() === 'error' && problems.push(line.text()));
  page
    .context()
    .on('request', (request) => /^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url()) || problems.push(request.url()));
  return { page, problems };
}

/** Serves the folders until the test ends, and returns the URL. */
export async function serveDuringTest(folders, headers) {
  const { url, close } = await serveFolders(folders, headers);
  onTestFinished(close);
  return url;
}

/** Runs `rformula playground` until the test ends, and returns the URL that it prints. */
export async function startPlayground(command = COMMAND) {
  const server = spawn(process.execPath, [command, 'playground']);
  onTestFinished(() => void server.kill());
  return String((await once(server.stdout, 'data'))[0]).trim();
}
