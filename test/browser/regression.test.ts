// Regressions in browsers, on the page's thread and on workers.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as library from 'rformula';
import { test } from 'vitest';
import { inEachBrowser } from '../support/browser.js';
import { columnsOf, expectSameFit, MODELS, madeUpRows } from '../support/regressions.js';
import { inRoot } from '../support/scratch.js';
import { answerOf, STRICT_CSP_HEADERS, writeSite } from '../support/site.js';

inEachBrowser(() => {
  test('lm and glm give what they give in Node, under a strict content security policy', async (context) => {
    const data = columnsOf(madeUpRows(3000));
    const folder = writeSite(`
    import * as library from './rformula-all.js';
    const { data, models } = await (await fetch('cases.json')).json();
    const pool = new library.WorkerPool({ workers: 2 });
    const saved = [];
    for (const [method, formula, options] of models) {
      const fits = [library[method], library[method + 'Batches'], pool[method].bind(pool)];
      for (const fit of fits) saved.push(JSON.stringify(await fit(data, formula, options)));
    }
    globalThis.answer = saved;`);
    writeFileSync(join(folder, 'cases.json'), JSON.stringify({ data, models: MODELS }));
    const saved = await answerOf(context, [folder, inRoot('dist/browser')], STRICT_CSP_HEADERS);
    for (const [method, formula, options] of MODELS)
      for (let way = 0; way < 3; way++)
        expectSameFit(library.fromJSON(saved.shift()), library[method](data, formula, options));
  });
});
