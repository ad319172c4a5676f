// Pages that run one module in a browser, and hand its answer to a test.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { newPage, serveDuringTest } from './browser.js';
import { scratchFolder } from './scratch.js';

export const STRICT_CSP_HEADERS = {
  'content-security-policy': "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'",
};

/** Writes a folder with a page that runs this module, and returns its path. */
export function writeSite(script) {
  const folder = scratchFolder();
  writeFileSync(
    join(folder, 'index.html'),
    '<!doctype html><title></title><script type="module" src="./app.js"></script>',
  );
  writeFileSync(join(folder, 'app.js'), script);
  return folder;
}

/**
 * Opens the page, and returns what its module stores in `globalThis.answer`. The work must happen in that module,
 * because scripts that Playwright injects are exempt from the content security policy.
 */
export async function answerOf(context, folders, headers, beforeLoad) {
  const { page, problems } = await newPage(context);
  if (beforeLoad) await page.addInitScript(beforeLoad);
  await page.goto(await serveDuringTest(folders, headers));
  // Firefox logs a refusal to compile WASM even when the page catches it.
  const faults = () => problems.filter((text) => !text.includes('settings blocked WebAssembly'));
  await expect
    .poll(async () => faults().length > 0 || page.evaluate(() => 'answer' in globalThis), { timeout: 90_000 })
    .toBe(true);
  expect(faults()).toEqual([]);
  return page.evaluate(() => globalThis.answer);
}
