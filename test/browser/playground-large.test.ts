// Tests the playground on a table with more rows than it holds in memory.
import { expect, test } from 'vitest';
import { inEachBrowser } from '../support/browser.js';
import { openPlayground } from '../support/playground.js';

const PAIRS = 2_050_000;
/** The level `c` and a missing value come only at the end, far past the rows that the page holds. */
const CSV = `y,g\n${'1,a\n0,b\n'.repeat(PAIRS)}2,c\n3,\n`;
const MATRIX = `label,g_a,g_b\n${'1,1,0\n0,0,1\n'.repeat(PAIRS)}2,0,0\n`;

/**
 * Runs in the page. A headless browser has no dialog, so this answers it with a real file of the page's private storage.
 * Writes wait for `window.gate`, so that a test can cancel while the file is half written.
 */
async function answerSaveDialogs() {
  const folder = await navigator.storage.getDirectory();
  window.savedFiles = async () => Promise.all((await Array.fromAsync(folder.values())).map((file) => file.getFile()));
  window.showSaveFilePicker = async ({ suggestedName }) => {
    const handle = await folder.getFileHandle(suggestedName, { create: true });
    const create = handle.createWritable.bind(handle);
    handle.createWritable = async () => {
      const file = await create();
      const write = async (bytes) => {
        await file.write(bytes);
        window.hasWritten = true;
        await window.gate?.promise;
      };
      return new WritableStream({ write, close: () => file.close(), abort: () => file.abort() });
    };
    return handle;
  };
}

inEachBrowser(() => {
  test('is fitted on all its rows, and saved whole or not at all', async (context) => {
    const { page, press, see, pick, download, expectClean } = await openPlayground(context);
    await pick('long.csv', CSV);
    await see('4,100,002 rows, 2 columns');
    await see('a preview from the first 250,000 rows');
    await see('1 feature from 1 term');
    await page.selectOption('#format', 'csv');
    if (await page.evaluate(() => !window.showSaveFilePicker)) {
      await see('a download is limited to 1 GiB');
      await page.selectOption('[name=handleInvalid]', 'skip');
      expect(String(await download('Download the matrix')) === MATRIX).toBe(true);
    } else {
      const fileNames = () => page.evaluate(async () => (await window.savedFiles()).map(({ name }) => name));
      await see('you will be asked where to save it');
      await page.evaluate(answerSaveDialogs);
      await press('Download the matrix');
      await see('Row 4100001: column "g" has no value');
      expect([await page.evaluate(() => window.hasWritten), await fileNames()]).toEqual([true, []]);

      await page.selectOption('[name=handleInvalid]', 'skip');
      await page.evaluate(() => void Object.assign(window, { gate: Promise.withResolvers(), hasWritten: false }));
      await press('Download the matrix');
      await expect.poll(() => page.evaluate(() => window.hasWritten), { timeout: 60_000 }).toBe(true);
      await press('Cancel');
      await page.evaluate(() => window.gate.resolve());
      await expect.poll(fileNames, { timeout: 60_000 }).toEqual([]);

      // This gives a preview again. The fitted matrix is known to be small, and would be a plain download.
      await press('Every column');
      await press('Download the matrix');
      await see('Wrote matrix.csv');
      expect((await page.evaluate(async () => (await window.savedFiles())[0].text())) === MATRIX).toBe(true);
    }
    await see('Wrote matrix.csv: 24.6 MB. Skipped 1 of 4,100,002 rows');
    await see('2 features from 1 term');
    expect(await page.isVisible('#partial-fit')).toBe(false);
    await expectClean();
  });
});
