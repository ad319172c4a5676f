// Starts browsers and local servers for a test, and stops them when it ends.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, vi } from 'vitest';
import { findBrowser, launchBrowser, serveFolders } from '../../bench/browsers.mjs';
import { COMMAND } from './command.js';
import { skipOrFail } from './python.js';
import { scratchFolder } from './scratch.js';

/** Defines the same tests once for each browser. Firefox is tested only where it is installed. */
export function inEachBrowser(defineTests) {
  describe('Chromium', defineTests);
  // Under the driver, Firefox now and then never starts a worker that another worker has made. Without it, it does.
  const options = { retry: 3, skip: !findBrowser('Firefox') && !process.env.RFORMULA_REQUIRE_ALL };
  describe('Firefox', options, defineTests);
}

/**
 * Opens a page in a new headless browser: the one that `inEachBrowser` has chosen, or else Chromium. `problems` collects
 * the page's errors, and its requests to any host but the local one. `downloaded(act)` gives the file that `act` downloads.
 */
export async function newPage(context, options) {
  const name = context.task.suite?.name === 'Firefox' ? 'Firefox' : 'Chromium';
  if (!findBrowser(name))
    skipOrFail(context, `This test needs ${name}: put it on the PATH, or set RFORMULA_${name.toUpperCase()}.`);
  const folder = scratchFolder();
  const browser = await launchBrowser(name, folder);
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  const problems = [];
  page.on('pageerror', ({ message }) => problems.push(message));
  page.on('console', (line) => line.type() === 'error' && problems.push(line.text()));
  page
    .context()
    .on('request', (request) => /^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url()) || problems.push(request.url()));
  const downloaded = async (act) =>
    name === 'Firefox'
      ? act().then(() => takeDownload(folder))
      : readFileSync(await (await Promise.all([page.waitForEvent('download'), act()]))[0].path());
  return { page, problems, downloaded };
}

/** Waits for Firefox to save a file in the folder, and takes it out. The driver reports no downloads of a stock Firefox. */
function takeDownload(folder) {
  const take = () => {
    // Until the file is complete it is empty, and a .part file lies beside it.
    const names = readdirSync(folder);
    expect(names).toEqual([expect.not.stringMatching(/\.part$/)]);
    const bytes = readFileSync(join(folder, names[0]));
    expect(bytes.length).toBeGreaterThan(0);
    rmSync(join(folder, names[0]));
    return bytes;
  };
  return vi.waitFor(take, { timeout: 60_000 });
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
