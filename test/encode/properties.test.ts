// Property tests: on random formulas and data, every way to encode must equal the reference encoder of test/support/.
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromJSON, RFormula } from '../../src/index.js';
import { collect, contentsOf, LAYOUTS, thrownError } from '../support/matrices.js';
import { fitPlainly } from '../support/plain-encoder.js';
import { seededRandom } from '../support/random.js';
import { arrowTable, dictionaryOf } from '../support/tables.js';

const TYPES = {
  a: 'double',
  b: 'double',
  c: 'double',
  k: 'int',
  f: 'boolean',
  s: 'string',
  t: 'string',
  v: 'vector',
  y: 'double',
  z: 'string',
};
const WORDS = ['', 'a', 'é', '12345678', '123456789', 'exactly12byt', 'thirteen byte', '\u{1F600}', '\uFFFD', 'a\0'];
const ODD_NUMBERS = [0, -0, Number.NaN, Number.POSITIVE_INFINITY, 1e-60, -1e-60, 1e300];
const STRING_TYPES = [() => new arrow.Utf8(), () => new arrow.LargeUtf8(), () => new arrow.Utf8View(), dictionaryOf];

// Row counts just below, at and just above the sizes of a SIMD vector, of a tile of rows, and of the window.
const SMALL_SIZES = [0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 33, 63, 65, 255, 257];
const LARGE_SIZES = [2047, 2048, 2049, 4099];

/** Random rows. `oddRate` sets how often a cell is a special number or null, and `levels` how many words occur. */
function randomRows(count, seed, oddRate, levels) {
  const random = seededRandom(seed);
  const pick = (items, skew = 1) => items[Math.floor(random() ** skew * items.length)];
  const number = () => (random() < oddRate ? pick(ODD_NUMBERS) : random() * 20 - 10);
  const cells = {
    double: number,
    int: () => Math.floor(random() * 5) - 2,
    boolean: () => random() < 0.5,
    string: () => pick(WORDS.slice(0, levels), 2),
    vector: () => [number(), random() < 0.5 ? 0 : number()],
  };
  const row = () => Object.entries(TYPES).map(([name, type]) => [name, random() < oddRate / 4 ? null : cells[type]()]);
  return Array.from({ length: count }, () => Object.fromEntries(row()));
}

const toArrow = (rows, string) =>
  arrowTable(
    Object.entries(TYPES).map(([name, type]) => ({ name, type, values: rows.map((row) => row[name]) })),
    { string },
  );

const scenario = (sizes) =>
  fc.record({
    terms: fc.uniqueArray(fc.shuffledSubarray([...'abckfstv'], { minLength: 1, maxLength: 4 }), {
      minLength: 1,
      maxLength: 7,
      selector: (term) => term.toSorted().join(),
    }),
    hasIntercept: fc.boolean(),
    response: fc.constantFrom('y', 'z'),
    handleInvalid: fc.constantFrom('error', 'skip', 'keep'),
    stringIndexerOrderType: fc.constantFrom('frequencyDesc', 'frequencyAsc', 'alphabetDesc', 'alphabetAsc'),
    size: fc.constantFrom(...sizes),
    oddRate: fc.constantFrom(0, 0.001, 0.2),
    unseen: fc.boolean(),
    stringType: fc.constantFrom(...STRING_TYPES),
    cuts: fc.array(fc.double({ min: 0, max: 1, noNaN: true }), { maxLength: 3 }),
    seed: fc.integer(),
  });

/** Expects deep equality, because `toEqual` is slow on a million cells. It treats NaN and -0 as `toEqual` does. */
function expectSame(actual, expected) {
  const same = (a, b) =>
    Array.isArray(a) ? a.length === b.length && a.every((item, index) => same(item, b[index])) : Object.is(a, b);
  if (!same(Object.values(actual), Object.values(expected))) expect(actual).toEqual(expected);
}

async function checkScenario({ size, oddRate, unseen, stringType, cuts, seed, ...design }) {
  const { terms, hasIntercept, response, handleInvalid, stringIndexerOrderType } = design;
  const formula = `${response} ~ ${terms.map((term) => term.join(':')).join(' + ')}${hasIntercept ? '' : ' - 1'}`;
  const estimator = new RFormula({ formula, handleInvalid, stringIndexerOrderType });
  const training = [...randomRows(size, seed, oddRate, WORDS.length - 1), ...randomRows(60, 1, 0, WORDS.length - 1)];
  const rows = randomRows(size, seed, oddRate, WORDS.length - Number(!unseen));
  const split = (data, length) => {
    const bounds = [0, ...cuts.map((cut) => Math.floor(cut * length)).sort((a, b) => a - b), length];
    return bounds
      .slice(1)
      .map((end, index) => (end > bounds[index] || Array.isArray(data) ? data.slice(bounds[index], end) : []));
  };

  const model = estimator.fit(toArrow(training, stringType));
  expect((await estimator.fitBatches(split(toArrow(training, stringType), training.length))).toJSON()).toEqual(
    model.toJSON(),
  );
  const table = toArrow(rows, stringType);
  const expected = fitPlainly(training, { types: TYPES, ...design })(rows);
  if ('refusedRow' in expected) {
    for (const data of [table, rows]) expect(thrownError(() => model.encode(data)).row).toBe(expected.refusedRow);
    await expect(collect(model.encodeBatches(split(table, size)))).rejects.toMatchObject({ row: expected.refusedRow });
    return;
  }
  const rounded = { ...expected, rows: expected.rows.map((row) => row.map((cell) => Math.fround(cell) + 0)) };
  for (const layout of LAYOUTS) {
    expectSame(contentsOf(model.encode(table, layout)), expected);
    expectSame(contentsOf(model.encode(table, { ...layout, dtype: 'float32' })), rounded);
    const batches = model.encodeBatches(split(table, size), { ...layout, reuse: true, batchRows: 1 + (size >> 2) });
    expectSame(contentsOf(...(await collect(batches))), expected);
  }
  expectSame(contentsOf(fromJSON(JSON.stringify(model)).encode(table)), expected);
  expectSame(contentsOf((await estimator.fitBatches(split(training, training.length))).encode(rows)), expected);
  const singles = rows.map((row) => model.encodeRow(row));
  expectSame({ rows: singles.filter(Boolean).map((row) => [...row]) }, { rows: expected.rows });
}

test('every path equals the plain encoder on small tables', async () => {
  await fc.assert(fc.asyncProperty(scenario(SMALL_SIZES), checkScenario), { seed: 20261221, numRuns: 400 });
});

test('every path equals the plain encoder across windows', async () => {
  await fc.assert(fc.asyncProperty(scenario(LARGE_SIZES), checkScenario), { seed: 20261221, numRuns: 25 });
});
