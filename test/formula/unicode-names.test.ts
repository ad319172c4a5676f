// Names that differ only in Unicode form are one name. macOS and some keyboards store "é" as "e" and an accent.
import { RFormula } from 'rformula';
import { expect, test } from 'vitest';
import { commandSandbox } from '../support/command.js';
import { rowsOf } from '../support/matrices.js';

const [COMPOSED, SPLIT] = ['caf\u00e9', 'cafe\u0301'];

test.each([
  [COMPOSED, SPLIT],
  [SPLIT, COMPOSED],
  [COMPOSED.toUpperCase(), SPLIT],
])('%s in the formula finds %s in the data', (written, stored) => {
  const model = new RFormula(`y ~ ${written} + log2(${written})`).fit({ y: [1], [stored]: [4] });
  expect(model.featureNames[0]).toBe(written);
  for (const name of [written, stored]) {
    expect(rowsOf(model.encode({ [name]: [8] }))).toEqual([[8, 3]]);
    expect([...model.encodeRow({ [name]: 8 })]).toEqual([8, 3]);
  }
  expect(new RFormula(`${written} ~ .`).fit({ x: [1], [stored]: [4] }).featureNames).toEqual(['x']);
  const { run } = commandSandbox({ 'in.csv': `${stored},other\n8,1\n` });
  expect(run('encode', `~ ${written}`, 'in.csv', '--to', 'csv').stdout).toBe(`${written}\n8\n`);
});

test('an exact match comes first, and then one in the same case', () => {
  const encode = (name, data) => rowsOf(new RFormula(`~ ${name}`).fit(data).encode(data));
  expect(encode(SPLIT, { [COMPOSED]: [1], [SPLIT]: [2] })).toEqual([[2]]);
  expect(encode(SPLIT, { [SPLIT.toUpperCase()]: [1], [COMPOSED]: [2] })).toEqual([[2]]);
});
