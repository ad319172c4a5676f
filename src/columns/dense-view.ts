// Fast paths for Arrow columns that are laid out as `transform` makes them. For any other they return undefined, and the
// caller falls back on the general reader. sparse-view.ts is the same for sparse vectors.
import { type Data as ArrowData, type Float, Precision, Type } from './arrow.js';

/** The first `length` values of Arrow data, without a copy, if they are doubles with no null. */
export function doublesView(data: ArrowData, length: number): Float64Array | undefined {
  const { type, nullCount, values } = data;
  const isDoubles = type.typeId === Type.Float && (type as Float).precision === Precision.DOUBLE;
  return isDoubles && nullCount === 0 && Math.min(data.length, values.length) >= length
    ? values.subarray(0, length)
    : undefined;
}

/** The cells of dense vectors of one size, row by row and without a copy. */
export function denseView(data: ArrowData): { numCols: number; values: Float64Array } | undefined {
  const isDense = data.typeId === Type.FixedSizeList && data.stride > 0 && data.nullCount === 0;
  const values = isDense ? doublesView(data.children[0], data.length * data.stride) : undefined;
  return values && { numCols: data.stride, values };
}
