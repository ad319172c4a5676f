// Opens the playground in a browser, and acts on it as a user does.
import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { newPage, startPlayground } from './browser.js';
import { COMMAND } from './command.js';

/** Text that would become an element if the page failed to escape it. */
export const MARKUP = '<img src=x onerror=alert(1)>';

/** Opens the playground, and returns the page with shorthands for a user's actions. */
export async function openPlayground(context, url, options) {
  const { page, problems, downloaded } = await newPage(context, options);
  page.setDefaultTimeout(60_000);
  await page.goto(url ?? (await startPlayground()));
  const press = (name, role = 'button') => page.getByRole(role, { name, exact: true }).click();
  return {
    page,
    press,
    see: (text) => page.getByText(text).filter({ visible: true }).first().waitFor(),
    pick: (name, text, input = '#data-file') =>
      page.setInputFiles(input, { name, mimeType: 'text/plain', buffer: Buffer.from(text) }),
    /** Replaces a field's text. In Firefox, the driver's own `fill` would add to the text of a number field. */
    async retype(label, text) {
      const field = page.getByLabel(label);
      await field.evaluate((input) => Object.assign(input, { value: '' }));
      await field.pressSequentially(text);
      expect(await field.inputValue()).toBe(text);
    },
    download: (name) => downloaded(() => press(name)),
    cells: (id) =>
      page.$$eval(`#${id} tbody tr`, (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))),
    /** Fails if the page had an error, broke its content policy, asked another host, or made an element of MARKUP. */
    async expectClean() {
      expect([problems, await page.locator('main img').count()]).toEqual([[], 0]);
    },
  };
}

/** Runs a command line that the page shows, in a shell, and returns its output. */
export function runSnippet(command, folder) {
  return execFileSync('sh', ['-c', `rformula() { "$0" "${COMMAND}" "$@"; }; ${command}`, process.execPath], {
    cwd: folder,
    encoding: 'utf8',
    stdio: 'pipe',
  });
}
