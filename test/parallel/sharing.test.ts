// Tests work that is shared with workers. A pool keeps short jobs on the calling thread, so these tests replace its
// timing-based policy with one that forces sharing. Workers load built files, so the tests use the built package.
import { once } from 'node:events';
import * as arrow from 'apache-arrow';
import { RFormula } from 'rformula';
import { afterAll, expect, test, vi } from 'vitest';
import { Connection } from '../../dist/parallel/connection.js';
import { encodeOnWorkers } from '../../dist/parallel/encode.js';
import { fitOnWorkers } from '../../dist/parallel/fit.js';
import { nodeSpawn } from '../../dist/parallel/node-threads.js';
import { WorkerSet } from '../../dist/parallel/worker-set.js';
import { SharingPolicy } from '../../src/parallel/sharing-policy.js';
import { collect, contentsOf, LAYOUTS } from '../support/matrices.js';
import { arrowTable, dictionaryOf, plainRows } from '../support/tables.js';

const spawn = nodeSpawn(new URL('../../dist/parallel/node-worker.js', import.meta.url));
const connections = [new Connection(spawn), new Connection(spawn)];
const requests = connections.map((connection) => vi.spyOn(connection, 'request'));
afterAll(() => Promise.all(connections.map((connection) => connection.end(new Error('closed')))));

/** The workers, with a policy that shares seven steps, runs one on the calling thread, and repeats. */
function alternatingWorkers() {
  let steps = 0;
  for (const request of requests) request.mockClear();
  const policy = {
    shouldShare: () => steps % 8 < 7,
    noteOwnStep: () => (steps = 0),
    noteSharedStep: () => ++steps < 7,
    endSharing() {},
  };
  return { connect: () => connections, policy };
}

/** Yields the batches, but waits after the first until the workers have finished warming up. */
async function* afterWarmUp([first, ...rest]) {
  yield first;
  await expect.poll(() => connections.some(({ backlog }) => backlog > 0), { interval: 1, timeout: 60_000 }).toBe(false);
  yield* rest;
}

/** The number of rows sent to workers since the last call of `alternatingWorkers`. */
const rowsSent = () =>
  requests
    .flatMap(({ mock }) => mock.calls)
    .reduce((rows, [{ argument }]) => rows + ((argument?.batch ?? argument)?.numRows ?? 0), 0);

const columnOf = (name, type, gap, make) => ({
  name,
  type,
  values: Array.from({ length: 400 }, (_, row) => (row % 19 === gap ? null : make(row))),
});
const COLUMNS = [
  columnOf('y', 'string', 1, (row) => 'abc'[row % 3]),
  columnOf('s', 'string', 2, (row) => `not a short level, ${(row * row) % 23}`),
  columnOf('x', 'double', 3, Math.sqrt),
  columnOf('f', 'boolean', 4, (row) => row % 5 < 2),
  columnOf('v', 'vector', 5, (row) => [row % 4, -row]),
];
const cut = (data) => [0, 50, 100, 150, 200, 250, 300, 350].map((start) => data.slice(start, start + 50));
const UTF8 = cut(arrowTable(COLUMNS));

test.each([
  ['Utf8', UTF8],
  ['LargeUtf8', cut(arrowTable(COLUMNS, { string: () => new arrow.LargeUtf8() }))],
  ['Utf8View', cut(arrowTable(COLUMNS, { string: () => new arrow.Utf8View() }))],
  ['dictionaries', cut(arrowTable(COLUMNS, { string: dictionaryOf }))],
  ['Utf8 and rows in turns', cut(plainRows(COLUMNS)).flatMap((rows, at) => [UTF8[at], rows])],
])('shared work gives the answers of one thread, from %s', async (_, batches) => {
  for (const handleInvalid of ['skip', 'keep']) {
    const formula = new RFormula({ formula: 'y ~ . + s:scale(x)', handleInvalid });
    const model = await fitOnWorkers(alternatingWorkers(), formula, afterWarmUp(batches), undefined);
    expect(rowsSent()).toBeGreaterThan(50);
    expect(model.toJSON()).toEqual((await formula.fitBatches(batches)).toJSON());
    const expected = contentsOf(...(await collect(model.encodeBatches(batches))));
    for (const options of LAYOUTS.flatMap((layout) => [layout, { ...layout, reuse: true }])) {
      const stream = encodeOnWorkers(alternatingWorkers(), () => model.encoder, afterWarmUp(batches), {
        ...options,
        batchRows: 9,
      });
      expect(contentsOf(...(await collect(stream)))).toEqual(expected);
      expect(rowsSent()).toBeGreaterThan(50);
    }
  }
});

