// Joins the vectors of one column of a DuckDB result into one Arrow vector. They are copied, since DuckDB frees a chunk's
// memory. A vector's only public method gives one cell, which is slow, so its stored bytes are read where they are found.

import * as arrow from 'apache-arrow/type';
import type { PlainColumn } from '../array-chunk.js';
import { makeData, Type, Vector } from '../arrow.js';
import { nullsOf } from '../arrow-output.js';
import { packText } from '../packed-text.js';
import { bitAt } from '../validity.js';
import { type DuckValue, plainCell } from './values.js';

export interface DuckType {
  readonly typeId: number;
  readonly width: number;
  readonly scale: number;
  /** The entries of an enum. */
  readonly values: readonly string[];
}

export interface DuckVector {
  readonly itemCount: number;
  getItem(row: number): unknown;
  /** Not public: the stored numbers or codes. */
  readonly items?: unknown;
  /** Not public: the stored strings. */
  readonly dataView?: unknown;
  /** Not public: a bit for each row as in Arrow, or null if no row is null. */
  readonly validity?: { readonly data?: unknown; readonly offset?: unknown };
}

/** DuckDB's ids of the types that are not in the table below. */
const VARCHAR = 17;
const DECIMAL = 19;
const ENUM = 23;

/** The Arrow type that stores the same numbers, by DuckDB's id of a type. */
const ARROW_TYPES: Readonly<Record<number, () => arrow.DataType>> = {
  2: () => new arrow.Int8(),
  3: () => new arrow.Int16(),
  4: () => new arrow.Int32(),
  5: () => new arrow.Int64(),
  6: () => new arrow.Uint8(),
  7: () => new arrow.Uint16(),
  8: () => new arrow.Uint32(),
  9: () => new arrow.Uint64(),
  10: () => new arrow.Float32(),
  11: () => new arrow.Float64(),
  12: () => new arrow.TimestampMicrosecond(),
  13: () => new arrow.DateDay(),
  20: () => new arrow.TimestampSecond(),
  21: () => new arrow.TimestampMillisecond(),
  22: () => new arrow.TimestampNanosecond(),
  31: () => new arrow.TimestampMicrosecond('UTC'),
  42: () => new arrow.TimestampNanosecond('UTC'),
};

/** A stored string is its length, and then its text if that is short, or else a pointer. */
const STRING = { bytes: 16, text: 4, maxInline: 12 } as const;
const MAX_TEXT_BYTES = 2 ** 31 - 1;

/** Returns the `length` rows of a column as an Arrow vector, or as plain values if it is of a less common type. */
export function columnOf(vectors: readonly DuckVector[], duckType: DuckType, length: number): PlainColumn {
  const missing = missingRows(vectors, length);
  const props = arrowProps(vectors, duckType, missing);
  if (!props) {
    const cells = new Array<unknown>(length).fill(null);
    eachValue(vectors, missing, (vector, row, at) => {
      cells[at] = plainCell(vector.getItem(row));
    });
    return cells;
  }
  const nulls = missing.includes(1) && nullsOf(length, (row) => missing[row] === 1);
  return new Vector([makeData({ ...props, length, ...nulls })]);
}

/** The type and the buffers of a column, for `makeData`. It marks infinite dates in `missing`. */
function arrowProps(
  vectors: readonly DuckVector[],
  { typeId, width, scale, values }: DuckType,
  missing: Uint8Array,
): ({ type: arrow.DataType } & Record<string, unknown>) | undefined {
  const { length } = missing;
  if (typeId === VARCHAR) return joinStrings(vectors, missing);
  if (typeId === DECIMAL) {
    const data = new BigInt64Array(2 * length);
    eachValue(vectors, missing, (vector, row, at) => {
      const { value } = vector.getItem(row) as Required<DuckValue>;
      data[2 * at] = value;
      data[2 * at + 1] = value >> 64n;
    });
    return { type: new arrow.Decimal(scale, width, 128), data };
  }
  if (typeId === ENUM) {
    const codes = new Map(values.map((entry, code) => [entry, code]));
    const data = joinStored(vectors, missing, new Int32Array(length), (entry) => codes.get(entry as string));
    const { offsets, bytes } = packText(values);
    const entries = makeData({
      type: new arrow.Utf8(),
      length: values.length,
      valueOffsets: offsets,
      data: bytes,
    });
    return {
      type: new arrow.Dictionary(entries.type, new arrow.Int32()),
      data,
      dictionary: new Vector([entries]),
    };
  }
  const type = ARROW_TYPES[typeId]?.();
  if (!type) return undefined;
  const data = joinStored(vectors, missing, new type.ArrayType(length), (cell) => {
    const { days, micros, millis, seconds, nanos } = cell as DuckValue;
    return days ?? micros ?? millis ?? seconds ?? nanos ?? cell;
  });
  if (type.typeId === Type.Date) markEqual(data, [2 ** 31 - 1, 1 - 2 ** 31], missing);
  if (type.typeId === Type.Timestamp) markEqual(data, [2n ** 63n - 1n, 1n - 2n ** 63n], missing);
  return { type, data };
}

