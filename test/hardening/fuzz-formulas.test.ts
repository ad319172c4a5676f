// Fuzzes fitting and encoding with generated and damaged formulas. Each must work or give an RFormulaError.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUNCTIONS } from '../../src/functions/table.js';
import { fromJSON, RFormula } from '../../src/index.js';
import { applyEdits, edits, fuzz } from '../support/fuzz.js';
import { rowsOf } from '../support/matrices.js';

const DATA = {
  y: [1, 0, 1, 0, null, 1],
  x: [0.5, -2, 3, 8, 1, 4],
  odd: [Number.NaN, 1e308, -1e308, 5e-324, null, 0],
  s: ['a', 'b', null, 'a', '', 'é'],
  b: [true, false, true, true, false, null],
  v: [[1, 2], [0, 0], [3, 4], null, [5, 6], [7, 8]],
  none: [null, null, null, null, null, null],
};
const CONSTANTS = [
  '0',
  '1',
  '2',
  '3',
  '-1',
  '0.5',
  '1e308',
  'Inf',
  'NA',
  'NaN',
  'NULL',
  'TRUE',
  'F',
  '"a"',
  '""',
  'c()',
  'c(0, 2, Inf)',
  'c("a", "b")',
  '1:3',
  'contr.sum',
  'poly',
  'helmert',
];
const OPERATORS = ['+', '+', '-', '*', ':', '/', '%in%', '^', '==', '<', '&', '%%'];
const name = fc.constantFrom(...Object.keys(DATA), 'x', 'x', 's');

const { terms, call } = fc.letrec((tie) => ({
  terms: fc.oneof(
    { maxDepth: 3 },
    name,
    tie('call'),
    tie('call'),
    fc.constantFrom('.', '0', '1', '.^2'),
    fc.tuple(tie('terms'), fc.constantFrom(...OPERATORS), tie('terms')).map((parts) => `(${parts.join(' ')})`),
  ),
  call: fc.noBias(fc.constantFrom(...FUNCTIONS)).chain(([own, { params }]) => {
    const argument = fc.tuple(
      fc.constantFrom('', ...params.slice(1).map((param) => `${param} = `)),
      fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...CONSTANTS) }, name),
    );
    return fc
      .tuple(fc.oneof(name, name, tie('terms')), fc.array(argument, { maxLength: Math.min(3, params.length - 1) }))
      .map(([first, rest]) => `${own}(${[first, ...rest.map((parts) => parts.join(''))].join(', ')})`);
  }),
}));
const formulas = fc
  .tuple(fc.oneof(fc.constantFrom('', 'y', 's'), fc.constant('y'), call), terms)
  .map((sides) => sides.join(' ~ '));
const params = fc.record({
  dialect: fc.constantFrom('spark', 'r'),
  handleInvalid: fc.constantFrom('skip', 'keep', 'error'),
  forceIndexLabel: fc.boolean(),
});

/** Fits a formula. If that succeeds, the model must load from its JSON and encode the same matrix afterwards. */
function attempt([formula, others]) {
  const model = new RFormula({ formula, ...others }).fit(DATA);
  const reopen = () => fromJSON(JSON.stringify(model));
  expect(reopen).not.toThrow();
  if (model.numFeatures > 10_000) return;
  expect(model.featureNames).toHaveLength(model.numFeatures);
  expect(rowsOf(reopen().encode(DATA, { layout: 'csr' }))).toEqual(rowsOf(model.encode(DATA)));
  model.transform(DATA);
}

test('generated formulas', () => fuzz(fc.tuple(formulas, params), 1500, attempt));

test('formulas with characters changed', () => {
  const character = fc.oneof(
    fc.constantFrom(...'~+-*:^/()`"\'\\,=.%!019eL \n\0\ud800'),
    fc.string({ unit: 'binary', maxLength: 1 }),
  );
  const texts = fc.tuple(formulas, edits(fc.tuple(fc.nat(2), character))).map((pair) => applyEdits(...pair).join(''));
  return fuzz(fc.tuple(texts, params), 1500, attempt);
});
