// A matrix that is copied into a kernel once, for the many passes that fit a linear model. assembly/packed-rows.ts
// describes its layout.
import type { FileKernel } from './file-kernel.js';
import { Block, roundUp } from './kernel.js';
import { UNIT_DOUBLES, VALUED_DOUBLES } from './packed-layout.js';
import { type CsrRows, SparseWindow } from './sparse-window.js';

/** Where each feature goes in a packed row. */
export interface SlotLayout {
  /** Each feature's place in a vector of coefficients. Those past the dense ones are in the features' order. */
  readonly slots: Int32Array;
  /** The count of dense slots, which is even. */
  readonly denseWidth: number;
  /** For each dense slot, what is subtracted from its cells. */
  readonly shifts: Float64Array;
  /** The counts of the other cells: those that are 1, and those that are not. */
  readonly numUnits: number;
  readonly numValued: number;
}

/** How many rows are handled at a time. Their cells are still in the cache when the gradient needs them. */
export const WINDOW_ROWS = 256;

/** The two records of each feature, which packed-layout.ts describes. */
export interface CellSums {
  readonly units: Float64Array;
  readonly valued: Float64Array;
}

/** Sums the cells of each feature. `weights` has a number for each row. */
export function sumCells(
  kernel: FileKernel,
  rows: CsrRows & { readonly numCols: number },
  weights: Block<Float64Array>,
): CellSums {
  const window = new SparseWindow(kernel);
  const [units, valued] = [UNIT_DOUBLES, VALUED_DOUBLES].map(
    (size) => new Block(kernel, Float64Array, size * rows.numCols),
  );
  for (const block of [units, valued]) block.view.fill(0);
  window.forEach(rows, (first, count) => {
    const { starts, indices, values } = window;
    kernel.exports.sumCells(
      count,
      starts.address,
      indices.address,
      values.address,
      weights.addressOf(first),
      units.address,
      valued.address,
    );
  });
  return { units: units.view.slice(), valued: valued.view.slice() };
}

/** Copies the rows into the kernel, and makes them the ones that its functions on packed rows use. */
export function packRows(kernel: FileKernel, rows: CsrRows, layout: SlotLayout): void {
  const integers = (length: number): Block<Int32Array> => new Block(kernel, Int32Array, length);
  const doubles = (length: number): Block<Float64Array> => new Block(kernel, Float64Array, length);
  const window = new SparseWindow(kernel);
  const [slots, shifts] = [integers(layout.slots.length), doubles(layout.denseWidth)];
  const [unitStarts, valuedStarts] = [integers(rows.numRows + 1), integers(rows.numRows + 1)];
  kernel.exports.usePackedRows(
    doubles(rows.numRows * layout.denseWidth).address,
    layout.denseWidth,
    unitStarts.address,
    integers(layout.numUnits).address,
    valuedStarts.address,
    integers(layout.numValued).address,
    doubles(layout.numValued).address,
  );
  slots.view.set(layout.slots);
  shifts.view.set(layout.shifts);
  unitStarts.view[0] = 0;
  valuedStarts.view[0] = 0;
  window.forEach(rows, (first, count) => {
    const { starts, indices, values } = window;
    kernel.exports.packWindow(
      first,
      count,
      starts.address,
      indices.address,
      values.address,
      slots.address,
      shifts.address,
    );
  });
}

/** Copies a number for each row into the kernel. Zeros follow, up to a whole count of windows. */
export function rowBlock(kernel: FileKernel, values: Float64Array): Block<Float64Array> {
  const block = new Block(kernel, Float64Array, roundUp(values.length, WINDOW_ROWS));
  block.view.fill(0, values.length).set(values);
  return block;
}
