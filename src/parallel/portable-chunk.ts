// Posting a typed array clones its whole buffer, so rows of Arrow data are first copied out into buffers of their own.
import { type Data, type DataType, Type } from '../columns/arrow.js';
import type { Origin } from '../columns/column.js';
import { badOffsets, offsetReader } from '../columns/offsets.js';
import type { Luggage } from './luggage.js';

/** What all the slices of a column share, and can be far larger than one of them. */
export type Shared = Pick<Data, 'dictionary' | 'variadicBuffers'>;

/** Whether the shared parts go along, stay behind, or are what is being packed, and so must outlast the request. */
type Sharing = 'with' | 'without' | 'itself';

/** A plain object with those fields of an Arrow chunk that the column readers use. */
export function portableChunk(chunk: Data, origin: Origin, luggage: Luggage, sharing: Sharing): Data {
  const lasting = sharing === 'itself';
  const own = (view: Uint8Array): Uint8Array => luggage.copy(view, lasting);
  const { typeId, length, offset, stride } = chunk;
  const bits = (bitmap: Uint8Array): Uint8Array => own(bitmap.subarray(offset >>> 3, Math.ceil((offset + length) / 8)));
  let { values, children } = chunk;
  let valueOffsets: Int32Array | undefined;
  if (chunk.valueOffsets) {
    const offsetAt = offsetReader(chunk, origin);
    const [first, end] = [offsetAt(0), offsetAt(length)];
    if (first < 0 || end < first || end > (children[0] ?? values).length) throw badOffsets(origin);
    valueOffsets = luggage.room(new Int32Array(), length + 1, lasting);
    shiftOffsets(chunk, offsetAt, first, end, valueOffsets);
    values &&= own(values.subarray(first, end));
    children = children.map((child) => child.slice(first, end - first));
  } else if (values) {
    values = typeId === Type.Bool ? bits(values) : own(values.subarray(0, length * stride));
  }
  const portable = {
    ...{ type: portableType(chunk.type), typeId, length, stride, offset: offset & 7, nullCount: chunk.nullCount },
    ...{
      values,
      valueOffsets,
      nullBitmap: chunk.nullCount > 0 && chunk.nullBitmap ? bits(chunk.nullBitmap) : undefined,
    },
    children: children.map((child) => portableChunk(child, origin, luggage, lasting ? 'itself' : 'with')),
    ...(sharing !== 'without' && {
      dictionary: chunk.dictionary && {
        data: chunk.dictionary.data.map((entries) => portableChunk(entries, origin, luggage, 'itself')),
      },
      variadicBuffers: chunk.variadicBuffers?.map((buffer) => luggage.copy(buffer, true)),
    }),
  };
  return portable as unknown as Data;
}

/** An offset outside the range becomes -1, which the reader refuses. */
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

/** It is a function of its own so that the engine compiles it for integers alone. */
function shiftNarrowOffsets(source: Int32Array, first: number, end: number, offsets: Int32Array): void {
  const [base, most] = [first | 0, (end - first) >>> 0];
  for (let row = 0, rows = offsets.length; row < rows; row++) {
    const offset = (source[row] - base) | 0;
    offsets[row] = offset >>> 0 <= most ? offset : -1;
  }
}

function portableType(type: DataType): object {
  const { scale, precision } = type as { scale?: number; precision?: number };
  return { typeId: type.typeId, scale, precision, children: type.children?.map(({ name }) => ({ name })) };
}
