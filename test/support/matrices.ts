// Helpers for comparing matrices, numbers and errors.
import { expect } from 'vitest';
import { RFormulaError } from '../../src/index.js';

/** The options of `encode` for every layout of a matrix. */
export const LAYOUTS = [
  { layout: 'dense', order: 'row' },
  { layout: 'dense', order: 'column' },
  { layout: 'csr' },
  { layout: 'csc' },
];

/** Any matrix as an array of rows. It throws if a sparse one is unsorted, stores a zero or has the wrong sizes. */
export function rowsOf(matrix) {
  const { numRows, numCols, values, indptr, indices } = matrix;
  const rows = Array.from({ length: numRows }, () => new Array(numCols).fill(0));
  if (matrix.layout === 'dense') {
    expect(values.length).toBe(numRows * numCols);
    const [rowStep, columnStep] = matrix.order === 'row' ? [numCols, 1] : [1, numRows];
    return rows.map((cells, row) => cells.map((_, column) => values[row * rowStep + column * columnStep]));
  }
  const byRow = matrix.layout === 'csr';
  expect([indptr.length, indptr[0], indptr.at(-1), indices.length]).toEqual([
    (byRow ? numRows : numCols) + 1,
    0,
    values.length,
    values.length,
  ]);
  for (let major = 0; major + 1 < indptr.length; major++) {
    for (let cell = indptr[major]; cell < indptr[major + 1]; cell++) {
      if (values[cell] === 0) throw new Error(`cell ${cell} stores a zero`);
      if (cell > indptr[major] && indices[cell] <= indices[cell - 1]) throw new Error(`cell ${cell} is out of order`);
      rows[byRow ? major : indices[cell]][byRow ? indices[cell] : major] = values[cell];
    }
  }
  return rows;
}

/** The contents of a matrix, or of batches of them, in a form that does not depend on the layout. */
export function contentsOf(...matrices) {
  return {
    rows: matrices.flatMap(rowsOf),
    rowIndex: matrices.flatMap(({ rowIndex }) => [...rowIndex]),
    label: matrices.flatMap(({ label }) => [...(label ?? [])]),
  };
}

/** Gathers `keep(batch)` for every batch of a stream. By default it copies them, since a stream may reuse buffers. */
export async function collect(batches, keep = structuredClone) {
  const all = [];
  for await (const batch of batches) all.push(keep(batch));
  return all;
}

/** The `RFormulaError` that a call throws. The test fails if it throws nothing, or anything else. */
export function thrownError(call) {
  try {
    call();
  } catch (error) {
    if (error instanceof RFormulaError) return error;
    throw error;
  }
  throw new Error('Nothing was refused.');
}

/**
 * Expects numbers, or arrays of them nested to any depth, to be nearly equal. `tolerance` is absolute up to a magnitude
 * of 1, and relative above that.
 */
export function expectNear(actual, expected, tolerance = 1e-9) {
  if (typeof expected === 'number') {
    expect(Math.abs(actual - expected), `${actual} is not ${expected}`).toBeLessThanOrEqual(
      tolerance * Math.max(1, Math.abs(expected)),
    );
    return;
  }
  const items = [...actual];
  expect(items).toHaveLength(expected.length);
  for (const [index, item] of items.entries()) expectNear(item, expected[index], tolerance);
}
