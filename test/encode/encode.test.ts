// Tests `encode`, `encodeBatches` and `encodeRow`: invalid values, very wide matrices, reused buffers and options.
import * as arrow from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { RFormula } from '../../src/index.js';
import { collect, contentsOf, LAYOUTS, rowsOf, thrownError } from '../support/matrices.js';
import { chunkOf, tableOf } from '../support/tables.js';

const range = (count, make = (index) => index) => Array.from({ length: count }, (_, index) => make(index));
const DATA = { y: range(10), x: range(10, (row) => row / 2), s: range(10, (row) => 'abc'[row % 3]) };
const MODEL = new RFormula('y ~ x * s').fit(DATA);

describe('invalid values', () => {
  test('skip drops the row from features and label alike', () => {
    const data = { y: [1, 2, 3], x: [null, 5, 6] };
    const matrix = new RFormula({ formula: 'y ~ x', handleInvalid: 'skip' }).fit(data).encode(data);
    expect(contentsOf(matrix)).toEqual({ rows: [[5], [6]], label: [2, 3], rowIndex: [1, 2] });
  });

  test('keep stores NaN in sparse output', () => {
    const data = { x: [Number.NaN, 0, null] };
    const matrix = new RFormula({ formula: '~ x', handleInvalid: 'keep' }).fit(data).encode(data, { layout: 'csr' });
    expect([[...matrix.indptr], [...matrix.values]]).toEqual([
      [0, 1, 1, 2],
      [Number.NaN, Number.NaN],
    ]);
  });

  test('the error names the first bad row and says what to do, and the model still works', () => {
    const data = { x: range(50, (row) => (row === 45 ? null : 1)), s: range(50, (row) => (row === 41 ? 'FR' : 'a')) };
    const error = thrownError(() => MODEL.encode(data));
    expect(error).toMatchObject({ code: 'UNSEEN_LEVEL', column: 's', row: 41, span: { start: 8, end: 9 } });
    expect(error.message).toBe(
      'Row 41: "FR" in column "s" was not seen during fit.\nSet handleInvalid to "keep" to encode it as unknown, or to "skip" to drop such rows.',
    );
    expect(rowsOf(MODEL.encode([{ x: 2, s: 'b' }]))).toEqual([[2, 0, 1, 0, 2, 0]]);
  });

  test('a terminal escape in a value stays text', () => {
    expect(thrownError(() => MODEL.encodeRow({ x: 1, s: '\x1b[2J' })).message).toContain('"\\u001b[2J"');
  });

  test('a null inside a vector is a missing value', () => {
    const data = {
      v: [
        [1, 2],
        [3, null],
      ],
    };
    const modelFor = (handleInvalid) => new RFormula({ formula: '~ v', handleInvalid }).fit(data);
    expect(thrownError(() => modelFor('error').encode(data))).toMatchObject({ code: 'MISSING_VALUE', row: 1 });
    expect(rowsOf(modelFor('skip').encode(data))).toEqual([[1, 2]]);
    expect(rowsOf(modelFor('keep').encode(data))).toEqual([
      [1, 2],
      [3, Number.NaN],
    ]);
  });
});

describe('width', () => {
  const levels = (prefix, count) => range(count, (index) => `${prefix}${String(index).padStart(5, '0')}`);
  const data = { u: levels('u', 5000), v: levels('v', 5000) };
  const model = new RFormula('~ u:v').fit(data);

  test('25 million sparse columns need no names', () => {
    const matrix = model.encode(data, { layout: 'csr' });
    expect(matrix.numCols).toBe(25_000_000);
    expect([...matrix.indices]).toEqual(range(5000, (row) => row * 5001));
    expect(JSON.parse(model.transform(data).schema.fields[2].metadata.get('ml_attr'))).toEqual({
      num_attrs: 25_000_000,
    });
    expect(thrownError(() => model.featureNames).code).toBe('LIMIT');
  });

  test('too large a dense result is refused with advice on what to use instead', () => {
    expect(thrownError(() => model.encode(data))).toMatchObject({
      code: 'LIMIT',
      message: expect.stringMatching(/csr.*encodeBatches/),
    });
  });

  test('too many features are refused at fit', () => {
    expect(thrownError(() => new RFormula('~ u:v:w').fit({ ...data, w: data.u })).code).toBe('LIMIT');
  });

  test('too many stored values are refused before the work', () => {
    const columns = Object.fromEntries(range(12, (column) => [`s${column}`, ['a']]));
    const wide = new RFormula(`~ .^12 - .`).fit(columns);
    const many = new Array(600_000).fill('a');
    expect(
      thrownError(() =>
        wide.encode(Object.fromEntries(Object.keys(columns).map((name) => [name, many])), { layout: 'csr' }),
      ).code,
    ).toBe('LIMIT');
  });

  test.each([5000, 40_000])('%i dense columns equal the sparse ones', (count) => {
    const wide = new RFormula('~ x:u + x').fit({ u: levels('u', count), x: range(count) });
    const rows = { u: levels('u', count).slice(-21), x: range(21) };
    const [first, ...others] = LAYOUTS.map((layout) => JSON.stringify(rowsOf(wide.encode(rows, layout))));
    expect(others.map((other) => other === first)).toEqual([true, true, true]);
    expect(JSON.parse(first)[20].slice(-3)).toEqual([0, 20, 20]);
  });
});

