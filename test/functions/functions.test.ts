// Tests functions in formulas, such as `log`, `poly` and `lump`. r-cases.test.ts compares their numbers with R's.
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromJSON, RFormula } from '../../src/index.js';
import { commandSandbox } from '../support/command.js';
import { contentsOf, expectNear, LAYOUTS, rowsOf, thrownError } from '../support/matrices.js';
import { runScript } from '../support/scratch.js';

const DATA = { y: [1, 0, 1, 0], a: [1, 2, 4, 8], k: [2, 2, 10, 1], s: ['p', 'q', 'p', 'r'] };
const fitted = (formula, params = {}, data = DATA) => new RFormula({ formula, ...params }).fit(data);

test('in the dialect spark, a call is a column named by its text', () => {
  const model = fitted('log2(a) ~ I(a > 2) + factor(k) + poly(a, 2, raw = TRUE) + cut(a, c(0, 3, 9))');
  expect(model.featureNames).toEqual([
    'I(a > 2)',
    'factor(k)_2',
    'factor(k)_1',
    'poly(a, 2, raw = TRUE)_0',
    'poly(a, 2, raw = TRUE)_1',
    'cut(a, c(0, 3, 9))_(0,3]',
  ]);
  expect(contentsOf(model.encode(DATA))).toMatchObject({
    label: [0, 1, 2, 3],
    rows: [
      [0, 1, 0, 1, 1, 1],
      [0, 1, 0, 2, 4, 1],
      [1, 0, 0, 4, 16, 0],
      [1, 0, 1, 8, 64, 0],
    ],
  });
});

test("hashed has the buckets of Spark's HashingTF", () => {
  const s = ['a', 'abcd', 'abcde', 'Zürich', '東京', ''];
  const matrix = fitted('~ hashed(s, 1000) - 1', {}, { s: ['other'] }).encode({ s }, { layout: 'csr' });
  expect([matrix.numCols, [...matrix.indices]]).toEqual([1000, [467, 100, 384, 113, 983, 372]]);
});

test('lump keeps the most frequent levels, and puts the rest and unseen ones in one', () => {
  const model = fitted('~ lump(s, 2) - 1');
  expect(model.levels('lump(s, 2)')).toEqual(['p', 'q', '__other']);
  expect(rowsOf(model.encode({ s: ['q', 'r', 'new'] }))).toEqual([
    [0, 1, 0],
    [0, 0, 1],
    [0, 0, 1],
  ]);
});

test.each([
  ['y ~ lgo(a)', 'FORMULA_SYNTAX', 'lgo(a)', /Did you mean "log"/],
  ['y ~ system("ls")', 'FORMULA_SYNTAX', 'system("ls")', /not a function that formulas know/],
  ['y ~ poly(a, degre3 = 2)', 'FORMULA_SYNTAX', 'degre3', /Did you mean "degree"/],
  ['y ~ poly(a, k)', 'FORMULA_SYNTAX', 'k', /whole number/],
  ['y ~ log(s)', 'COLUMN_TYPE', 's', /holds strings/],
  ['y ~ log(aa)', 'COLUMN_NOT_FOUND', 'aa', /Did you mean "a"/],
  ['y ~ relevel(s, "q")', 'FORMULA_SYNTAX', 'relevel(s, "q")', /dialect/],
  ['y ~ a / s', 'FORMULA_SYNTAX', '/', /dialect/],
])('%s is refused', (formula, code, marked, message) => {
  const error = thrownError(() => fitted(formula));
  expect([error.code, formula.slice(error.span.start, error.span.end)]).toEqual([code, marked]);
  expect(error.message).toMatch(message);
  expect(error.message).toContain('^');
});

test('a NaN that a function makes is invalid, in an interaction too', () => {
  const later = { a: [1, -1], k: [3, 3] };
  const under = (handleInvalid) => fitted('~ log(a):k', { handleInvalid }).encode(later);
  expect(thrownError(() => under('error'))).toMatchObject({ code: 'MISSING_VALUE', row: 1 });
  expect([...under('skip').rowIndex]).toEqual([0]);
  expect([...under('keep').values]).toEqual([0, Number.NaN]);
});

test('under keep, a factor of the dialect r has a level for unknown values', () => {
  const model = fitted('~ s', { dialect: 'r', handleInvalid: 'keep' });
  expect(model.featureNames).toEqual(['(Intercept)', 'sq', 'sr', 's__unknown']);
  expect([...model.encodeRow({ s: 'new' })]).toEqual([1, 0, 0, 1]);
});

