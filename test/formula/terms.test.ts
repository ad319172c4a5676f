// Tests how a formula's text is parsed and expanded into terms: names, syntax errors, powers and size limits.
import { describe, expect, test } from 'vitest';
import { RFormula } from '../../src/index.js';
import { readCases } from '../support/cases.js';
import { thrownError } from '../support/matrices.js';

const numbers = (names) => Object.fromEntries(names.map((name) => [name, [1]]));
const numbered = (count) => Array.from({ length: count }, (_, index) => `x${index}`);
const ABC = numbers([...'abycde']);
const termsOf = (formula, data = ABC) => new RFormula(formula).fit(data).terms.map(({ name }) => name);

test.each(readCases('spark-terms.jsonl', 'spark-terms-removals.jsonl'))(
  'as in Spark: $formula',
  ({ formula, terms, intercept }) => {
    expect(termsOf(formula)).toEqual(terms);
    expect(new RFormula(formula).fit(ABC).hasIntercept).toBe(intercept);
  },
);

describe('names', () => {
  test('any script works bare, and anything in backticks', () => {
    const data = numbers(['größe', '価格', '_id', 'a.b', '😀', 'unit price', '2020', 'a`b', '', '.']);
    const formula = '~ größe + 価格 + _id + a.b + 😀 + `unit price`:`2020` + `a\\`b` + `` + `.`';
    expect(termsOf(formula, data)).toEqual(['größe', '価格', '_id', 'a.b', '😀', 'unit price:2020', 'a`b', '', '.']);
  });

  test('case is ignored before terms are compared, and the formula keeps its spelling', () => {
    expect(termsOf('Y ~ . - A - c - D - e')).toEqual(['b']);
    expect(termsOf('y ~ A + a + B:a + a:b')).toEqual(['A', 'B:a']);
  });

  test('an exact name wins, and an ambiguous one is refused', () => {
    const data = { ab: [1], AB: [2] };
    expect([...new RFormula('~ AB + ab').fit(data).encode(data).values]).toEqual([2, 1]);
    expect(thrownError(() => termsOf('~ Ab', data))).toMatchObject({
      code: 'COLUMN_NOT_FOUND',
      message: expect.stringContaining('"ab" or "AB"'),
    });
  });

  test('a misspelt name gets a suggestion and carets', () => {
    const error = thrownError(() => termsOf('clicked ~ contry + hour', numbers(['clicked', 'country', 'hour'])));
    expect(error).toMatchObject({ code: 'COLUMN_NOT_FOUND', column: 'contry', span: { start: 10, end: 16 } });
    expect(error.message).toBe(
      'Column "contry" is not in the data. Did you mean "country"?\n  clicked ~ contry + hour\n            ^^^^^^',
    );
  });

  test('carets line up under wide characters', () => {
    expect(thrownError(() => termsOf('価格 ~ 量', { 価格: [1] })).message).toMatch(/\n {2}価格 ~ 量\n {9}\^\^$/);
  });

  test('a removed name must exist', () => {
    expect(thrownError(() => termsOf('y ~ . - typo'))).toMatchObject({ code: 'COLUMN_NOT_FOUND', column: 'typo' });
  });
});

