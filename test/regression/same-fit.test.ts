// The same rows give the same model, however they are ordered, stored and divided.
import { tableFromArrays } from 'apache-arrow';
import * as library from 'rformula';
import { WorkerPool } from 'rformula/parallel';
import { afterAll, describe, expect, test } from 'vitest';
import { seededRandom } from '../support/random.js';
import { columnOf, columnsOf, expectClose, expectSameFit, MODELS, madeUpRows } from '../support/regressions.js';

const { glm, glmBatches, lm, lmBatches } = library;
const ROWS = madeUpRows(5001);
const pool = new WorkerPool({ workers: 3 });
afterAll(() => pool.close());

function shuffled(rows) {
  const random = seededRandom(1);
  return rows
    .map((row) => [random(), row])
    .sort(([a], [b]) => a - b)
    .map(([, row]) => row);
}

describe.each(MODELS)('%s %s', (method, formula, options) => {
  const expected = library[method](ROWS, formula, options);
  const batches = [0, 1, 1, 700, 2900].map((start, at, starts) => ROWS.slice(start, starts[at + 1]));

  test('shuffled, and as Arrow', () => {
    const table = library.randomSplit(shuffled(ROWS), [1])[0];
    expectSameFit(library[method](table, formula, options), expected);
  });

  test('in batches', async () => {
    const model = await library[`${method}Batches`](batches, formula, options);
    expectSameFit(model, expected);
    expect(model.notes).toEqual(expected.notes);
  });

  test('over workers', async () => {
    expectSameFit(await pool[method](columnsOf(ROWS), formula, options), expected);
  });
});

test('batches that come only once are copied, with a note', async () => {
  const [x, y] = [new Float64Array(100), new Float64Array(100)];
  async function* inOneBuffer() {
    for (let start = 0; start < 500; start += 100) {
      for (let at = 0; at < 100; at++) ({ x: x[at], y: y[at] } = ROWS[start + at]);
      yield start % 200 === 0 ? { x, y } : tableFromArrays({ x, y });
    }
  }
  const model = await lmBatches(inOneBuffer(), 'y ~ scale(x)');
  expectSameFit(model, lm(ROWS.slice(0, 500), 'y ~ scale(x)'));
  expect(model.notes).toEqual([expect.stringContaining('kept in memory')]);
});

test('batches that change between passes are refused', async () => {
  let passes = 0;
  const shrinking = { [Symbol.iterator]: () => [ROWS.slice(0, 100 - passes++)].values() };
  await expect(lmBatches(shrinking, 'y ~ x')).rejects.toThrow('there were 99 and then 98');
});

test('progress is reported for each pass, and a signal stops the work', async () => {
  const [controller, seen] = [new AbortController(), []];
  const onProgress = (rows) => seen.push(rows) === 5 && controller.abort(new Error('enough'));
  const options = { family: 'binomial', signal: controller.signal, onProgress };
  await expect(glmBatches([ROWS.slice(0, 60), ROWS.slice(60, 100)], 'hit ~ x', options)).rejects.toThrow('enough');
  expect(seen).toEqual([60, 100, 60, 100, 60]);
  await expect(pool.lm(ROWS, 'y ~ x', { signal: controller.signal })).rejects.toThrow('enough');
});

test('a worker names the row that it refuses', async () => {
  const data = columnsOf(ROWS.with(4000, { ...ROWS[4000], count: -1 }));
  await expect(pool.glm(data, 'count ~ x', { family: 'poisson' })).rejects.toMatchObject({
    code: 'INVALID_LABEL',
    row: 4000,
  });
});

test.each([3, 300])('a vector of %i cells gives what its cells give as columns', (size) => {
  const random = seededRandom(size);
  const rows = ROWS.slice(0, 2500).map((row) => ({
    ...row,
    v: Array.from({ length: size }, () => (random() < 10 / size ? random() : 0)),
  }));
  const spread = rows.map(({ v, ...row }) => ({
    ...row,
    ...Object.fromEntries(v.map((cell, at) => [`v${at + 1}`, cell])),
  }));
  const cells = Array.from({ length: size }, (_, at) => `v${at + 1}`).join(' + ');
  const options = { family: 'poisson', handleInvalid: 'skip' };
  const [model, expected] = [glm(rows, 'count ~ z + v + g', options), glm(spread, `count ~ z + ${cells} + g`, options)];
  expectSameFit(model, expected);
  expect(model.predictRow(rows[0]).prediction).toBeCloseTo(expected.predictRow(spread[0]).prediction, 10);
});

// With this many rows and levels a QR decomposition is costly, so doubts are first tested on the rows.
describe('a wide model', () => {
  const rows = madeUpRows(25_000, 300).map((row, at) => ({
    ...row,
    near: row.x + 1e-6 * Math.sin(at),
    rest: Math.sin(at),
  }));
  const data = columnsOf(rows);
  const known = (model, key?) => columnOf(model, key).filter((value) => value !== null);

  test.each([
    ['lm', 'y', {}],
    ['glm', 'hit', { family: 'binomial' }],
  ])('%s finds the columns that are aliased', (method, response, options) => {
    const model = library[method](data, `${response} ~ x + parity + g + I(3 * x - 1)`, options);
    const aliased = model.summary().coefficients.flatMap(({ name, estimate }) => (estimate === null ? name : []));
    expect(aliased).toEqual(['gg99', 'I(3 * x - 1)']);
    const plain = library[method](data, `${response} ~ x + g`, options);
    for (const key of ['estimate', 'stdError']) expectClose([known(model, key)[1]], [known(plain, key)[1]], 1e-9);
  });

  test('a column that is nearly aliased is kept, with all its digits', () => {
    const [model, rescaled] = ['near', 'rest'].map((last) => lm(data, `y ~ x + g + ${last}`));
    for (const key of ['estimate', 'stdError'])
      expectClose([1e-6 * columnOf(model, key).at(-1)], [columnOf(rescaled, key).at(-1)], 1e-7);
  });

  test('a base level of almost no weight leaves the other coefficients as they are', () => {
    const weighted = { ...data, w: data.g.map((level) => (level === 'g0' ? 1e-5 : 1)) };
    const [model, expected] = ['g', 'relevel(g, "g1")'].map((term) =>
      lm(weighted, `y ~ x + ${term}`, { weights: 'w' }),
    );
    for (const key of ['estimate', 'stdError'])
      expectClose([columnOf(model, key)[1]], [columnOf(expected, key)[1]], 1e-9);
    expectClose([columnOf(model, 'stdError')[2]], [columnOf(expected, 'stdError')[2]], 1e-5);
  });
});
