// In Node, another thread zeroes a large new result ahead of the encoder. These tests hold each of its reads back, or
// run it at the worst moment, and check that no zero ever lands on a value.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { availableParallelism } from 'node:os';
import { RFormula } from 'rformula';
import { afterEach, describe, expect, test, vi } from 'vitest';

const ROWS = 600_000;
const NAMES = Array.from({ length: 16 }, (_, at) => `x${at}`);
/** No cell is 0, and each is its own position in the matrix plus one. */
const columns = Object.fromEntries(
  NAMES.map((name, at) => [name, Float64Array.from({ length: ROWS }, (_, row) => row * NAMES.length + at + 1)]),
);
const model = new RFormula('~ .').fit(columns);

function expectWhole({ values, indices }) {
  expect(values).toHaveLength(ROWS * NAMES.length);
  expect(values.findIndex((value, at) => value !== at + 1)).toBe(-1);
  if (indices) expect(indices.findIndex((column, at) => column !== at % NAMES.length)).toBe(-1);
}

/** Replaces `fs.readv`. `onRead` gets a function that carries the read out. */
function interceptReads(onRead) {
  return vi.spyOn(fs, 'readv').mockImplementation((fd, targets) => {
    const held = [...targets];
    onRead(() => fs.readvSync(fd, held));
  });
}

afterEach(() => vi.restoreAllMocks());

const usesReads =
  process.platform === 'linux' && process.arch === 'x64' && availableParallelism() > 1 && !!process.getBuiltinModule;

describe.each(['dense', 'csr'])('a large %s result', (layout) => {
  test('is whole, and stays so', async () => {
    const matrix = model.encode(columns, { layout });
    await new Promise((resolve) => setTimeout(resolve, 50));
    expectWhole(matrix);
  });

  test.runIf(usesReads)('is whole if each read runs only while it is waited for', () => {
    const waiting = [];
    const reads = interceptReads((run) => waiting.push(run));
    vi.spyOn(Atomics, 'wait').mockImplementation(() => waiting.shift()());
    const matrix = model.encode(columns, { layout });
    expect(reads.mock.calls.length).toBeGreaterThan(5);
    expect(waiting).toEqual([]);
    expectWhole(matrix);
  });

  test.runIf(usesReads).each([0, 1, 4])('is whole if the reads after the first %i run when it is done', (prompt) => {
    const late = [];
    const reads = interceptReads((run) => (reads.mock.calls.length <= prompt ? run() : late.push(run)));
    const matrix = model.encode(columns, { layout });
    const { length } = late;
    expect(length).toBeGreaterThan(0);
    // The thread pool is not asked again while it is behind.
    model.encode(columns, { layout });
    expect(late).toHaveLength(length);
    for (const run of late) run();
    expectWhole(matrix);
  });

  test.runIf(usesReads)('that is not filled has no read left that could reach its next use', () => {
    const waiting = [];
    interceptReads((run) => waiting.push(run));
    vi.spyOn(Atomics, 'wait').mockImplementation(() => waiting.shift()());
    const halfMissing = { ...columns, x0: columns.x0.map((value, row) => (row % 2 ? value : Number.NaN)) };
    const skipping = new RFormula('~ .', { handleInvalid: 'skip' }).fit(columns);
    const out = skipping.encode(halfMissing, { layout });
    expect(out.numRows).toBe(ROWS / 2);
    const matrix = model.encode(columns, { layout, out });
    expect(matrix.values.buffer).toBe(out.values.buffer);
    for (const run of waiting) run();
    expectWhole(matrix);
  });
});

test('a loop that never yields does not keep its results', () => {
  const script = `import { RFormula } from 'rformula';
    const columns = { x: new Float64Array(5e6).fill(1) };
    const model = new RFormula('~ x').fit(columns);
    for (let round = 0; round < 10; round++) model.encode(columns);
    gc();
    gc();
    console.log(process.memoryUsage().arrayBuffers / columns.x.byteLength);`;
  const arrays = execFileSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', script]);
  expect(Number(arrays)).toBeLessThan(5);
});