describe('the option out', () => {
  test.each(LAYOUTS)('is reused when it fits, after a smaller result too: %j', (layout) => {
    const expected = contentsOf(MODEL.encode(DATA, layout));
    const first = MODEL.encode(DATA, layout);
    const small = MODEL.encode([{ x: 9, s: 'c', y: 1 }], { ...layout, out: first });
    expect(rowsOf(small)).toEqual([[9, 0, 0, 0, 0, 9]]);
    const again = MODEL.encode(DATA, { ...layout, out: small });
    expect(again.values.buffer).toBe(first.values.buffer);
    expect(contentsOf(again)).toEqual(expected);
  });

  test('of another kind, too small or transferred away is left alone', () => {
    const expected = contentsOf(MODEL.encode(DATA));
    const gone = MODEL.encode(DATA);
    structuredClone(gone, { transfer: [gone.values.buffer] });
    for (const out of [MODEL.encode(DATA, { dtype: 'float32' }), MODEL.encode([{ x: 1, s: 'a' }]), gone]) {
      expect(contentsOf(MODEL.encode(DATA, { out }))).toEqual(expected);
    }
    expect(thrownError(() => MODEL.encode(DATA, { out: new Float64Array(60) })).code).toBe('INVALID_PARAM');
  });

  test('is not written past its view, nor where it is also the input', () => {
    const memory = new Float64Array(100).fill(7);
    MODEL.encode(DATA, { out: { ...MODEL.encode(DATA), values: memory.subarray(0, 10) } });
    expect(memory.every((cell) => cell === 7)).toBe(true);
    const out = MODEL.encode(DATA);
    const x = out.values.subarray(0, 10);
    const before = [...x];
    MODEL.encode({ s: DATA.s, x }, { out });
    expect([...x]).toEqual(before);
  });

  test('a result is plain data, and no later call changes it', () => {
    const matrix = MODEL.encode(DATA, { layout: 'csr' });
    const copy = structuredClone(matrix);
    MODEL.encode([{ x: 9, s: 'c' }], { layout: 'csr' });
    expect(matrix).toEqual(copy);
  });
});

describe('encodeBatches', () => {
  test('cuts to batchRows, counts rows across batches, and reports progress', async () => {
    const progress = [];
    const batches = await collect(
      MODEL.encodeBatches([DATA, DATA], { batchRows: 4, onProgress: (rows) => progress.push(rows) }),
    );
    expect(batches.map(({ numRows }) => numRows)).toEqual([4, 4, 2, 4, 4, 2]);
    expect(contentsOf(...batches).rowIndex).toEqual(range(20));
    expect(progress).toEqual([4, 8, 10, 14, 18, 20]);
  });

  test('shares buffers only on request', async () => {
    const buffers = async (reuse) =>
      new Set(await collect(MODEL.encodeBatches([DATA], { batchRows: 4, reuse }), ({ values }) => values.buffer));
    expect([(await buffers(true)).size, (await buffers(false)).size]).toEqual([1, 3]);
  });

  test('an abort from a timer ends an endless stream and closes its source', async () => {
    let closed = false;
    function* endless() {
      try {
        while (true) yield DATA;
      } finally {
        closed = true;
      }
    }
    await expect(
      collect(MODEL.encodeBatches(endless(), { signal: AbortSignal.timeout(1) }), () => null),
    ).rejects.toMatchObject({ name: 'TimeoutError' });
    expect(closed).toBe(true);
  });

  test('more open streams than there are kernels do not disturb each other', async () => {
    const tables = range(7, (index) =>
      tableOf({
        s: chunkOf(
          range(6, (row) => `${index} ${row % (index + 2)}`),
          new arrow.Utf8(),
        ),
      }),
    );
    const models = tables.map((table) => new RFormula('~ s').fit(table));
    const streams = await Promise.all(
      models.map((model, index) => collect(model.encodeBatches(tables[index], { batchRows: 1 }))),
    );
    for (const [index, batches] of streams.entries())
      expect(contentsOf(...batches)).toEqual(contentsOf(models[index].encode(tables[index])));
  });
});

