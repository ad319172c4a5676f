// Tests the playground page as a user would use it, and the server of `rformula playground`.
import { get } from 'node:http';
import { basename, dirname } from 'node:path';
import { Float64, tableToIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { FMRegressor, fromJSON, matrixOf, Pipeline, RFormula } from '../../src/index.js';
import { readTable } from '../../src/io.js';
import { inEachBrowser, serveDuringTest, startPlayground } from '../support/browser.js';
import { readJson } from '../support/cases.js';
import { commandSandbox } from '../support/command.js';
import { expectNear } from '../support/matrices.js';
import { MARKUP, openPlayground, runSnippet } from '../support/playground.js';
import { FLIGHTS, inRoot } from '../support/scratch.js';
import { chunkOf, factorOf, tableOf } from '../support/tables.js';

const CSV = `y,city,age\n1,${MARKUP},30\n0,Lima,?\n1,${MARKUP},25\n0,Oslo,41\n`;

inEachBrowser(() => {
  test('a column of dates joins the formula through a function, on the clock of any zone', async (context) => {
    const { page, expectClean, see, pick, download } = await openPlayground(context);
    await pick('trips.csv', 'y,when,km\n1,2024-03-10 06:30:00,3\n0,2024-03-10 07:30:00,5\n1,1969-12-31 23:59:59,8\n');
    await see('3 rows, 3 columns');
    await page.locator('#columns button', { hasText: 'when' }).click();
    expect(await page.inputValue('#formula')).toBe('y ~ . + factor(wday(when))');
    await page.fill('#formula', 'y ~ wday(when) + hour(with_tz(when, "America/New_York")) + km');
    await see('3 features');
    await page.selectOption('#format', 'csv');
    expect(
      String(await download('Download the matrix'))
        .split('\n')
        .slice(1),
    ).toEqual(['1,1,1,3', '0,1,3,5', '1,4,18,8', '']);
    await expectClean();
  });

  test('the notes of a fit and of training show, and declared levels can be followed', async (context) => {
    const { page, expectClean, press, see, pick } = await openPlayground(context);
    const rows = Array.from({ length: 60 }, (_, row) => row);
    const table = tableOf({
      y: chunkOf(
        rows.map((row) => row % 2),
        new Float64(),
      ),
      mass: chunkOf(
        rows.map((row) => 100 * row),
        new Float64(),
      ),
      size: factorOf(
        rows.map((row) => (row % 3 ? 'small' : 'large')),
        ['small', 'large'],
      ),
    });
    await pick('sizes.arrow', tableToIPC(table));
    await see('60 rows, 3 columns');
    await press('Factorization machine', 'tab');
    await press('Train');
    await page.locator('#training-notes').getByText('"mass" is far from unit scale').waitFor();
    await press('Matrix', 'tab');
    await page.selectOption('[name=dialect]', 'r');
    await page.locator('#fit-notes').getByText('To follow them, set dictionaryAsFactor').waitFor();
    await page.getByLabel('dictionaryAsFactor').check();
    await see('sizelarge');
    expect(await page.textContent('#fit-notes')).toBe('');
    expect(await page.textContent('#command')).toContain('--dialect r --dictionary-as-factor');
    await expectClean();
  });

  test('from a file to a download, recovering from a bad formula and a bad file', async (context) => {
    const { page, expectClean, press, see, pick, download, cells } = await openPlayground(context);
    await pick('people.csv', CSV);
    await see('4 rows, 3 columns');
    await page.getByText('Reading options').click();
    await page.getByLabel('nullValues').fill('["?"]');
    await press('Read the file again');
    await press('Skip such rows');
    await see('The first 3 rows');
    await page.fill('#formula', 'y ~ ctiy + age');
    await see('Did you mean "city"?');
    expect([await page.textContent('mark'), await page.isDisabled('#encode')]).toEqual(['ctiy', true]);
    await pick('broken.parquet', 'PAR1 and then nothing of use');
    await see('Cannot read "broken.parquet"');
    await page.fill('#formula', 'y ~ city + age');
    await page.selectOption('#format', 'csv');
    const csv = String(await download('Download the matrix'));
    expect(csv).toBe(`label,city_${MARKUP},city_Lima,age\n1,1,0,30\n1,1,0,25\n0,0,0,41\n`);
    expect(await cells('terms')).toEqual([
      ['city', '2', 'Oslo'],
      ['age', '1', ''],
    ]);
    expect([await page.textContent('#rows'), await page.locator('main img').count()]).toEqual([
      expect.stringContaining(MARKUP),
      0,
    ]);
    for (const format of ['parquet', 'arrow']) {
      await page.selectOption('#format', format);
      expect([...matrixOf(await readTable(await download('Download the matrix'))).values]).toEqual([
        1, 0, 30, 1, 0, 25, 0, 0, 41,
      ]);
    }

    const { folder } = commandSandbox({ 'people.csv': CSV });
    const command = (await page.textContent('#command')).replace('-o matrix.parquet', '--to csv');
    expect(runSnippet(command, folder)).toBe(csv);

    const model = await download('Download the model');
    await pick('later.csv', 'age,city\n7,Lima\n');
    await see('1 row, 2 columns');
    await pick('model.json', model, '#model-file');
    await see('The formula is that of model.json');
    expect(await cells('rows')).toEqual([['0', '0', '1', '7']]);
    await expectClean();
  });

  test('a loaded pipeline of any stages shows its predictions, and downloads them', async (context) => {
    const rows = [30, 18, 25, 41].map((age, at) => ({ y: at % 2, city: at < 2 ? 'Lima' : 'Oslo', age }));
    const stages = [
      new RFormula({ formula: '~ city', featuresCol: 'place' }),
      new RFormula('y ~ place * scale(age)'),
      new FMRegressor({ maxIter: 3, stepSize: 0.1 }),
    ];
    const model = new Pipeline({ stages }).fit(rows);
    const { expectClean, see, pick, download, cells } = await openPlayground(context);
    await pick('people.json', JSON.stringify(rows));
    await see('4 rows, 3 columns');
    await pick('model.json', JSON.stringify(model), '#model-file');
    const expected = [...model.transform(rows).getChild('prediction')];
    expect(String(await download('Download the predictions'))).toBe(`prediction\n${expected.join('\n')}\n`);
    expect(await cells('predicted')).toEqual(expected.map((value, row) => [`${row}`, `${+value.toPrecision(7)}`]));
    await expectClean();
  });

  test('on a narrow screen, by keyboard, the sample trains a classifier that scores held-out rows', async (context) => {
    const url = `${await serveDuringTest([inRoot('dist')])}page/`;
    const { page, expectClean, press, see, retype, download, cells } = await openPlayground(context, url, {
      viewport: { width: 360, height: 700 },
    });
    for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
    await see('21 features from 6 terms');
    const [formula, ...others] = await Promise.all(
      ['#formula', '#input-rows', '#columns'].map(async (id) => (await page.locator(id).boundingBox()).y),
    );
    expect(formula).toBeLessThan(Math.min(200, ...others));
    await page.reload();
    await see('21 features from 6 terms');
    await press('Factorization machine', 'tab');
    await retype('maxIter', '100000');
    await press('Train');
    await see('Training loss by iteration');
    await press('Cancel');
    await see('Cancelled.');
    await retype('maxIter', '40');
    await page.keyboard.press('Enter');
    await see('Trained for 40 iterations');
    expect(Number((await cells('scores')).at(-1)[2])).toBeGreaterThan(0.8);
    expect(fromJSON(String(await download('Download the classifier'))).labels).toHaveLength(2);
    await page.fill('#formula', 'price ~ device + scale(hour)');
    await see('from 2 terms');
    await retype('maxIter', '5');
    await press('Train');
    await see('Trained for 5 iterations');
    expect((await cells('scores')).at(-1)[0]).toBe('R squared');
    expect(fromJSON(String(await download('Download the regressor'))).kind).toBe('FormulaFMRegressionModel');
    expect(await page.$eval('html', ({ scrollWidth, clientWidth }) => scrollWidth - clientWidth)).toBe(0);
    await expectClean();
  });

  test("a dragged-in file of three million flights gives Spark's sums, and the page stays responsive", async (context) => {
    const { params, expect: spark } = readJson('spark-flights.json');
    const { page, expectClean, press, see, cells } = await openPlayground(
      context,
      await serveDuringTest([inRoot('dist/page'), inRoot('dist'), dirname(FLIGHTS)]),
    );
    await page.evaluate(async (name) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([await (await fetch(name)).blob()], name));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    }, basename(FLIGHTS));
    await see(/Reading flights-3m.parquet… \d/);
    await see('3,000,000 rows, 5 columns');
    await page.fill('#formula', params.formula);
    await page.selectOption('#format', 'csv');
    // This is the download that is built in memory. playground-large.test.ts has the one that streams.
    await page.evaluate(() => delete window.showSaveFilePicker);
    await press('Download the matrix');
    await see(/Writing… .* rows per second/);
    await press('Cancel');
    await see('Cancelled.');
    await press('Encode all rows');
    await see('Encoded 3,000,000 rows');
    const sums = await cells('sums');
    expect(sums.map(([name]) => name)).toEqual(['label', ...spark.names]);
    expectNear(
      sums.map(([, sum]) => Number(sum)),
      [spark.labelSum, ...spark.columnSums],
    );
    await expectClean();
  });
});

test('the server has nothing but the page', async () => {
  const { hostname, port } = new URL(await startPlayground());
  const statusOf = (path) =>
    new Promise((resolve) => get({ hostname, port, path }, (response) => resolve(response.resume().statusCode)));
  expect(hostname).toBe('127.0.0.1');
  expect(await Promise.all(['/', '/?x', '/../index.js', '/%2e%2e/index.js', '/assets'].map(statusOf))).toEqual([
    200, 200, 404, 404, 404,
  ]);
  expect(commandSandbox().run('playground', '--port', port)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('in use'),
  });
});