describe('syntax', () => {
  test('takes a leading sign and **', () => {
    expect(new RFormula('y ~ -1 + a').fit(ABC).hasIntercept).toBe(false);
    expect(new RFormula('y ~ a + -1').fit(ABC).hasIntercept).toBe(false);
    expect(termsOf('y ~ (a + b)**2')).toEqual(['a', 'b', 'a:b']);
  });

  test.each([
    ['', 0, 0],
    ['a + b', 0, 5],
    ['y ~', 3, 3],
    ['y ~ a +', 7, 7],
    ['y ~ (a + b', 4, 5],
    ['y ~ a)', 5, 6],
    ['y ~ a b', 6, 7],
    ['y ~ a ~ b', 6, 7],
    ['1 + 0 ~ a', 0, 5],
    ['y ~ a^0', 6, 7],
    ['y ~ a^1.5', 6, 9],
    ['y ~ 2', 4, 5],
    ['y ~ 2x', 4, 6],
    ['y ~ `a', 4, 5],
    ['y ~ a $ b', 6, 7],
    ['y ~ f(a', 5, 6],
  ])('refuses %j when it is set', (formula, start, end) => {
    expect(thrownError(() => new RFormula(formula))).toMatchObject({ code: 'FORMULA_SYNTAX', span: { start, end } });
  });

  test('a call is an error with a position, and nothing runs', () => {
    let ran = false;
    globalThis.someGlobal = () => {
      ran = true;
    };
    expect(thrownError(() => termsOf('y ~ someGlobal(a)'))).toMatchObject({
      code: 'FORMULA_SYNTAX',
      span: { start: 4, end: 17 },
    });
    expect(ran).toBe(false);
  });
});

describe.each(['spark', 'r'])('a power of names in dialect %s', (dialect) => {
  const termsIn = (formula) => new RFormula({ formula, dialect }).fit(ABC).terms.map(({ name }) => name);

  test.each(['P', 'b + P - a:c + c:a', 'P:(e + a)', 'P * b - c + P', 'a * b * e - P'])(
    'equals the product written out: %s',
    (around) => {
      for (const base of ['(c + a)', '(d + b + a + c)', '(e + c + a + d + b)']) {
        for (let exponent = 2; exponent <= 6; exponent++) {
          const paired = new Array(exponent)
            .fill(base)
            .reduce((lower) => (dialect === 'r' ? `(${base}:${lower})` : `(${lower} * ${base})`));
          const [power, product] = [`${base}^${exponent}`, paired].map((text) => `y ~ ${around.replaceAll('P', text)}`);
          expect(termsIn(power)).toEqual(termsIn(product));
        }
      }
    },
  );
});

describe('size', () => {
  test('a huge exponent stops adding terms', () => {
    expect(termsOf('y ~ (a + b)^50')).toEqual(['a', 'b', 'a:b']);
    expect(termsOf('y ~ (a + b - c)^1000000000')).toEqual(['a', 'b', 'a:b']);
    expect(termsOf('y ~ .^1000000000')).toHaveLength(31);
  });

  test('wide formulas expand', () => {
    expect(termsOf('~ .^2', numbers(numbered(300)))).toHaveLength(45_150);
    expect(termsOf(`~ (${numbered(300).join('+')})^2`, numbers(numbered(300)))).toHaveLength(45_150);
    expect(termsOf(`~ ${numbered(10_000).join(' + ')}`, numbers(numbered(10_000)))).toEqual(numbered(10_000));
    expect(termsOf(`~ ${numbered(10_000).join(':')}`, numbers(numbered(10_000)))).toEqual([numbered(10_000).join(':')]);
  });

  test('every product of sixteen names', () => {
    expect(termsOf(`~ (${numbered(16).join('+')})^16`, numbers(numbered(16)))).toHaveLength(2 ** 16 - 1);
  });

  test('the limit on terms is exact', () => {
    expect(termsOf('~ .^2', numbers(numbered(446)))).toHaveLength(99_681);
    expect(thrownError(() => termsOf('~ .^2', numbers(numbered(447)))).code).toBe('LIMIT');
  });

  test.each(['~ .^8', `~ (${numbered(100).join('+')})^8`, `~ ${numbered(40).join('*')}`])(
    'too many terms: %.20s',
    (formula) => {
      expect(thrownError(() => termsOf(formula, numbers(numbered(100)))).code).toBe('LIMIT');
    },
  );

  test('nesting and length have limits', () => {
    const nested = (depth) => `y ~ ${'('.repeat(depth)}a${')'.repeat(depth)}`;
    expect(termsOf(nested(200))).toEqual(['a']);
    expect(thrownError(() => new RFormula(nested(201))).code).toBe('LIMIT');
    expect(thrownError(() => new RFormula(`y ~ a${' '.repeat(2 ** 20)}`)).code).toBe('LIMIT');
  });
});
