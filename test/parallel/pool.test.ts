// Tests `WorkerPool` through its public API. Workers load built files, so these tests use the built package.
import * as arrow from 'apache-arrow';
import { RFormula, RFormulaError } from 'rformula';
import { WorkerPool } from 'rformula/parallel';
import { afterAll, expect, test, vi } from 'vitest';
import { readCases } from '../support/cases.js';
import { collect, contentsOf, LAYOUTS } from '../support/matrices.js';
import { runScript } from '../support/scratch.js';
import { arrowTable, chunkOf, dictionaryOf, plainColumns, plainRows, tableOf } from '../support/tables.js';

const pool = new WorkerPool({ workers: 2 });
afterAll(() => pool.close());

const ROWS = 300;
const cells = (make) => Array.from({ length: ROWS }, (_, row) => (row % 17 === make.length * 5 ? null : make(row)));
const COLUMNS = [
  { name: 'y', type: 'string', values: cells((row) => 'pq'[row % 2]) },
  { name: 's', type: 'string', values: cells((row) => `a rather long level ${row % 7}`).reverse() },
  { name: 'x', type: 'double', values: cells((row) => row / 4) },
  { name: 'f', type: 'boolean', values: cells((row) => row % 3 === 0).reverse() },
  { name: 'v', type: 'vector', values: cells((row) => [row, row % 2]) },
];
const SMALL = { x: [1, 2], s: ['a', 'b'] };
const SMALL_MODEL = new RFormula('~ x + s').fit(SMALL);

const slices = (data) => [data.slice(0, 101), data.slice(101, 101), data.slice(101)];
const fixedList = () => new arrow.FixedSizeList(2, new arrow.Field('item', new arrow.Float32(), true));

test.each([
  ['Utf8', slices(arrowTable(COLUMNS))],
  ['LargeUtf8', slices(arrowTable(COLUMNS, { string: () => new arrow.LargeUtf8(), vector: fixedList }))],
  ['Utf8View', slices(arrowTable(COLUMNS, { string: () => new arrow.Utf8View() }))],
  [
    'dictionaries',
    [
      ...slices(arrowTable(COLUMNS, { string: dictionaryOf })),
      arrowTable(
        COLUMNS.map((column) => ({ ...column, values: column.values.slice(3) })),
        { string: dictionaryOf },
      ),
    ],
  ],
  ['arrays', [plainColumns(COLUMNS), plainColumns(COLUMNS)]],
  ['rows', [[{ x: 1 }], ...slices(plainRows(COLUMNS))]],
])('gives the answers of one thread, in order, from %s', async (_, batches) => {
  for (const handleInvalid of ['skip', 'keep']) {
    const formula = new RFormula({ formula: 'y ~ . + s:x', handleInvalid });
    const model = await pool.fit(formula, batches);
    expect(model.toJSON()).toEqual((await formula.fitBatches(batches)).toJSON());
    const expected = contentsOf(...(await collect(model.encodeBatches(batches))));
    for (const layout of LAYOUTS) {
      const matrices = pool.encodeBatches(model, batches, { ...layout, batchRows: 13, reuse: true });
      expect(contentsOf(...(await collect(matrices)))).toEqual(expected);
    }
  }
});

test('fits and encodes the recorded cases as one thread does', async () => {
  for (const { params, fit, apply = fit } of readCases('spark-encoding.jsonl', 'spark-encoding-metadata.jsonl').filter(
    ({ error }) => !error,
  )) {
    const model = await pool.fit(new RFormula(params), arrowTable(fit));
    const matrices = await collect(pool.encodeBatches(model, arrowTable(apply), { batchRows: 2 }));
    expect(contentsOf(...matrices)).toEqual(
      contentsOf(new RFormula(params).fit(arrowTable(fit)).encode(arrowTable(apply))),
    );
  }
});

test('splits a large table, and leaves it usable', async () => {
  const s = Array.from({ length: 600_000 }, (_, row) => (row < 290_000 ? 'early' : 'late'));
  const table = tableOf({ s: chunkOf(s, dictionaryOf()) });
  expect((await pool.fit(new RFormula('~ s'), table)).levels('s')).toEqual(['late', 'early']);
  expect(table.getChild('s').get(599_999)).toBe('late');
});

test('an error keeps its code and row, and comes after the rows before it', async () => {
  const seen = [];
  const stream = pool.encodeBatches(SMALL_MODEL, [SMALL, SMALL, { x: [1, 2], s: ['a', 'new'] }, SMALL]);
  const error = await collect(stream, ({ rowIndex }) => seen.push(...rowIndex)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RFormulaError);
  expect(error).toMatchObject({ code: 'UNSEEN_LEVEL', column: 's', row: 5, span: { start: 6, end: 7 } });
  expect(seen).toEqual([0, 1, 2, 3]);
  await expect(pool.fit(new RFormula('~ x'), [SMALL, { x: [1, () => 2] }])).rejects.toMatchObject({
    code: 'COLUMN_TYPE',
    row: 3,
  });
  await expect(pool.fit(new RFormula('~ z'), [SMALL])).rejects.toMatchObject({ code: 'COLUMN_NOT_FOUND' });
});

test('reads only a little ahead, and closes the source when the reader stops', async () => {
  let [pulled, closed] = [0, false];
  function* endless() {
    try {
      for (; ; pulled++) yield SMALL;
    } finally {
      closed = true;
    }
  }
  for await (const { rowIndex } of pool.encodeBatches(SMALL_MODEL, endless())) if (rowIndex[0] === 20) break;
  await expect.poll(() => closed).toBe(true);
  expect(pulled).toBeLessThanOrEqual(16);
});

test('a stalled source holds back neither finished rows nor an abort', async () => {
  async function* stalled() {
    yield SMALL;
    await new Promise(() => {});
  }
  const controller = new AbortController();
  const stream = pool.encodeBatches(SMALL_MODEL, stalled(), { signal: controller.signal });
  await expect(collect(stream, () => setTimeout(() => controller.abort()))).rejects.toMatchObject({
    name: 'AbortError',
  });
  await expect(pool.fit(new RFormula('~ s'), stalled(), { signal: AbortSignal.timeout(5) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
});

test.each([
  ['fit', (doomed, batches) => doomed.fit(new RFormula('~ s'), batches)],
  ['encodeBatches', (doomed, batches) => collect(doomed.encodeBatches(SMALL_MODEL, batches))],
])('a short %s starts no worker, and fails once the pool is closed', async (_, run) => {
  const idle = new WorkerPool({ workers: 1 });
  const onWorker = vi.fn();
  process.on('worker', onWorker);
  await expect(run(idle, [SMALL, SMALL])).resolves.toBeTruthy();
  await new Promise(setImmediate);
  process.off('worker', onWorker);
  expect(onWorker).not.toHaveBeenCalled();
  async function* closingBatches() {
    yield SMALL;
    await idle.close();
    yield SMALL;
  }
  await expect(run(idle, closingBatches())).rejects.toThrow(/closed/);
  await expect(run(idle, [SMALL])).rejects.toThrow(/closed/);
});

test('needs no SharedArrayBuffer, and lets a process end without close', () => {
  const script = `
    import { RFormula } from 'rformula';
    import { WorkerPool } from 'rformula/parallel';
    delete globalThis.SharedArrayBuffer;
    console.log((await new WorkerPool().fit(new RFormula('~ s'), [{ s: ['b', 'a', 'b'] }])).levels('s').join());`;
  expect(runScript(script)).toBe('b,a');
});
