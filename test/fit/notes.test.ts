// `model.notes` and `model.inputs`. Each note comes when it should, and its remedy ends it.
import * as arrow from 'apache-arrow';
import { FMRegressor, fmClassifier, fmRegressor, fromJSON, lm, Pipeline, RFormula } from 'rformula';
import { WorkerPool } from 'rformula/parallel';
import { describe, expect, test } from 'vitest';
import { commandSandbox } from '../support/command.js';
import { chunkOf, factorOf, tableOf } from '../support/tables.js';

const notesOf = (formula, data, params) => new RFormula(formula, params).fit(data).notes;
const range = (length, cell = (row) => row) => Array.from({ length }, (_, row) => cell(row));
const containing = (...texts) => texts.map((text) => expect.stringContaining(text));

test('an ordinary fit has no notes', () => {
  const data = {
    y: range(200),
    city: range(200, (row) => `city ${row % 30}`),
    flag: range(200, (row) => `${row % 2}`),
  };
  expect(notesOf('y ~ .', data)).toEqual([]);
});

test('columns that "." leaves out', () => {
  const data = { y: [1], x: [2], 'the day': [new Date(0)], tags: [{ a: 1 }], blank: [null] };
  expect(notesOf('y ~ .', data)).toEqual(containing('wday(`the day`)', 'write "- tags"', '"blank"'));
  expect(notesOf('y ~ . + month(`The day`) - tags - blank', data)).toEqual([]);
  expect(notesOf('y ~ x', data)).toEqual([]);
});

describe('text that is all numbers', () => {
  const prices = range(2000, (row) => (row / 4).toFixed(2));
  const FORMS = {
    arrays: (price) => ({ price }),
    Arrow: (price) => tableOf({ price: chunkOf(price, new arrow.Utf8()) }),
  };

  test.each(Object.entries(FORMS))('in %s', (_, formOf) => {
    expect(notesOf('~ price', formOf(prices))).toEqual(containing('2,000 levels. Write as.numeric(price)'));
    expect(notesOf('~ as.numeric(price)', formOf(prices))).toEqual([]);
    // One word among them, which sorts last, makes them text.
    expect(notesOf('~ price', formOf([...prices, 'n/a']))).toEqual(containing('If it is an id'));
  });

  test('in the response, but not in codes', () => {
    expect(notesOf('y ~ x', { y: ['1.5', '-2e3'], x: [1, 2] })).toEqual(containing('as.numeric(y)'));
    expect(notesOf('~ zip', { zip: ['02134', '10001', '94110'] })).toEqual([]);
    expect(notesOf('~ factor(code)', { code: ['1', '2', '3'] })).toEqual([]);
  });
});

test('a level for nearly every row, counted over all batches', async () => {
  const ids = (from) => ({ id: range(30, (row) => `u${from + row}`) });
  const fit = async (...batches) => (await new RFormula('~ id').fitBatches(batches)).notes;
  expect(await fit(ids(0), ids(28))).toEqual(containing('58 levels in 60 rows'));
  expect(await fit(ids(0), ids(0))).toEqual([]);
  expect(notesOf('~ factor(x)', { x: range(50) })).toEqual(containing('"factor(x)" has 50 levels'));
  expect(notesOf('~ hashed(id, 64)', ids(0))).toEqual([]);
});

describe('missing labels that are kept', () => {
  const KEPT = containing('has missing values, and their rows are kept');
  const late = range(20_000, (row) => (row === 19_999 ? null : 1));
  const x = Float64Array.from(late.keys());

  test.each([
    ['an array', { y: late, x }],
    ['rows', late.map((y) => ({ y, x: 1 }))],
    ['Arrow', tableOf({ y: chunkOf(late, new arrow.Float64()), x: chunkOf(x, new arrow.Float64()) })],
    ['NaN at the end of a long typed array', { y: Float64Array.from(late, (y) => y ?? Number.NaN), x }],
    ['NaN in a typed array', { y: Float64Array.of(1, Number.NaN), x: [1, 2] }],
  ])('in %s', async (_, data) => {
    expect(notesOf('y ~ x', data, { handleInvalid: 'skip' })).toEqual(KEPT);
    expect(notesOf('y ~ x', data, { handleInvalid: 'skip', dialect: 'r' })).toEqual([]);
    expect(notesOf('ifelse(is.na(y), 0, y) ~ x', data)).toEqual([]);
    const pool = new WorkerPool({ workers: 1 });
    expect((await pool.fit(new RFormula('y ~ x'), [data]).finally(() => pool.close())).notes).toEqual(KEPT);
  });

  test('only where encoding keeps them', () => {
    const [classes, numbers] = [
      { y: ['a', null, 'b'], x: [1, 2, 3] },
      { y: [1, -1], x: [1, 2] },
    ];
    expect(notesOf('y ~ x', classes, { handleInvalid: 'keep' })).toEqual(KEPT);
    expect(notesOf('y ~ x', classes, { handleInvalid: 'skip' })).toEqual([]);
    for (const response of ['scale(y)', 'log(scale(y) + 0.9)'])
      expect(notesOf(`${response} ~ x`, numbers, { handleInvalid: 'keep' })).toEqual([]);
    expect(notesOf('log(y) ~ x', numbers, { handleInvalid: 'skip' })).toEqual([]);
    expect(notesOf('log(y) ~ x', { y: [1, null], x: [1, 2] }, { handleInvalid: 'skip' })).toEqual(KEPT);
  });

  test('a label of mixed types is still refused', () => {
    expect(() => notesOf('y ~ x', { y: [...late, 'a'], x: [...x, 1] })).toThrow('Row 20000');
  });
});