test('a vector is crossed with contrasts and a basis, in every layout', () => {
  const data = { ...DATA, v: DATA.a.map((a) => [a, 1]), one: [1, 1, 1, 1] };
  const rest = 'C(s, sum) * poly(k, 2, raw = TRUE)';
  const byName = (model, options) => {
    const rows = rowsOf(model.encode(data, options));
    return Object.fromEntries(model.featureNames.map((name, at) => [name, rows.map((row) => row[at])]));
  };
  const [first, second] = ['a', 'one'].map((cell) => byName(fitted(`~ ${cell} * ${rest}`, { dialect: 'r' }, data)));
  for (const options of LAYOUTS) {
    for (const [name, cells] of Object.entries(byName(fitted(`~ v * ${rest}`, { dialect: 'r' }, data), options)))
      expect(cells, name).toEqual(first[name.replace('v1', 'a')] ?? second[name.replace('v2', 'one')]);
  }
});

test('a function of what another learns needs batches that can be read again', async () => {
  const formula = new RFormula('~ scale(abs(scale(a)))');
  const batches = [{ a: [1, 2] }, { a: [4, 8] }];
  expectNear((await formula.fitBatches(batches)).encode(DATA).values, [...formula.fit(DATA).encode(DATA).values], 0);
  await expect(formula.fitBatches(batches.values())).rejects.toMatchObject({
    code: 'INVALID_PARAM',
    message: expect.stringContaining('only once'),
  });
});

test('the knots of a long column are its quantiles, however its values are distributed', () => {
  const shapes = [(u) => u, (u) => Math.floor(5 * u), (u) => 10 ** (600 * u - 300), (u) => (u < 1e-3 ? 1e200 : u)];
  fc.assert(
    fc.property(fc.constantFrom(...shapes), fc.integer({ min: 4000, max: 40_000 }), (shape, rows) => {
      const x = Float64Array.from({ length: rows }, (_, row) => shape(((row * 7919) % 10_007) / 10_007));
      const sorted = x.toSorted();
      const quartiles = [0, 1, 2, 3, 4].map((quarter) => {
        const place = ((rows - 1) * quarter) / 4;
        return sorted[Math.floor(place)] + (place % 1) * (sorted[Math.ceil(place)] - sorted[Math.floor(place)]);
      });
      const [[, knots]] = fitted('~ bs(x, df = 4, degree = 1)', {}, { x }).toJSON().spec.calls.learned;
      expectNear(
        knots.map((knot, at) => (knot === quartiles[at] ? 1 : knot / quartiles[at])),
        [1, 1, 1, 1, 1],
        1e-14,
      );
    }),
    { seed: 1, numRuns: 40 },
  );
});

test('a sorted level counts even if its first rows were dropped', () => {
  const s = Array.from({ length: 9000 }, (_, row) => ({ 5: 'late', 6: 'never', 8000: 'late' })[row] ?? 'pq'[row % 2]);
  const a = s.map((_, row) => (row === 5 || row === 6 ? null : 1));
  const table = new arrow.Table({ s: arrow.vectorFromArray(s, new arrow.Utf8()), a: arrow.vectorFromArray(a) });
  expect(fitted('~ a + s', { dialect: 'r', handleInvalid: 'skip' }, table).levels('s')).toEqual(['late', 'p', 'q']);
});

test.each([
  ['another size', ({ factors }) => Object.assign(factors[0], { size: 9 })],
  ['another call', ({ factors }) => Object.assign(factors[0], { call: 'log(a)' })],
  ['nothing learned', ({ calls }) => calls.learned.splice(0)],
  ['too little learned', ({ calls }) => calls.learned[0][1].pop()],
  ['no input', ({ calls }) => calls.inputs.splice(0)],
])('a saved call with %s is refused', (_, damage) => {
  const saved = fitted('~ poly(a, 2)').toJSON();
  damage(saved.spec);
  expect(thrownError(() => fromJSON(saved)).code).toBe('BAD_FILE');
});

test('workers fit and encode functions as one thread does', () => {
  const script = `
    import { deepStrictEqual } from 'node:assert';
    import { RFormula } from 'rformula';
    import { WorkerPool } from 'rformula/parallel';
    const rows = Array.from({ length: 99 }, (_, a) => ({ a: Math.sin(a), s: 'pqrs'[a % 7 % 4] }));
    const formula = new RFormula({ formula: '~ ns(scale(a), 3) * lump(s, 2) + offset(a)', dialect: 'r' });
    const pool = new WorkerPool({ workers: 2 });
    const model = await pool.fit(formula, [rows.slice(0, 40), rows.slice(40)]);
    for await (const matrix of pool.encodeBatches(model, [rows])) {
      deepStrictEqual(matrix, formula.fit(rows).encode(rows));
      console.log(matrix.numCols, matrix.offset.length);
    }`;
  expect(runScript(script)).toBe('12 99');
});

test('the command line takes functions and the dialect, and writes the offset', () => {
  const { run } = commandSandbox({ 'in.csv': 'y,a,s\n1,2,p\n0,4,q\n' });
  const { stdout } = run('encode', 'y ~ s + I(a^2) + offset(log2(a))', 'in.csv', '--dialect', 'r', '--to', 'csv');
  expect(stdout).toBe('label,offset,(Intercept),sq,I(a^2)\n1,1,1,0,4\n0,2,1,1,16\n');
});
