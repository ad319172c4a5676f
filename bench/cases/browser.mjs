// Times the streamed `pairs` workload in Chromium, with the prebuilt browser bundle. Each sample includes the cost of
// one call into the page.
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findBrowser, launchBrowser, serveFolders } from '../browsers.mjs';
import { checkOutput } from '../check.mjs';
import { CACHE, dataFile, WORKLOADS } from '../workloads.mjs';

/** Runs in the page. It loads the data, defines `stream` for the timed runs, and returns the sums to check. */
async function prepareInPage({ file, formula }) {
  const { RFormula, readTable } = await import('/rformula-all.js');
  const data = await readTable(await (await fetch(file)).blob());
  globalThis.stream = () => new RFormula(formula).fit(data).encodeBatches([data], { reuse: true });
  let [numRows, sums] = [0, undefined];
  for await (const { numCols, values } of globalThis.stream()) {
    sums ??= new Array(numCols).fill(0);
    for (let cell = 0; cell < values.length; cell++) sums[cell % numCols] += values[cell];
    numRows += values.length / numCols;
  }
  return { numRows, sums };
}

async function inChromium(rows) {
  const file = basename(dataFile('pairs', rows));
  const server = await serveFolders([fileURLToPath(new URL('../../dist/browser', import.meta.url)), CACHE]);
  const browser = await launchBrowser('Chromium');
  const page = await browser.newPage();
  await page.goto(server.url);
  checkOutput('pairs', rows, await page.evaluate(prepareInPage, { file, formula: WORKLOADS.pairs.formula }));
  const run = async () =>
    page.evaluate(async () => {
      for await (const _ of globalThis.stream());
    });
  return Object.assign(run, { peakBytes: null, close: () => browser.close().then(server.close) });
}

export default findBrowser('Chromium') ? { 'pairs/streamed utf8, in Chromium': inChromium } : {};
