// Copies a slice of Arrow data into a form that can be posted to a worker. Posting a typed array as it is would clone
// its whole buffer, however few rows the slice has.
import { type Data, type DataType, Type } from '../columns/arrow.js';
import type { Origin } from '../columns/column.js';
import { badOffsetsError, offsetReader } from '../columns/offsets.js';
import type { TransferList } from './transfer-list.js';

/** The data that all slices of a column share: its dictionary or string buffers. It can be far larger than a slice. */
export type SharedData = Pick<Data, 'dictionary' | 'variadicBuffers'>;

/**
 * Whether the chunk is copied 'with' or 'without' its shared data, or is 'itself' part of a dictionary. In that case
 * the worker keeps it after the request.
 */
type Sharing = 'with' | 'without' | 'itself';

/** Copies a chunk into a plain object that has only the fields of Arrow's `Data` that the column readers use. */
export function portableChunk(chunk: Data, origin: Origin, transfers: TransferList, sharing: Sharing): Data {
  const isOwned = sharing === 'itself';
  const copyView = (view: Uint8Array): Uint8Array => transfers.copy(view, isOwned);
  const { typeId, length, offset, stride } = chunk;
  const bits = (bitmap: Uint8Array): Uint8Array =>
    copyView(bitmap.subarray(offset >>> 3, Math.ceil((offset + length) / 8)));
  let { values, children } = chunk;
  let valueOffsets: Int32Array | undefined;
  if (chunk.valueOffsets) {
    const offsetAt = offsetReader(chunk, origin);
    const [first, end] = [offsetAt(0), offsetAt(length)];
    if (first < 0 || end < first || end > (children[0] ?? values).length) throw badOffsetsError(origin);
    valueOffsets = transfers.allocate(new Int32Array(), length + 1, isOwned);
    shiftOffsets(chunk, offsetAt, first, end, valueOffsets);
    values &&= copyView(values.subarray(first, end));
    children = children.map((child) => child.slice(first, end - first));
  } else if (values) {
    values = typeId === Type.Bool ? bits(values) : copyView(values.subarray(0, length * stride));
  }
  const portable = {
    ...{ type: portableType(chunk.type), typeId, length, stride, offset: offset & 7, nullCount: chunk.nullCount },
    ...{
      values,
      valueOffsets,
      nullBitmap: chunk.nullCount > 0 && chunk.nullBitmap ? bits(chunk.nullBitmap) : undefined,
    },
    children: children.map((child) => portableChunk(child, origin, transfers, isOwned ? 'itself' : 'with')),
    ...(sharing !== 'without' && {
      dictionary: chunk.dictionary && {
        data: chunk.dictionary.data.map((entries) => portableChunk(entries, origin, transfers, 'itself')),
      },
      variadicBuffers: chunk.variadicBuffers?.map((buffer) => transfers.copy(buffer, true)),
    }),
  };
  return portable as unknown as Data;
}

/** Fills `offsets` with the chunk's offsets minus `first`. One out of range becomes -1, which the reader rejects. */
function shiftOffsets(
  { length, valueOffsets }: Data,
  offsetAt: (row: number) => number,
  first: number,
  end: number,
  offsets: Int32Array,
): void {
  if (valueOffsets instanceof Int32Array) {
    shiftNarrowOffsets(valueOffsets, first, end, offsets);
    return;
  }
  for (let row = 0; row <= length; row++) {
    const offset = offsetAt(row);
    offsets[row] = offset >= first && offset <= end ? offset - first : -1;
  }
}

/** The 32-bit case of `shiftOffsets`. It is a separate function so that V8 optimizes it for integers alone. */
function shiftNarrowOffsets(source: Int32Array, first: number, end: number, offsets: Int32Array): void {
  const [base, maxOffset] = [first | 0, (end - first) >>> 0];
  for (let row = 0, rows = offsets.length; row < rows; row++) {
    const offset = (source[row] - base) | 0;
    offsets[row] = offset >>> 0 <= maxOffset ? offset : -1;
  }
}

function portableType(type: DataType): object {
  const { scale, precision, unit } = type as { scale?: number; precision?: number; unit?: number };
  return { typeId: type.typeId, scale, precision, unit, children: type.children?.map(({ name }) => ({ name })) };
}
