// Starts browsers and local servers for a test, and stops them when it ends.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, onTestFinished } from 'vitest';
import { findBrowser, launchBrowser, serveFolders } from '../../bench/browsers.mjs';
import { COMMAND } from './command.js';
import { skipOrFail } from './python.js';

/** Defines the same tests once for each browser. Firefox is tested only where it is installed. */
export function inEachBrowser(defineTests) {
  describe('Chromium', defineTests);
  describe.skipIf(!findBrowser('Firefox') && !process.env.RFORMULA_REQUIRE_ALL)('Firefox', defineTests);
}

/**
 * Opens a page in a new headless browser: the one that `inEachBrowser` has chosen, or else Chromium. `problems` collects
 * the page's errors, and its requests to any host but the local one.
 */
export async function newPage(context, options) {
  const name = context.task.suite?.name === 'Firefox' ? 'Firefox' : 'Chromium';
  if (!findBrowser(name))
    skipOrFail(context, `This test needs ${name}: put it on the PATH, or set RFORMULA_${name.toUpperCase()}.`);
  const browser = await launchBrowser(name);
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
