// `encodeRow` and `predictRow` have their own code path. These tests compare it with encoding the same rows as tables.
import { tableFromArrays } from 'apache-arrow';
import { describe, expect, test, vi } from 'vitest';
import { Encoder } from '../../src/encode/encoder.js';
import { FUNCTIONS } from '../../src/functions/table.js';
import { fmClassifier, RFormula, RFormulaError } from '../../src/index.js';
import { thrownError } from '../support/matrices.js';
import { seededRandom } from '../support/random.js';

const random = seededRandom(7);
const pick = (choices) => choices[Math.floor(random() * choices.length)];
const plainRow = () => ({
  x: 0.1 + 9 * random(),
  z: 4 * random() - 2,
  n: pick([1, 2, 3, 10]),
  b: random() < 0.5,
  s: pick(['a', 'a', 'b', 'c', 'é', '1', 'true']),
  t: pick(['u', 'v', 'w']),
});
const DATA = Array.from({ length: 200 }, () => ({ ...plainRow(), y: pick(['yes', 'no']) }));
const ODD_CELLS = [
  null,
  undefined,
  NaN,
  Infinity,
  -Infinity,
  0,
  -0,
  1,
  -3,
  1e300,
  2n,
  2n ** 60n + 1n,
  true,
  'new',
  [1],
  {},
];

/** A row with some odd cells, and some keys left out, moved to the end or put in upper case. */
function oddRow() {
  const row = plainRow();
  for (const key of Object.keys(row)) {
    const [chance, cell] = [random(), row[key]];
    if (chance < 0.15) row[key] = pick(ODD_CELLS);
    else if (chance < 0.25) {
      delete row[key];
      row[pick([key, key.toUpperCase()])] = cell;
    }
  }
  return row;
}

const IN_BOTH_DIALECTS = [
  'x * z * s * t + b + n',
  'log(x) + log(z) + log(x, n) + log2(x) + log10(x) + log1p(z) + exp(z) + sqrt(x) + abs(z) + sin(x) + cos(z)',
  'I(x + 2 * z - n / 3) + I(-x^2) + I(z %% 0.7) + I(x %/% n) + pmin(x, z, 1) + pmax(x, n, na.rm = TRUE)',
  'I(x > 3 & !b | z <= 0):s + I(s == "a") + I(s != t) + I(t %in% c("u", NA)) + I(n %in% 1:2)',
  'ifelse(b, x, z) + ifelse(z > 0, s, "none"):x + ifelse(n == 1, NA, t)',
  'factor(n) * t + as.factor(b) + factor(s) + factor(n, levels = c(3, 1, 2), labels = c("p", "q", "q"))',
  'cut(x, 4):z + cut(z, c(-1, 0, 1), right = FALSE) + cut(x, 3, labels = FALSE)',
  'scale(x) + scale(log(x) + z):lump(s, 2) + lump(n, 2) + hashed(s, 8):t + hashed(n, 5)',
  'poly(x, 3) * t + poly(z, 2, raw = TRUE):poly(n, 2)',
  'bs(x, df = 6):t + bs(z, degree = 2) + ns(log(x), 3) + t:bs(n, degree = 5)',
  'tan(z) + tanh(x) + sign(z) + floor(x) + ceiling(z) + round(x, 1) + is.na(x) + is.na(t)',
  'as.numeric(b) + as.integer(x) + as.character(n) + unclass(as.Date(n))',
  'year(as.Date(900 * x)) + quarter(as.Date(90 * x)) + month(as.Date(90 * z)) + day(as.Date(9 * x))',
  'wday(as.Date(n)) + yday(as.Date(90 * x)) + isoweek(as.Date(90 * z))',
  'hour(with_tz(as.POSIXct(9000 * x), "Asia/Tokyo")) + minute(as.POSIXct(900 * z)) + second(as.POSIXct(90 * x))',
  // Each factor has a column to itself.
  'x + n + b + z:s + t',
  'log(x) + scale(z):t + factor(n) + lump(s, 2) + b',
  'cut(x, 4) + sqrt(z) + I(n > 2) + hashed(s, 8) + I(t == "u") + I(!b)',
];
const R_ONLY = [
  'b * s * x - 1',
  'ordered(n) * x + relevel(s, "c"):t + t + offset(log(x))',
  'C(s, sum) * C(t, helmert) * z + C(n, SAS) + C(b, contr.treatment(2, base = 2))',
  'x + log(z) - log(z) + s - s',
];
const CASES = ['error', 'skip', 'keep'].flatMap((handleInvalid) => [
  ...IN_BOTH_DIALECTS.map((terms) => ({ terms, dialect: 'spark', handleInvalid })),
  ...[...IN_BOTH_DIALECTS, ...R_ONLY].map((terms) => ({ terms, dialect: 'r', handleInvalid })),
]);

