// Made-up data for regressions, and comparisons of their figures.
import { expect } from 'vitest';
import { seededRandom } from './random.js';

/** Checks numbers against expected ones, to a share of each one's size or of its floor. Null must match null. */
export function expectClose(actual, expected, tolerance, floors = []) {
  expect(actual.length).toBe(expected.length);
  for (const [at, wanted] of expected.entries()) {
    if (wanted === null) expect(actual[at], `at ${at}`).toBeNull();
    else {
      const allowed = tolerance * Math.max(Math.abs(wanted), floors[at] ?? 0);
      expect(
        Math.abs((actual[at] ?? Number.NaN) - wanted),
        `at ${at}: ${actual[at]}, not ${wanted}`,
      ).toBeLessThanOrEqual(allowed);
    }
  }
}

/** One figure of each of a model's coefficients. */
export const columnOf = (model, key = 'estimate') => model.summary().coefficients.map((row) => row[key]);

/** Checks that two models have the same coefficients to 1e-9, and the same standard errors and deviances. */
export function expectSameFit(actual, expected) {
  expect(columnOf(actual, 'name')).toEqual(columnOf(expected, 'name'));
  expectClose(columnOf(actual), columnOf(expected), 1e-9);
  expectClose(columnOf(actual, 'stdError'), columnOf(expected, 'stdError'), 1e-8);
  const figuresOf = (model) =>
    ['numRows', 'numSkipped', 'deviance', 'nullDeviance', 'iterations'].map((key) => model.summary()[key]);
  expectClose(figuresOf(actual), figuresOf(expected), 1e-9);
}

/** Row objects with numbers, strings, a timestamp, a few missing values, and a response of each kind. */
export function madeUpRows(length, levels = 5) {
  const random = seededRandom(length);
  const below = (limit) => Math.floor(random() * limit);
  return Array.from({ length }, (_, row) => {
    const [x, level] = [below(1000) / 250, below(levels)];
    const signal = x / 2 + (level % 3) / 4 - 1;
    return {
      y: Math.round(1000 * (signal + random())) / 1000,
      hit: Number(random() < 1 / (1 + Math.exp(-signal))),
      count: below(3 + 3 * Math.exp(signal)),
      x,
      z: row % 97 === 5 ? null : below(100) - 50,
      stamp: 1.7e9 + 10 * row,
      g: `g${level}`,
      parity: level % 2 === 0 ? 'even' : 'odd',
      w: below(4),
    };
  });
}

/** Rows as an object of columns. */
export const columnsOf = (rows) =>
  Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));

/** Formulas and options for `madeUpRows` that between them take every way of solving. */
export const MODELS = [
  ['lm', 'y ~ x * g + z', { weights: 'w', handleInvalid: 'skip' }],
  ['lm', 'y ~ stamp * g + parity + poly(x, 2)', {}],
  ['glm', 'hit ~ x + g + parity + stamp', { family: 'binomial' }],
  ['glm', 'cbind(count, w) ~ x + factor(w)', { family: 'binomial', link: 'probit' }],
  ['glm', 'count ~ g + z + offset(x / 4)', { family: 'quasipoisson', handleInvalid: 'skip' }],
];
