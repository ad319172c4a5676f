// Tests the counting and ordering of levels. Arrow's strings are sorted and merged as bytes in the kernel, and must
// give the same levels as JavaScript's strings, which take a simpler path.
import { deserialize, serialize } from 'node:v8';
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packText } from '../../src/columns/packed-text.js';
import { LEVEL_ORDERS } from '../../src/columns/tally.js';
import { toFrame } from '../../src/columns/to-frame.js';
import { LevelTotals } from '../../src/fit/level-totals.js';
import { RFormula } from '../../src/index.js';

const tableOfBytes = ({ offsets, bytes }, nullBitmap?) =>
  new arrow.Table({
    s: arrow.makeVector(arrow.makeData({ type: new arrow.Utf8(), valueOffsets: offsets, data: bytes, nullBitmap })),
  });
const utf8 = (strings) => tableOfBytes(packText(strings));
const formulaFor = (stringIndexerOrderType) => new RFormula({ formula: '~ s - 1', stringIndexerOrderType });

/** Counts each part separately and serializes the counts before merging them, as workers and Spark partitions do. */
function fitInParts(formula, parts) {
  const session = formula.startFit();
  const counts = parts.flatMap((part) => {
    const pass = session.startPass();
    pass.add(toFrame(part));
    return deserialize(serialize(pass.finish()));
  });
  return formula.modelOf(session.finalize(counts));
}

// A small alphabet gives equal strings, shared prefixes, and strings that differ only by a NUL at the end.
const unit = fc.constantFrom('\0', 'a', 'b', 'é', '\ufeff', '\uffff', '😀', 'a long shared part/');
const part = fc.array(fc.string({ unit, maxLength: 5 }), { minLength: 1, maxLength: 400, size: 'max' });

test('levels and codes from bytes are those from strings, in every order and however the rows are split', () => {
  const parts = fc.array(part, { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(parts, fc.constantFrom(...LEVEL_ORDERS), fc.boolean(), (cells, order, isMixed) => {
      const s = cells.flat();
      const plain = formulaFor(order).fit({ s });
      const tables = cells.map((own, at) => (isMixed && at === 1 ? { s: own } : utf8(own)));
      const model = fitInParts(formulaFor(order), tables);
      expect(model.encode(utf8(s), { layout: 'csr' })).toEqual(plain.encode({ s }, { layout: 'csr' }));
      expect(model.levels('s')).toEqual(plain.levels('s'));
    }),
    { numRuns: 200 },
  );
});

test.each([
  ['600,000 levels, which grow the table and are merged early', 600_000, (row) => `level ${Math.imul(row, 40_503)}`],
  ['levels that are each a prefix of the next', 3000, (row) => 'a'.repeat(row)],
])('%s', (_, length, textOf) => {
  const s = Array.from({ length }, (_, row) => textOf(row));
  const parts = [s, s.slice(length / 2), s.slice(-length / 4)];
  const plain = formulaFor('frequencyDesc').fit({ s: parts.flat() });
  const model = fitInParts(formulaFor('frequencyDesc'), parts.map(utf8));
  const { indices } = model.encode(utf8(s), { layout: 'csr' });
  expect(s.filter((text, row) => plain.levels('s')[indices[row]] !== text)).toEqual([]);
  expect(model.levels('s').join()).toBe(plain.levels('s').join());
});

test('counts beyond 32 bits keep their order', () => {
  const totals = new LevelTotals('s');
  totals.add({ ...packText(['a', 'b', 'c', 'd']), counts: Float64Array.of(2 ** 40, 2 ** 40 + 1, 3, 2 ** 40 - 1) });
  totals.add({ ...packText(['d', 'e']), counts: Float64Array.of(3, 0) });
  expect(totals.ordered('frequencyDesc')).toEqual(packText(['d', 'b', 'a', 'c']));
});

test('a character split between two levels is refused, unless both cells are null', () => {
  const text = { offsets: Int32Array.of(0, 1, 2, 3), bytes: Uint8Array.of(0xc3, 0xa9, 0x61) };
  const formula = new RFormula({ formula: '~ s - 1', handleInvalid: 'skip' });
  expect(() => formula.fit(tableOfBytes(text))).toThrow(/not valid UTF-8/);
  expect(formula.fit(tableOfBytes(text, Uint8Array.of(0b100))).levels('s')).toEqual(['a']);
});
