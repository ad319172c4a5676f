import { Data as ArrowData, Type, type Union, UnionMode } from './arrow.js';
import { nullsOf, packBits } from './arrow-output.js';
import type { Origin } from './column.js';
import { offsetReader } from './offsets.js';
import { bitAt, Validity } from './validity.js';

/** Copies the given rows of Arrow data, of any type, into new data. Arrow JS has no such function. */
export function takeRows(data: ArrowData, rows: Uint32Array, origin: Origin): ArrowData {
  const { type, stride } = data;
  const { length } = rows;
  if (type.typeId === Type.Null) return new ArrowData(type, 0, length, length);
  const validity = new Validity(data, origin);
  const { nullCount, nullBitmap } = nullsOf(length, (row) => validity.isNull(rows[row]));
  let { valueOffsets, values, typeIds, children } = data;
  const takeChildren = (childRows: Uint32Array): ArrowData[] =>
    children.map((child) => takeRows(child, childRows, origin));
  if (type.typeId === Type.Union) {
    typeIds = gather(typeIds, rows, 1);
    if ((type as Union).mode === UnionMode.Dense) valueOffsets = gather(valueOffsets, rows, 1);
    else children = takeChildren(rows);
  } else if (type.typeId === Type.Bool) {
    values = packBits(length, (row) => bitAt(data.values, data.offset + rows[row]) === 1);
  } else if (valueOffsets) {
    const offsetAt = offsetReader(data, origin);
    const { offsets, elements } = ranges(rows, offsetAt);
    valueOffsets =
      valueOffsets.BYTES_PER_ELEMENT === offsets.BYTES_PER_ELEMENT ? offsets : BigInt64Array.from(offsets, BigInt);
    if (children.length > 0) children = takeChildren(elements);
    else values = gather(values, elements, 1);
  } else if (type.typeId === Type.FixedSizeList) {
    children = takeChildren(ranges(rows, (row) => row * stride).elements);
  } else if (type.typeId === Type.Struct) {
    children = takeChildren(rows);
  } else {
    values = gather(values, rows, stride);
  }
  const buffers = [valueOffsets, values, nullBitmap ?? new Uint8Array(), typeIds] as ArrowData['buffers'];
  return new ArrowData(type, 0, length, nullCount, buffers, children, data.dictionary, data.variadicBuffers);
}

/** Copies the given rows of a typed array in which each row takes `stride` elements. */
export function gather<T extends Int32Array>(source: T, rows: Uint32Array, stride: number): T {
  const taken = new (source.constructor as new (length: number) => T)(rows.length * stride);
  for (let row = 0, to = 0; row < rows.length; row++) {
    for (let from = rows[row] * stride, end = from + stride; from < end; from++) taken[to++] = source[from];
  }
  return taken;
}

/**
 * For strings and lists, where each row owns a range of elements: lists the indices of the elements of the given rows,
 * and the offset at which each row starts in that list.
 */
function ranges(rows: Uint32Array, offsetAt: (row: number) => number): { offsets: Int32Array; elements: Uint32Array } {
  const offsets = new Int32Array(rows.length + 1);
  for (let row = 0; row < rows.length; row++) {
    offsets[row + 1] = offsets[row] + Math.max(0, offsetAt(rows[row] + 1) - offsetAt(rows[row]));
  }
  const elements = new Uint32Array(offsets[rows.length]);
  for (let row = 0; row < rows.length; row++) {
    for (let to = offsets[row], from = offsetAt(rows[row]); to < offsets[row + 1]; to++) elements[to] = from++;
  }
  return { offsets, elements };
}