/** The result of a call, or the text of the RFormulaError that it throws. */
function outcomeOf(call) {
  try {
    return call();
  } catch (error) {
    if (error instanceof RFormulaError) return `${error.code} ${error.column}: ${error.message}`;
    throw error;
  }
}

function encodeAsTable(model, row) {
  const { numRows, values } = model.encode([row]);
  return numRows === 0 ? null : values;
}

/** How often `work` calls the encoder for tables, which a single row should not need. */
function countTableEncodes(work) {
  const spy = vi.spyOn(Encoder.prototype, 'encode');
  work();
  const { length } = spy.mock.calls;
  spy.mockRestore();
  return length;
}

test('the formulas here call every function', () => {
  const called = [...IN_BOTH_DIALECTS, ...R_ONLY].join().match(/[\w.]+(?=\()/g);
  expect(called).toEqual(expect.arrayContaining([...FUNCTIONS.keys()]));
});

describe.each(CASES)('$dialect, $handleInvalid: $terms', ({ terms, ...params }) => {
  const model = new RFormula({ formula: `~ ${terms}`, ...params }).fit(DATA);

  test('a row gives what its table does', () => {
    const out = new Float64Array(model.numFeatures);
    // Under `skip`, a table also drops the rows with a missing value in a term that the formula removes. A single row
    // is not dropped for that, so those columns get valid values here.
    const withValidRemovedColumns = (row) => (terms === R_ONLY[3] ? { ...row, z: 1, s: 'a' } : row);
    for (let count = 0; count < 300; count++) {
      const row = withValidRemovedColumns(oddRow());
      expect(outcomeOf(() => model.encodeRow(row, out))).toEqual(outcomeOf(() => encodeAsTable(model, row)));
    }
  });

  if (params.handleInvalid === 'error') return;

  test('rows one by one equal the rows together, and none becomes a table', () => {
    const rows = Array.from({ length: 200 }, (_, at) => ({
      ...plainRow(),
      ...(at % 4 === 1 && { x: pick([null, NaN, Infinity, -Infinity, 1e300, -5]) }),
      ...(at % 8 === 2 && { t: pick([null, 'new']) }),
      ...(terms === R_ONLY[3] && { z: 1 }),
    }));
    let singles: unknown[] = [];
    expect(countTableEncodes(() => (singles = rows.flatMap((row) => [...(model.encodeRow(row) ?? [])])))).toBe(0);
    expect(singles).toEqual([...model.encode(rows).values]);
  });
});

test('functions that cache their codes tell all cells apart, also when the cache is full', () => {
  const formula = '~ I(1 / n > 0) + hashed(s, 7) + x';
  const model = new RFormula({ formula, handleInvalid: 'keep' }).fit(DATA);
  const many = Array.from({ length: 1500 }, (_, at) => ({ n: at - 9, s: `${at}`.repeat(1 + (at % 30)), x: at }));
  const few = [0, -0, 1, true, 1n, 0.5].flatMap((n) => ['1', 1, true, '\ud800'].map((s) => ({ n, s, x: 1 })));
  for (const row of [few, few, many, many].flat()) expect(model.encodeRow(row)).toEqual(encodeAsTable(model, row));
});

describe('the response', () => {
  const fitted = (formula, handleInvalid = 'skip') => new RFormula({ formula, handleInvalid }).fit(DATA);

  test.each(['y ~ log(x)', 'factor(y) ~ log(x)', 'n ~ log(x)'])('is checked as in a table: %s', (formula) => {
    for (const model of ['error', 'skip', 'keep'].map((mode) => fitted(formula, mode)))
      for (const key of ['y', 'Y', 'n', 'other'])
        for (const cell of ['yes', 'maybe', [1]]) {
          const row = { x: 2, [key]: cell };
          expect(outcomeOf(() => model.encodeRow(row))).toEqual(outcomeOf(() => encodeAsTable(model, row)));
        }
  });

  test('must be a known class in a complete row of bare columns', () => {
    expect([...fitted('y ~ x').encodeRow({ x: 2, y: 'yes' })]).toEqual([2]);
    expect(fitted('y ~ x').encodeRow({ x: 2, y: 'maybe' })).toBe(null);
  });

  test('may be of any type in a complete row of bare columns', () => {
    expect([...fitted('n ~ x').encodeRow({ x: 2, n: '?' })]).toEqual([2]);
    expect(thrownError(() => fitted('n ~ x').encodeRow({ x: null, n: '?' })).code).toBe('COLUMN_TYPE');
  });
});

describe('rows of other kinds', () => {
  const model = new RFormula({ formula: '~ log2(x) + z', handleInvalid: 'skip' }).fit(DATA);

  test('the getters of a class are read, and may call the model', () => {
    class Sale {
      x = 8;
      get z() {
        return model.encodeRow({ z: 0, x: 32 })[0];
      }
    }
    expect([...model.encodeRow(new Sale())]).toEqual([3, 5]);
  });

  test('a getter among the keys may call the model, after other cells were read', () => {
    const row = {
      x: 8,
      get z() {
        return model.encodeRow({ z: 0, x: 32 })[0];
      },
    };
    expect([...model.encodeRow(row)]).toEqual([3, 5]);
  });

  test('nothing is left of a row whose getter throws', () => {
    const broken = {
      z: null,
      get x() {
        throw new Error('broken');
      },
    };
    expect(() => model.encodeRow(broken)).toThrow('broken');
    expect([...model.encodeRow({ z: 1, x: 4 })]).toEqual([2, 1]);
    expect(model.encodeRow({ x: 4 })).toBe(null);
  });

  test('an Arrow table is not accepted as a row', () => {
    expect(thrownError(() => model.encodeRow(tableFromArrays({ x: [1], z: [2] }))).code).toBe('COLUMN_TYPE');
  });
});

describe.each(['error', 'skip', 'keep'])('predictRow under %s', (handleInvalid) => {
  test.each([IN_BOTH_DIALECTS[0], IN_BOTH_DIALECTS[7], IN_BOTH_DIALECTS[9], 'hashed(s, 300):hashed(t, 300) + log(x)'])(
    '%s',
    (terms) => {
      const model = fmClassifier(DATA, `y ~ ${terms}`, { handleInvalid, maxIter: 3, stepSize: 0.001 });
      const predicted = (row) => {
        const table = model.predict([row]);
        if (table.numRows === 0) return null;
        const { prediction, probability } = table.get(0);
        return { prediction, probability: [...probability] };
      };
      for (let count = 0; count < 150; count++) {
        const row = oddRow();
        // A table with a cell of no known type is refused as output, before any is read.
        if (Object.values(row).some((cell) => cell?.constructor === Object || typeof cell === 'bigint')) continue;
        expect(outcomeOf(() => model.predictRow(row))).toEqual(outcomeOf(() => predicted(row)));
      }
      expect(countTableEncodes(() => [...DATA, plainRow()].map((row) => model.predictRow(row)))).toBe(0);
    },
  );
});
