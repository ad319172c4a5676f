// The kernel looks a string up in one of several ways, by its length and by the count of levels. In each of them,
// strings that differ in a single byte, or only in length, must be different levels.
import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { RFormula } from '../../src/index.js';

const tableOf = (texts) => new arrow.Table({ s: arrow.vectorFromArray(texts, new arrow.Utf8()) });
const LENGTHS = [1, 2, 7, 8, 9, 15, 16, 17, 23, 24, 25, 31, 32, 33, 47, 48, 49, 70];

/** A string of one letter, and a copy with another letter at each position. */
const variantsOf = (length, letter) => [
  'a'.repeat(length),
  ...Array.from({ length }, (_, at) => `${'a'.repeat(at)}${letter}${'a'.repeat(length - at - 1)}`),
];

/** Expects each level to get its own column, and every other string none, as the column for those is dropped. */
function expectCodes(levels, unseen) {
  const model = new RFormula('~ s', { handleInvalid: 'keep', stringIndexerOrderType: 'alphabetAsc' }).fit(
    tableOf([...levels, ...levels]),
  );
  const sorted = levels.toSorted();
  expect(model.featureNames).toEqual(sorted.map((level) => `s_${level}`));
  const { indptr, indices } = model.encode(tableOf([...sorted, ...unseen]), { layout: 'csr' });
  expect([...indices]).toEqual([...sorted.keys()]);
  expect(indptr[sorted.length]).toBe(sorted.length);
}

test.each(LENGTHS)('strings of %i bytes that differ in one byte', (length) => {
  expectCodes(variantsOf(length, 'b'), variantsOf(length, 'c').slice(1));
});

test('strings of mixed lengths, also where one continues another with zero bytes', () => {
  const levels = LENGTHS.flatMap((length) => variantsOf(length, 'b'));
  const longer = LENGTHS.flatMap((length) => [`${'a'.repeat(length)}\0`, `${'a'.repeat(length)}\0\0`]);
  expectCodes(levels, longer);
  expectCodes([...levels, ...longer], ['', 'aaa']);
});