test('labelDtype gives the label and the offset as float32, and dtype alone does not', async () => {
  const data = { y: [0.1, 2], x: [1, null], w: [0.3, 1] };
  const model = new RFormula({ formula: 'y ~ x + offset(w)', dialect: 'r', handleInvalid: 'skip' }).fit(data);
  const rounded = { label: Float32Array.of(0.1), offset: Float32Array.of(0.3) };
  const labelsOf = ({ label, offset }) => ({ label, offset });
  const first = model.encode(data, { dtype: 'float32' });
  expect(labelsOf(first)).toEqual({ label: Float64Array.of(0.1), offset: Float64Array.of(0.3) });
  expect(labelsOf(model.encode(data, { labelDtype: 'float32', out: first }))).toEqual(rounded);
  const batches = [];
  for await (const matrix of model.encodeBatches([data, data], { labelDtype: 'float32', reuse: true }))
    batches.push(labelsOf(matrix));
  expect(batches).toEqual([rounded, rounded]);
});

describe('encodeRow', () => {
  test('writes over out, which must fit', () => {
    const out = new Float64Array(6).fill(9);
    expect(MODEL.encodeRow({ x: 2, s: 'a' }, out)).toBe(out);
    expect([...out]).toEqual([2, 1, 0, 2, 0, 0]);
    for (const wrong of [new Float64Array(5), new Float32Array(5), new Int32Array(6), [], null]) {
      expect(thrownError(() => MODEL.encodeRow({ x: 2, s: 'a' }, wrong)).code).toBe('INVALID_PARAM');
    }
  });

  test('rounds into a Float32Array, as encode does under that dtype', () => {
    const [row, out] = [{ x: 0.1, s: 'a' }, new Float32Array(6).fill(9)];
    expect(MODEL.encodeRow(row, out)).toBe(out);
    expect(out).toEqual(MODEL.encode([row], { dtype: 'float32' }).values);
    expect(out[0]).toBe(Math.fround(0.1));
  });

  test('follows the rules of encode', () => {
    expect([...MODEL.encodeRow({ X: 2n, S: 'a' })]).toEqual([2, 1, 0, 2, 0, 0]);
    expect(thrownError(() => MODEL.encodeRow({ s: 'a' }))).toMatchObject({ code: 'MISSING_VALUE', column: 'x' });
    expect(thrownError(() => MODEL.encodeRow({ x: '2', s: 'a' }))).toMatchObject({ code: 'COLUMN_TYPE', column: 'x' });
  });

  test('takes rows of any shape in turn', () => {
    class Inherited {
      s = 'a';
      get x() {
        return 2;
      }
    }
    const crowded = { ...Object.fromEntries(range(30, (key) => [`other${key}`, key])), x: 2, s: 'a' };
    const model = MODEL.copy();
    for (const row of [{ x: 2, s: 'a' }, { s: 'a', id: 7, x: 2 }, new Inherited(), crowded, { s: 'a', x: 2 }]) {
      model.encodeRow({ x: 9, s: 'c' });
      expect([...model.encodeRow(row)]).toEqual([2, 1, 0, 2, 0, 0]);
    }
  });

  test('a getter in the row may use the same model', () => {
    const row = {
      x: 3,
      get s() {
        MODEL.encodeRow({ x: 100, s: 'c' });
        return 'a';
      },
    };
    expect([...MODEL.encodeRow(row)]).toEqual([3, 1, 0, 3, 0, 0]);
  });
});

test.each([{ layout: 'coo' }, { dtype: 'int8' }, { order: 'F' }, { layuot: 'csr' }, 'csr'])(
  'refuses the options %j',
  (options) => {
    expect(thrownError(() => MODEL.encode(DATA, options)).code).toBe('INVALID_PARAM');
  },
);
