// Reads one part's rows from the buffers of a flat Arrow column, for `ArrowPartReader`.
import { type DataType, type Dictionary, makeData, Type } from 'apache-arrow';
import { bitAt } from '../../columns/validity.js';
import type { ArrayType } from '../parts/arena.js';
import type { Nulls } from '../parts/column-data.js';
import type { GroupPart } from '../parts/part.js';
import type { ColumnBuffer } from './string-views.js';

/** Reads the part's range of a bitmap. A part always begins on a byte boundary. */
function readBits(buffer: ColumnBuffer, { offset, rows }: GroupPart): Uint8Array {
  return buffer.read(offset / 8, Math.ceil(rows / 8));
}

/** Reads the part's validity bitmap, and counts its nulls. */
export function readNulls(buffer: ColumnBuffer, part: GroupPart): Nulls {
  const nullBitmap = readBits(buffer, part);
  let nullCount = 0;
  for (let row = 0; row < part.rows; row++) nullCount += 1 - bitAt(nullBitmap, row);
  return { nullCount, nullBitmap };
}

/** Reads `length` elements, starting at the element `first`, as a typed array. */
function readArray<T>(buffer: ColumnBuffer, type: ArrayType<T>, first: number, length: number): T {
  const bytes = buffer.read(first * type.BYTES_PER_ELEMENT, length * type.BYTES_PER_ELEMENT);
  return new type(bytes.buffer, bytes.byteOffset, length);
}

/** Reads the part's values, and returns them as the properties that `makeData` takes for this type. */
export function readValues(type: DataType, [, values, text]: readonly ColumnBuffer[], part: GroupPart): object {
  const { offset, rows } = part;
  if (type.typeId === Type.Bool) return { data: readBits(values, part) };
  if (type.typeId === Type.Utf8) {
    const valueOffsets = readArray(values, Int32Array, offset, rows + 1);
    return { valueOffsets, data: readText(text, valueOffsets) };
  }
  if (type.typeId === Type.LargeUtf8) {
    const valueOffsets = readArray(values, BigInt64Array, offset, rows + 1);
    return { valueOffsets, data: readLargeText(text, valueOffsets) };
  }
  const { stride } = makeData({ type });
  // The `ArrayType` of a dictionary type describes its entries, but the buffer holds its codes.
  const { ArrayType } = type.typeId === Type.Dictionary ? (type as Dictionary).indices : type;
  return { data: readArray(values, ArrayType, offset * stride, rows * stride) };
}

const outOfOrder = (): Error => new Error('the offsets of a column are out of order');

/**
 * Reads the text that the offsets span, and rebases the offsets in place to start at 0. Throws if they are out of
 * order, since one could then point outside that text.
 */
function readText(text: ColumnBuffer, offsets: Int32Array): Uint8Array {
  const bytes = text.read(offsets[0], offsets[offsets.length - 1] - offsets[0]);
  if (!rebaseOffsets(offsets)) throw outOfOrder();
  return bytes;
}

/** Does what `readText` does, for 64-bit offsets. */
function readLargeText(text: ColumnBuffer, offsets: BigInt64Array): Uint8Array {
  const first = Number(offsets[0]);
  const bytes = text.read(first, Number(offsets[offsets.length - 1]) - first);
  if (!rebaseLargeOffsets(new Int32Array(offsets.buffer, offsets.byteOffset, 2 * offsets.length))) throw outOfOrder();
  return bytes;
}

/** Subtracts the first offset from each. Returns false if any is negative, or less than the one before it. */
function rebaseOffsets(offsets: Int32Array): boolean {
  const first = offsets[0];
  let signs = 0;
  for (let row = 0, previous = first; row < offsets.length; row++) {
    const offset = offsets[row];
    signs |= offset | (offset - previous);
    offsets[row] = offset - first;
    previous = offset;
  }
  return signs >= 0;
}

/** Does what `rebaseOffsets` does, for 64-bit offsets. It works on low and high words to avoid allocating bigints. */
function rebaseLargeOffsets(words: Int32Array): boolean {
  const [firstLow, firstHigh] = words;
  let signs = 0;
  for (let at = 0, previousLow = firstLow, previousHigh = firstHigh; at < words.length; at += 2) {
    const low = words[at];
    const high = words[at + 1];
    signs |= high | (high - previousHigh - (low >>> 0 < previousLow >>> 0 ? 1 : 0));
    words[at] = low - firstLow;
    words[at + 1] = high - firstHigh - (low >>> 0 < firstLow >>> 0 ? 1 : 0);
    previousLow = low;
    previousHigh = high;
  }
  return signs >= 0;
}
