// Tests what the playground teaches with: input rows, examples, completion, the URL's fragment and the docs.
import { readdirSync, readFileSync } from 'node:fs';
import { makeData, makeVector, Table, TimestampMicrosecond } from 'apache-arrow';
import { expect, test } from 'vitest';
import { FUNCTIONS } from '../../src/functions/table.js';
import { Dataset } from '../../src/playground/worker/dataset.js';
import { summarize } from '../../src/playground/worker/table-summary.js';
import { inEachBrowser, serveDuringTest, startPlayground } from '../support/browser.js';
import { MARKUP, openPlayground } from '../support/playground.js';
import { inRoot } from '../support/scratch.js';

const ROWS = Array.from({ length: 40 }, (_, row) => [
  row % 7,
  ['Lima', MARKUP, 'Oslo'][row % 3],
  row + 1,
  `2024-03-${10 + (row % 9)}`,
  row % 2,
]);
const CSV = [['y', 'city', 'unit price', 'day', MARKUP], ...ROWS].join('\n');

inEachBrowser(() => {
  test('examples and completion suit the data, and the formula survives a reload', async (context) => {
    const { page, press, see, pick, cells, expectClean } = await openPlayground(context);
    const formula = () => page.inputValue('#formula');
    await pick('shop.csv', CSV);
    await see('40 rows, 5 columns');
    expect(await cells('input-rows')).toEqual(ROWS.slice(0, 6).map((row, at) => [at, ...row].map(String)));
    expect(await page.textContent('#input-rows thead')).toContain(MARKUP);
    for (const [title, terms, width] of [
      ['An interaction', 'city * `unit price`', '6 features from 3 terms'],
      ['A logarithm', 'log(`unit price`)', '1 feature from 1 term'],
      ['Weekdays', 'factor(wday(day))', '6 features from 1 term'],
    ]) {
      await press(title);
      await see(width);
      expect(await formula()).toBe(`y ~ ${terms}`);
    }

    const options = () => page.locator('#suggestions [role=option] code').allTextContents();
    const announced = () =>
      page.$eval(
        '#formula',
        (field) => document.getElementById(field.getAttribute('aria-activedescendant'))?.textContent,
      );
    await page.fill('#formula', 'y ~ ');
    await page.keyboard.press('Control+Space');
    expect((await options()).sort()).toEqual(['y', 'city', 'unit price', 'day', MARKUP, ...FUNCTIONS.keys()].sort());
    await expectClean();
    await page.keyboard.type('log1');
    expect([await options(), await page.textContent('#suggestions-status')]).toEqual([
      ['log10', 'log1p'],
      '2 suggestions',
    ]);
    await page.keyboard.press('ArrowDown');
    expect(await announced()).toMatch(/^log1p\s+\(x\)$/);
    await page.keyboard.press('Enter');
    await page.keyboard.type('pri');
    await page.keyboard.press('Tab');
    await page.keyboard.type(') + I(city == "ci');
    expect(await options()).toEqual([]);
    await page.keyboard.type('") + `<');
    await page.getByRole('option', { name: MARKUP }).click();
    const completed = `y ~ log1p(\`unit price\`) + I(city == "ci") + \`${MARKUP}\``;
    expect(await formula()).toBe(completed);
    await page.keyboard.type(' + ci');
    await page.keyboard.press('Escape');
    expect([await options(), await announced()]).toEqual([[], undefined]);
    await see('Column "ci" is not in the data');

    await page.keyboard.type('ty');
    await page.selectOption('[name=dialect]', 'r');
    await page.reload();
    await see(`Choose the file again to go on with ${completed} + city`);
    await pick('shop.csv', CSV);
    await see('(Intercept)');
    expect([await formula(), await page.inputValue('[name=dialect]')]).toEqual([`${completed} + city`, 'r']);
    const explained = await page.$$eval('#params [name], #reading [name], #training [name]', (fields) =>
      fields.map((field) => document.getElementById(field.getAttribute('aria-describedby'))?.textContent.length > 0),
    );
    expect(new Set(explained)).toEqual(new Set([true]));
    await expectClean();
  });
});

test('a time that is too far off to print does not keep a table from opening', () => {
  const when = makeVector(makeData({ type: new TimestampMicrosecond(), data: BigInt64Array.of(0n, 2n ** 63n - 1n) }));
  expect(summarize(Dataset.of(new Table({ when })), []).cells).toEqual([['1970-01-01 00:00:00'], ['out of range']]);
});

test.each([
  ['the command', startPlayground],
  ['a static host', async () => `${await serveDuringTest([inRoot('dist')])}page/`],
])('from %s, every link of the page and its docs leads to a file and a heading', async (_, serve) => {
  const root = await serve();
  const [texts, links] = [new Map(), new Set([root])];
  for (const link of links) {
    const [url, fragment] = link.split('#');
    if (!texts.has(url)) {
      const response = await fetch(url);
      expect([url, response.status]).toEqual([url, 200]);
      texts.set(url, response.headers.get('content-type').startsWith('text/html') ? await response.text() : '');
      for (const [, tag, target] of texts.get(url).matchAll(/<(\w+) [^>]*?(?:href|src)="(.*?)"/g)) {
        const { href } = new URL(target, url);
        if (href.startsWith(root)) links.add(href);
        // Only a link that the reader follows may leave the host.
        else expect([href, tag]).toEqual([href, 'a']);
      }
    }
    if (fragment) expect([link, texts.get(url).includes(`id="${fragment}"`)]).toEqual([link, true]);
  }
  const pages = readdirSync(inRoot('docs')).filter((name) => name.endsWith('.md'));
  expect([...texts.keys()]).toEqual(
    expect.arrayContaining(pages.map((name) => `${root}docs/${name.slice(0, -2)}html`)),
  );
});

test("the page's licences include those of its plots and of its worker", () => {
  expect(readFileSync(inRoot('dist/page/licenses.md'), 'utf8')).toMatch(/^## apache-arrow .*^## chart\.js /ms);
});
