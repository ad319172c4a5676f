// Gives a column of one file the type that it has in the whole table. common-type.ts says which casts there are.
import {
  Data,
  type DataType,
  type Dictionary,
  type Field,
  type Int,
  makeData,
  type Timestamp,
  TimestampSecond,
  Type,
  Utf8,
  Vector,
} from 'apache-arrow';
import { nullsOf } from '../columns/arrow-output.js';
import type { Origin } from '../columns/column.js';
import { DictionaryIndices } from '../columns/dictionary-indices.js';
import { arrowNumberChunk } from '../columns/number-chunks.js';
import { packText } from '../columns/packed-text.js';
import { takeRows } from '../columns/take.js';
import { arrowTextChunk } from '../columns/text-chunks.js';
import { isBigIntArray } from '../columns/to-double.js';
import { Validity } from '../columns/validity.js';
import { quote, RFormulaError } from '../errors.js';
import { isSameType } from './common-type.js';
import { expandDictionary, isCoded } from './parts/column-data.js';

/** Makes a column of any type in which every value is missing. */
export function nullColumn(type: DataType, length: number): Data {
  if (type.typeId === Type.Null) return makeData({ type, length });
  // An empty column shows which buffers the type has.
  const { valueOffsets, values, stride } = makeData({ type });
  const zeros = <T extends Int32Array>(like: T | undefined, count: number): T | undefined =>
    like && new (like.constructor as new (length: number) => T)(count);
  const childLength = valueOffsets ? 0 : length * stride;
  const children = (type.typeId === Type.Dictionary ? [] : (type.children ?? [])).map((child) =>
    nullColumn(child.type, childLength),
  );
  const buffers = [zeros(valueOffsets, length + 1), zeros(values, childLength), new Uint8Array(Math.ceil(length / 8))];
  const entries = (type as Dictionary).dictionary && new Vector([nullColumn((type as Dictionary).dictionary, 0)]);
  return new Data(type, 0, length, length, buffers as unknown as Data['buffers'], children, entries);
}

/** Converts a column of `file` to the field's type. It throws rather than change a value. */
export function castColumn(data: Data, field: Field, file: string): Data {
  const { name, type } = field;
  const { length } = data;
  const origin = { column: name, firstRow: 0 };
  // Whoever reads parts takes dictionary codes in place of plain text.
  if (isSameType(data.type, type) || (isCoded(data) && type.typeId === Type.Utf8)) return data;
  if (data.typeId === Type.Null || data.nullCount === length) return nullColumn(type, length);
  if (type.typeId === Type.Utf8) return toUtf8(data, origin);
  if (type.typeId === Type.Dictionary) return withUtf8Entries(data, type as Dictionary, origin);
  if (type.typeId === Type.Decimal) return data.clone(type);
  const validity = new Validity(data, origin);
  const base = { type, length, ...nullsOf(length, (row) => validity.isNull(row)) };
  const refuse = (row: number): never => {
    const message = `Column ${quote(name)} has the type ${type} in another file, which cannot hold the value ${data.values[row]} of ${file}. Give the files one type.`;
    throw new RFormulaError('COLUMN_TYPE', message, { column: name });
  };
  if (type.typeId === Type.Timestamp && data.typeId === Type.Date) {
    const seconds = new Float64Array(length);
    arrowNumberChunk(data, origin).readNumbers(0, length, seconds, 0);
    const values = BigInt64Array.from(seconds, (value) => BigInt(Math.floor(value) || 0));
    return castColumn(makeData({ ...base, type: new TimestampSecond(), data: values }), field, file);
  }
  if (type.typeId === Type.Timestamp || (type.typeId === Type.Int && isBigIntArray(data.values))) {
    const factor =
      1000n ** BigInt(type.typeId === Type.Int ? 0 : (type as Timestamp).unit - (data.type as Timestamp).unit);
    const values = new BigInt64Array(length);
    for (let row = 0; row < length; row++) {
      values[row] = data.values[row] * factor;
      if (values[row] !== data.values[row] * factor && !validity.isNull(row)) refuse(row);
    }
    return makeData({ ...base, data: values });
  }
  const numbers = new Float64Array(length);
  arrowNumberChunk(data, origin).readNumbers(0, length, numbers, 0);
  if (type.typeId === Type.Int) {
    const wide = (): BigInt64Array => BigInt64Array.from(numbers, (value) => BigInt(value || 0));
    return makeData({ ...base, data: (type as Int).bitWidth === 32 ? new Int32Array(numbers) : wide() });
  }
  if (data.typeId === Type.Int) {
    for (let row = 0; row < length; row++)
      if (Math.abs(numbers[row]) > Number.MAX_SAFE_INTEGER && BigInt(numbers[row]) !== data.values[row]) refuse(row);
  }
  return makeData({ ...base, data: numbers });
}

/** Converts any form of text to plain strings. */
function toUtf8(data: Data, origin: Origin): Data {
  if (data.typeId === Type.Utf8) return data;
  const { length } = data;
  const type = new Utf8();
  if (data.typeId === Type.LargeUtf8) {
    const { valueOffsets, values, nullCount, nullBitmap } = data.offset === 0 ? data : copyOf(data, origin);
    const offsets = Int32Array.from(valueOffsets.subarray(0, length + 1), Number);
    return makeData({ type, length, nullCount, nullBitmap, valueOffsets: offsets, data: values });
  }
  if (data.typeId === Type.Dictionary && (data.type as Dictionary).dictionary.typeId === Type.Utf8)
    return expandDictionary(data.offset === 0 ? data : copyOf(data, origin), origin.column);
  const chunk = arrowTextChunk(data, origin);
  const texts = Array.from({ length }, (_, row) => chunk.valueAt(row) as string | null);
  const { offsets, bytes } = packText(texts.map((text) => text ?? ''));
  return makeData({
    type,
    length,
    valueOffsets: offsets,
    data: bytes,
    ...nullsOf(length, (row) => texts[row] === null),
  });
}

/** Copies a slice, so that its validity bitmap starts at its first row. */
function copyOf(data: Data, origin: Origin): Data {
  const rows = new Uint32Array(data.length).map((_, row) => row);
  return takeRows(data, rows, origin);
}

/** Converts a dictionary of text to one with 32-bit indices and plain strings, which keep their order. */
function withUtf8Entries(data: Data, type: Dictionary, origin: Origin): Data {
  const { length } = data;
  const indices = new DictionaryIndices(data, origin);
  const codes = new Int32Array(length);
  indices.read(0, length, codes, 0);
  const nulls = nullsOf(length, (row) => codes[row] < 0);
  const dictionary = new Vector(indices.chunks.map((entries) => toUtf8(entries, origin)));
  return makeData({ type, length, data: codes.map((code) => Math.max(0, code)), dictionary, ...nulls });
}