const NUMBERS = new RFormula('~ x').fit({ x: [1] });
const encodeNumbers = (batches, options = {}) =>
  encodeOnWorkers(alternatingWorkers(), () => NUMBERS.encoder, afterWarmUp(batches), options);

test('a source may refill one batch', async () => {
  const x = new Float64Array(1);
  async function* refilled() {
    for await (const value of afterWarmUp([...Array(40).keys()])) yield { x: x.fill(value) };
  }
  const matrices = await collect(encodeOnWorkers(alternatingWorkers(), () => NUMBERS.encoder, refilled(), {}));
  expect(matrices.map(({ values }) => values[0])).toEqual([...Array(40).keys()]);
  expect(rowsSent()).toBeGreaterThan(connections.length);
});

test.each([1, 2, 3, 4, 5, 6, 7, 8, 9])('an error in shared row %i comes after the rows before it', async (row) => {
  const batches = Array.from({ length: 12 }, (_, at) => ({ x: Float64Array.of(at < row ? at : Number.NaN) }));
  const seen = [];
  const stream = encodeNumbers(batches, { onProgress: (rowsDone) => seen.push(rowsDone - 1) });
  await expect(collect(stream)).rejects.toMatchObject({ code: 'MISSING_VALUE', row });
  expect(seen).toEqual([...Array(row).keys()]);
});

test('a source that stalls during shared work holds back neither finished rows nor an abort', async () => {
  const controller = new AbortController();
  const batch = { x: Float64Array.of(1) };
  const stream = encodeNumbers([batch, batch, batch, new Promise(() => {})], {
    signal: controller.signal,
    onProgress: (rowsDone) => rowsDone === 3 && setTimeout(() => controller.abort()),
  });
  await expect(collect(stream)).rejects.toMatchObject({ name: 'AbortError' });
});

test.each([
  ['fit', (workers, batches) => fitOnWorkers(workers, new RFormula('~ x'), batches, undefined)],
  ['encodeBatches', (workers, batches) => collect(encodeOnWorkers(workers, () => NUMBERS.encoder, batches, {}))],
])('a worker that dies fails %s, and is replaced for the next job', async (_, run) => {
  const set = new WorkerSet(spawn);
  const workers = { ...alternatingWorkers(), connect: (count = 1) => set.connect(count) };
  const batch = { x: Float64Array.of(1, 2) };
  const spawned = once(process, 'worker');
  async function* batches() {
    yield batch;
    await (await spawned)[0].terminate();
    yield batch;
  }
  await expect(run(workers, batches())).rejects.toThrow(/A worker stopped/);
  const replaced = once(process, 'worker');
  await expect(run(workers, [batch])).resolves.toBeTruthy();
  await replaced;
  await set.close(new Error('closed'));
});

/**
 * Simulates a job under the real policy, and returns its duration. A step takes 1 ms on the calling thread, and
 * `sharedStepMs` when it is shared.
 */
function simulatedMs(steps, sharedStepMs, overheadMs = 0) {
  const policy = new SharingPolicy(0);
  let now = 0;
  for (let left = steps; left > 0; ) {
    if (policy.shouldShare(now, left, () => overheadMs)) {
      do now += sharedStepMs;
      while (--left > 0 && policy.noteSharedStep(1, now));
      policy.endSharing(now);
    } else {
      policy.noteOwnStep(1, now, ++now);
      left--;
    }
  }
  return now;
}

test('the policy shares no short job, keeps sharing that is faster, and soon stops sharing that is slower', () => {
  expect(simulatedMs(1000, 3)).toBe(1000);
  expect(simulatedMs(10_000, 3, 200)).toBe(10_000);
  expect(simulatedMs(10_000, 0.5)).toBeLessThan(5100);
  for (const sharedStepMs of [1.1, 2, 10]) expect(simulatedMs(10_000, sharedStepMs)).toBeLessThan(10_220);
});