test('a dictionary that R would code otherwise', () => {
  const data = tableOf({
    size: factorOf(['large', 'small'], ['small', 'large']),
    sorted: factorOf(['b', 'a'], ['unused', 'a', 'b']),
    rank: factorOf(['a', 'b'], ['a', 'b'], { ordered: true }),
    dose: factorOf([1, 2], [1, 2], { type: new arrow.Int32() }),
  });
  for (const formula of ['~ size', 'size ~ sorted', '~ factor(size)', '~ rank', '~ dose', '~ ordered(size)']) {
    expect(notesOf(formula, data, { dialect: 'r' }), formula).toEqual(containing('set dictionaryAsFactor'));
    expect(notesOf(formula, data, { dialect: 'r', dictionaryAsFactor: true })).toEqual([]);
  }
  const SAME_AS_R =
    '~ sorted + relevel(sorted, "b") + ordered(rank) + I(size == "small") + factor(size, c("large", "small"))';
  expect(notesOf(SAME_AS_R, data, { dialect: 'r' })).toEqual([]);
  expect(notesOf('~ size + rank + dose', data)).toEqual([]);
});

test('two features with one name', () => {
  expect(notesOf('~ a + a_b', { a: ['b', 'b', 'c'], a_b: [1, 2, 3] })).toEqual(
    containing('Two features are called "a_b"'),
  );
});

test('features far from unit scale, however a factorization machine is trained', async () => {
  const data = { y: [0, 1, 0, 1], g: ['a', 'b', 'b', 'a'], mass: [30, 40, 50, -4200], trace: [0, 2e-4, 1e-4, 0] };
  const [formula, options] = ['y ~ g + trace + mass', { maxIter: 1, stepSize: 0.01 }];
  const pool = new WorkerPool({ workers: 2 });
  const models = [
    fmClassifier(data, formula, options),
    fmRegressor(data, formula, options),
    new Pipeline({ stages: [new RFormula(formula), new FMRegressor(options)] }).fit(data),
    await pool.fmClassifier(data, formula, options).finally(() => pool.close()),
  ];
  for (const model of models) {
    expect(model.notes).toEqual(
      containing('"trace" is far from unit scale, like 1 other feature: its largest size is 0.0002'),
    );
    expect(model.inputs.map(({ name }) => name)).toEqual(['g', 'trace', 'mass']);
    expect(fromJSON(JSON.stringify(model)).notes).toEqual([]);
  }
  expect(fmClassifier(data, 'y ~ mass', options).notes).toEqual(containing('its largest size is 4200'));
  expect(fmClassifier(data, 'y ~ g + scale(trace) + scale(mass)', options).notes).toEqual([]);
});

test('notes pass through copies, pipelines and regressions, and are not saved', () => {
  const data = { y: [1, 3, 2, 5], x: [1, 2, 3, 4], d: range(4, (row) => new Date(row)) };
  const model = new RFormula('y ~ .').fit(data);
  expect(model.notes).toHaveLength(1);
  expect(Object.isFrozen(model.notes)).toBe(true);
  const pipeline = new Pipeline({ stages: [new RFormula('y ~ .')] }).fit(data);
  for (const other of [model.copy({ labelCol: 'target' }), pipeline, lm(data, 'y ~ .')])
    expect(other.notes).toEqual(model.notes);
  expect(fromJSON(JSON.stringify(model)).notes).toEqual([]);
});

test('the commands give each note once', () => {
  const rows = range(30, (row) => `${row === 7 ? '' : row},${row % 4},u${row},2024-01-31`);
  const { run } = commandSandbox({ 'in.csv': ['y,x,id,day', ...rows, ''].join('\n') });
  const notes = (...args) =>
    run(...args)
      .stderr.split('\n')
      .filter((line) => /^note/i.test(line));
  expect(notes('encode', 'y ~ .', 'in.csv', '--to', 'csv')).toEqual(
    containing('"." leaves it out', 'If it is an id', 'rows are kept'),
  );
  expect(notes('lm', 'x ~ . - id', 'in.csv', '--handle-invalid', 'skip')).toEqual(containing('"." leaves it out'));
});

test('inputs are the columns that the features read, in order of first mention', () => {
  const data = {
    y: [1, 2],
    v: [[1], [2]],
    d: [new Date(0), new Date(1e12)],
    b: [true, false],
    s: ['a', 'b'],
    N: [1, 2],
  };
  const model = new RFormula('y ~ s:log(n) + year(d) + b + v + n + I(y > 0) - I(y > 0)', { dialect: 'r' }).fit(data);
  const types = { s: 'string', N: 'number', d: 'date', b: 'boolean', v: 'vector' };
  const expected = Object.entries(types).map(([name, type]) => ({ name, type }));
  for (const other of [model, fromJSON(JSON.stringify(model)), new Pipeline({ stages: [model] }).fit(data)])
    expect(other.inputs).toEqual(expected);
});

test('the input of a declared factor has the type of its entries', () => {
  const data = tableOf({
    dose: factorOf([1, 2], [2, 1], { type: new arrow.Int32() }),
    g: factorOf(['a', 'b'], ['b', 'a']),
  });
  expect(new RFormula('~ .', { dialect: 'r', dictionaryAsFactor: true }).fit(data).inputs).toEqual([
    { name: 'dose', type: 'number' },
    { name: 'g', type: 'string' },
  ]);
});