/** Returns a 1 for each row that is null. */
function missingRows(vectors: readonly DuckVector[], length: number): Uint8Array {
  const missing = new Uint8Array(length);
  let first = 0;
  for (const vector of vectors) {
    const { itemCount, validity } = vector;
    const stored = validity?.offset === 0 ? validity.data : undefined;
    const bits = ArrayBuffer.isView(stored) && new Uint8Array(stored.buffer, stored.byteOffset, stored.byteLength);
    if (bits) for (let row = 0; row < itemCount; row++) missing[first + row] = 1 - bitAt(bits, row);
    else if (stored !== null)
      for (let row = 0; row < itemCount; row++) missing[first + row] = Number(vector.getItem(row) === null);
    first += itemCount;
  }
  return missing;
}

/** Visits each row that is not missing, with its number in its vector and in the whole column. */
function eachValue(
  vectors: readonly DuckVector[],
  missing: Uint8Array,
  visit: (vector: DuckVector, row: number, at: number) => void,
  first = 0,
): void {
  let at = first;
  for (const vector of vectors)
    for (let row = 0, rows = vector.itemCount; row < rows; row++, at++) if (missing[at] === 0) visit(vector, row, at);
}

/** Fills `data` with the stored numbers. Where those are not found, `storedOf` gets them back from the cells. */
function joinStored(
  vectors: readonly DuckVector[],
  missing: Uint8Array,
  data: Int32Array,
  storedOf: (cell: unknown) => unknown,
): Int32Array {
  const copyCell = (vector: DuckVector, row: number, at: number): void => {
    data[at] = storedOf(vector.getItem(row)) as number;
  };
  let first = 0;
  for (const vector of vectors) {
    const items = vector.items as Int32Array;
    if (ArrayBuffer.isView(items) && items.length === vector.itemCount) data.set(items, first);
    else eachValue([vector], missing, copyCell, first);
    first += vector.itemCount;
  }
  return data;
}

/** Marks the rows that hold any of these values, which is how DuckDB stores the infinities of dates. */
function markEqual(data: Int32Array, values: readonly (number | bigint)[], missing: Uint8Array): void {
  for (const value of values as readonly number[])
    for (let row = data.indexOf(value); row >= 0; row = data.indexOf(value, row + 1)) missing[row] = 1;
}

/** Joins strings as UTF-8. It gives undefined for more text than Arrow's offsets can count. */
function joinStrings(vectors: readonly DuckVector[], missing: Uint8Array): ReturnType<typeof arrowProps> {
  const encoder = new TextEncoder();
  const valueOffsets = new Int32Array(missing.length + 1);
  let data = new Uint8Array();
  let [end, at] = [0, 0];
  for (const vector of vectors) {
    const { dataView: view, itemCount } = vector;
    const stored = view instanceof DataView && view.byteLength === itemCount * STRING.bytes ? view : undefined;
    for (let row = 0; row < itemCount; row++, valueOffsets[++at] = end) {
      if (missing[at] === 1) continue;
      const size = stored?.getUint32(row * STRING.bytes, true) ?? Number.POSITIVE_INFINITY;
      const text = size > STRING.maxInline ? (vector.getItem(row) as string) : undefined;
      // One unit of UTF-16 takes at most three bytes.
      const needed = end + (text === undefined ? size : 3 * text.length);
      if (needed > MAX_TEXT_BYTES) return undefined;
      if (needed > data.length) {
        const larger = new Uint8Array(Math.min(2 * needed + missing.length, MAX_TEXT_BYTES));
        larger.set(data);
        data = larger;
      }
      if (text !== undefined) end += encoder.encodeInto(text, data.subarray(end)).written;
      else
        for (let from = row * STRING.bytes + STRING.text; end < needed; )
          data[end++] = (stored as DataView).getUint8(from++);
    }
  }
  return { type: new arrow.Utf8(), valueOffsets, data: data.subarray(0, end) };
}
