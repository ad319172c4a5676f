// Tests the playground's `lm` and `glm` against the library's own, on the same rows.
import { Table, tableFromJSON } from 'apache-arrow';
import { expect, test } from 'vitest';
import { fromJSON, glm, lm, randomSplit } from '../../src/index.js';
import { metricRows } from '../../src/ml/metrics-text.js';
import { Dataset } from '../../src/playground/worker/dataset.js';
import { regress } from '../../src/playground/worker/regression.js';
import { inEachBrowser } from '../support/browser.js';
import { commandSandbox } from '../support/command.js';
import { expectNear } from '../support/matrices.js';
import { MARKUP, openPlayground, runSnippet } from '../support/playground.js';

const ROWS = Array.from({ length: 300 }, (_, row) => {
  const [x, noise] = [(row % 17) / 4, Math.sin(row * row)];
  const y = row === 203 ? -1 : 3 + 2 * x + (row % 3) + noise;
  return {
    y,
    x: row % 50 === 7 ? null : x,
    g: ['0', MARKUP, 'b'][row % 3],
    won: Number(x + 3 * noise > 2),
    w: 1 + (row % 4),
  };
});
const fourDigits = (value) => Number(Number(value).toPrecision(4));

test('the held-out rows, the residuals and the row of an error do not depend on the batches', async () => {
  const whole = tableFromJSON(ROWS);
  const data = Dataset.of(new Table([0, 75, 150, 225].flatMap((start) => whole.slice(start, start + 75).batches)));
  const task = { signal: new AbortController().signal, report() {} };
  const fit = (family) =>
    regress(data, { formula: 'y ~ x', options: { family, handleInvalid: 'skip' }, holdout: 0.2 }, task);
  const [training, heldOut] = randomSplit(ROWS, [0.8, 0.2], 0);
  const model = lm(training, 'y ~ x', { handleInvalid: 'skip' });
  const result = await fit('gaussian');
  expectNear(result.heldOut.metrics.rmse, model.evaluate(heldOut).rmse);
  expectNear(
    result.residuals.flatMap(({ x, y }) => [x, y]),
    [...model.predict(training)].flatMap(({ y, prediction }) => [prediction, y - prediction]),
  );
  await expect(fit('Gamma')).rejects.toThrow(/^Row 203 of the data: /);
});

inEachBrowser(() => {
  test('fits lm and glm, plots them with names as text, and measures the held-out rows', async (context) => {
    const { page, press, see, pick, cells, download, expectClean } = await openPlayground(context);
    const plotsLoaded = () =>
      page.evaluate(() => performance.getEntries().some(({ name }) => name.includes('/plots-')));
    await page.evaluate(() => {
      const { fillText } = CanvasRenderingContext2D.prototype;
      window.drawn = [];
      CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
        window.drawn.push(`${this.canvas.id}: ${text}`);
        fillText.call(this, text, ...place);
      };
    });
    await pick('rows.json', JSON.stringify(ROWS));
    await see('300 rows, 5 columns');
    await press('Matrix', 'tab');
    await page.keyboard.press('ArrowRight');
    expect(await plotsLoaded()).toBe(false);

    const [training, heldOut] = randomSplit(ROWS, [0.8, 0.2], 0);
    const expectFit = async (model) => {
      await press('Fit');
      const { numRows, numSkipped, coefficients } = model.summary();
      await see(`Fitted on ${numRows} rows, leaving out ${numSkipped} with a missing value`);
      const intervals = model.confint();
      expect((await cells('coefficients')).map(([name, ...rest]) => [name, ...rest.slice(0, 5).map(Number)])).toEqual(
        coefficients.map(({ name, estimate, stdError, statistic }, at) => [
          name,
          ...[estimate, stdError, intervals[at].lower, intervals[at].upper, statistic].map(fourDigits),
        ]),
      );
      expect(await cells('held-out-metrics')).toEqual(metricRows(model.evaluate(heldOut)));
      expect(await page.textContent('#summary-text')).toBe(String(model.summary()));
      await see(`for all ${numRows} training rows`);
    };
    await page.fill('#formula', 'y ~ x + g');
    await page.selectOption('[name=weights]', 'w');
    const linear = lm(training, 'y ~ x + g', { weights: 'w', handleInvalid: 'skip' });
    await expectFit(linear);
    expect(await plotsLoaded()).toBe(true);
    expect(await page.evaluate(() => window.drawn)).toEqual(
      expect.arrayContaining([`estimates: g${MARKUP.slice(0, 20)}...`, 'estimates: x', 'residuals: Fitted value']),
    );
    await expectClean();
    const { folder } = commandSandbox({ 'rows.json': JSON.stringify(ROWS) });
    expect(runSnippet(await page.textContent('#regression-command'), folder)).toContain(String(linear.summary()));
    const saved = await download('Download the regression');
    const { prediction } = linear.predictRow(ROWS[0]);
    expect(fromJSON(String(saved)).predictRow(ROWS[0]).prediction).toBeCloseTo(prediction, 10);

    // A response of two classes selects the binomial family.
    await page.selectOption('[name=weights]', '');
    await page.fill('#formula', 'won ~ x + g');
    await see('The label is "won"');
    await expectFit(glm(training, 'won ~ x + g', { family: 'binomial', handleInvalid: 'skip' }));

    // An error counts rows in the data, and not among the training rows.
    await page.selectOption('[name=family]', 'Gamma');
    await page.fill('#formula', 'y ~ x');
    await press('Fit');
    await see(/^Row 203 of the data: /);
    expect(await page.isVisible('#coefficients')).toBe(false);

    await pick('regression.json', saved, '#model-file');
    await see('Download the predictions');
    expect(Number((await cells('predicted'))[0][1])).toBeCloseTo(prediction, 5);
    await expectClean();
  });
});
