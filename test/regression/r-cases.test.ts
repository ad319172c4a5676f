// Holds lm and glm to what R gives on made-up data. test/recorders/regression.R records the cases.
import { describe, expect, test } from 'vitest';
import { fromJSON, glm, lm } from '../../src/index.js';
import { FAMILY_NAMES } from '../../src/ml/glm-families.js';
import { LINK_NAMES, LINKS } from '../../src/ml/glm-links.js';
import { readCases } from '../support/cases.js';
import { columnOf, expectClose } from '../support/regressions.js';

const [TABLES, ...CASES] = readCases('r-regression.jsonl');
const NORMAL_QUANTILE_975 = 1.959963984540054;

const cellsOf = (table, name) => [...table.getChild(name)];
const rowAt = (data, row) => Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, cells[row]]));

test('the cases have every family and every link', () => {
  const used = CASES.flatMap(({ options }) => [options.family, options.link]);
  expect([...FAMILY_NAMES, ...LINK_NAMES].filter((name) => !used.includes(name))).toEqual([]);
});

describe.each(CASES.map((own) => [`${own.formula} ${Object.values(own.options).slice(1).join(' ')}`, own]))(
  '%s',
  (_, r) => {
    const data = TABLES[r.table];
    // In the ill-conditioned cases, R's own answers have only about eight digits.
    const tolerance = r.table === 'mixed' ? 1e-9 : 1e-6;
    const close = (actual, expected, floors?) => expectClose(actual, expected, tolerance, floors);
    const closeP = (actual, expected) =>
      close(
        actual.map((p) => p && Math.log(p)),
        expected.map((p) => p && Math.log(p)),
        actual.map(() => 1),
      );
    // Every figure comes from a model that has been saved and loaded.
    const fitted = () => fromJSON(JSON.stringify({ lm, glm }[r.method](data, r.formula, r.options)));

    test('summary, vcov and confint', () => {
      const model = fitted();
      const summary = model.summary();
      expect(columnOf(model, 'name')).toEqual(r.names);
      close(columnOf(model), r.estimate, r.stdError);
      close(columnOf(model, 'stdError'), r.stdError);
      closeP(columnOf(model, 'pValue'), r.pValue);
      for (const [key, value] of Object.entries(r.figures))
        close([Number.isFinite(summary[key]) ? summary[key] : null], [value]);
      close([summary.fStatistic?.value ?? null], [r.fStatistic]);
      expect(summary.converged).toBe(r.converged);
      close(
        model.vcov()[0].map((cell) => (Number.isNaN(cell) ? null : cell)),
        r.vcovRow,
        r.stdError.map((error) => error * r.stdError[0]),
      );
      close(
        model.confint(0.9).map(({ lower }) => lower),
        r.lower,
        r.stdError,
      );
      if (r.printed) expect(String(summary).split('\n\n').slice(1).join('\n\n')).toBe(r.printed);
    });

    if (r.robust)
      test('robust errors', () => {
        const model = fitted();
        for (const [vcov, errors] of Object.entries(r.robust))
          close(
            model.summary({ vcov, data }).coefficients.map(({ stdError }) => stdError),
            errors,
          );
      });

    if (r.anova)
      test('anova', () => {
        const rows = fitted().anova(r.method === 'glm' ? data : undefined);
        const each = (key) => rows.map((row) => row[key]);
        expect([each('term'), each('df')]).toEqual([r.anova.term, r.anova.df]);
        for (const key of ['deviance', 'statistic'])
          close(
            each(key),
            r.anova[key],
            rows.map(() => 1),
          );
        closeP(each('pValue'), r.anova.pValue);
      });

    test('predictions and their intervals', () => {
      const [model, { predicted }] = [fitted(), r];
      const rows = predicted.rows.map((row) => rowAt(data, row));
      const predict = (name, options?) => cellsOf(model.predict(rows, options), name);
      close(predict('prediction'), predicted.response);
      close(predict('prediction', { type: 'link' }), predicted.link);
      expect(rows.map((row) => model.predictRow(row).prediction)).toEqual(predict('prediction'));
      if (r.method === 'lm') {
        close(predict('upper', { interval: 'confidence' }), predicted.confidence);
        close(predict('lower', { interval: 'prediction', level: 0.8 }), predicted.prediction);
        return;
      }
      const ends = [-1, 1].map((sign) =>
        predicted.link.map((eta, row) => eta + sign * NORMAL_QUANTILE_975 * predicted.stdError[row]),
      );
      close(predict('lower', { type: 'link', interval: 'confidence' }), ends[0], predicted.stdError);
      const { inverse } = LINKS[model.settings.link];
      close(
        predict('upper', { interval: 'confidence' }),
        ends[0].map((low, row) => Math.max(inverse(low), inverse(ends[1][row]))),
      );
    });
  },
);
