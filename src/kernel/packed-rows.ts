// A matrix that is copied into a kernel once, for the many passes that fit a linear model. assembly/packed-rows.ts
// describes its layout.
import type { FileKernel } from './file-kernel.js';
import type { SparseRows } from './fm-kernel.js';
import { Block, roundUp } from './kernel.js';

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
const SLOT_BYTES = Float64Array.BYTES_PER_ELEMENT;

/** Copies the rows into the kernel, and makes them the ones that its functions on packed rows use. */
export function packRows(kernel: FileKernel, rows: SparseRows, layout: SlotLayout): void {
  const { numRows } = rows;
  const blocks = {
    dense: new Block(kernel, Float64Array, numRows * layout.denseWidth),
    unitStarts: new Block(kernel, Int32Array, numRows + 1),
    unitSlots: new Block(kernel, Int32Array, layout.numUnits),
    valuedStarts: new Block(kernel, Int32Array, numRows + 1),
    valuedSlots: new Block(kernel, Int32Array, layout.numValued),
    values: new Block(kernel, Float64Array, layout.numValued),
  };
  blocks.unitStarts.view[0] = 0;
  blocks.valuedStarts.view[0] = 0;
  // A function that is called often gets faster code than one long loop does.
  for (let first = 0; first < numRows; first += WINDOW_ROWS)
    packWindow(rows, first, Math.min(first + WINDOW_ROWS, numRows), layout, blocks);
  kernel.exports.usePackedRows(
    blocks.dense.address,
    layout.denseWidth,
    blocks.unitStarts.address,
    blocks.unitSlots.address,
    blocks.valuedStarts.address,
    blocks.valuedSlots.address,
    blocks.values.address,
  );
}

type PackedBlocks = Record<'dense' | 'values', Block<Float64Array>> &
  Record<`${'unit' | 'valued'}${'Starts' | 'Slots'}`, Block<Int32Array>>;

function packWindow(
  { indptr, indices, values }: SparseRows,
  first: number,
  end: number,
  { slots, denseWidth, shifts }: SlotLayout,
  blocks: PackedBlocks,
): void {
  const dense = blocks.dense.view;
  const unitStarts = blocks.unitStarts.view;
  const unitSlots = blocks.unitSlots.view;
  const valuedStarts = blocks.valuedStarts.view;
  const valuedSlots = blocks.valuedSlots.view;
  const valued = blocks.values.view;
  let numUnits = unitStarts[first];
  let numValued = valuedStarts[first];
  for (let row = first; row < end; row++) {
    const start = row * denseWidth;
    for (let slot = 0; slot < denseWidth; slot++) dense[start + slot] = -shifts[slot];
    for (let cell = indptr[row], last = indptr[row + 1]; cell < last; cell++) {
      const slot = slots[indices[cell]];
      const value = values[cell];
      if (slot < denseWidth) dense[start + slot] += value;
      else if (value === 1) unitSlots[numUnits++] = slot * SLOT_BYTES;
      else {
        valuedSlots[numValued] = slot * SLOT_BYTES;
        valued[numValued++] = value;
      }
    }
    unitStarts[row + 1] = numUnits;
    valuedStarts[row + 1] = numValued;
  }
}

/** Copies a number for each row into the kernel. Zeros follow, up to a whole count of windows. */
export function rowBlock(kernel: FileKernel, values: Float64Array): Block<Float64Array> {
  const block = new Block(kernel, Float64Array, roundUp(values.length, WINDOW_ROWS));
  block.view.fill(0, values.length).set(values);
  return block;
}
