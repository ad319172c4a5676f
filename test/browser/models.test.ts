// Models from Spark score in browsers, from their JSON.
import { expect, test } from 'vitest';
import { load } from '../../src/io.js';
import { inEachBrowser } from '../support/browser.js';
import { SAVED_MODELS, SAVED_ROW } from '../support/saved-models.js';
import { inRoot } from '../support/scratch.js';
import { answerOf, STRICT_CSP_HEADERS, writeSite } from '../support/site.js';

inEachBrowser(() => {
  test("trees and other models give Spark's predictions, in a table and for one row", async (context) => {
    const folder = writeSite(`
      import { fromJSON } from './rformula.js';
      const row = ${JSON.stringify(SAVED_ROW)};
      const answers = [];
      for (const [name] of ${JSON.stringify(SAVED_MODELS)}) {
        const model = fromJSON(await (await fetch(name + '.json')).text());
        answers.push([model.predictRow(row).prediction, model.transform([row]).getChild('prediction').get(0)]);
      }
      globalThis.answer = answers;`);
    const expected = SAVED_MODELS.map(([, own]) => (typeof own === 'number' ? expect.closeTo(own, 9) : own));
    const folders = [folder, inRoot('dist/browser'), inRoot('test/saved/v2')];
    expect(await answerOf(context, folders, STRICT_CSP_HEADERS)).toEqual(expected.map((own) => [own, own]));
  });

  test('feature stages and a tuned model give what they give in Node', async (context) => {
    const names = [
      'PipelineModel.features-sparse',
      'PipelineModel.features-indexers',
      'CrossValidatorModel.tuning-outside',
    ];
    const row = { s: 'b', t: 'q', k: 2, b: true, x: 0.5, z: 2, churn: 1 };
    const folder = writeSite(`
      import { fromJSON } from './rformula.js';
      const answers = [];
      for (const name of ${JSON.stringify(names)}) {
        const model = fromJSON(await (await fetch(name + '.json')).text());
        answers.push(...[1, 2].map(() => model.predictRow(${JSON.stringify(row)})));
      }
      globalThis.answer = JSON.stringify(answers);`);
    const models = await Promise.all(names.map((name) => load(inRoot(`test/saved/v2/${name}.json`))));
    const expected = models.flatMap((model) => [model.predictRow(row), model.predictRow(row)]);
    const folders = [folder, inRoot('dist/browser'), inRoot('test/saved/v2')];
    expect(await answerOf(context, folders, STRICT_CSP_HEADERS)).toBe(JSON.stringify(expected));
  });
});
