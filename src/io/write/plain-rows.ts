// Converts a range of an Arrow chunk to "plain" rows, the form that every writer accepts. Their buffers hold only those
// rows, and they use no dictionaries or views, whose shared buffers would be written again with each range.
import { Binary, Data, type DataType, type Dictionary, type Field, Type, Utf8 } from 'apache-arrow';
import { nullsOf } from '../../columns/arrow-output.js';
import { BINARY_VIEW, UTF8_VIEW } from '../../columns/arrow-types.js';
import type { Origin } from '../../columns/column.js';
import { DictionaryIndices } from '../../columns/dictionary-indices.js';
import { badOffsetsError, offsetReader } from '../../columns/offsets.js';
import { takeRows } from '../../columns/take.js';
import { Validity } from '../../columns/validity.js';
import { quote, RFormulaError } from '../../errors.js';
import { withChildren } from '../arrow/nested-types.js';
import { bytesIn, joinBytes } from '../bytes.js';

const OFFSET_BYTES = 4;
const isView = ({ typeId }: DataType): boolean => typeId === UTF8_VIEW || typeId === BINARY_VIEW;

/** Returns the type that `plainRows` gives to a column of this type. It is the same object if nothing changes. */
export function plainType(type: DataType): DataType {
  if (type.typeId === Type.Dictionary) return plainType((type as Dictionary).dictionary);
  if (isView(type)) return type.typeId === UTF8_VIEW ? new Utf8() : new Binary();
  if (type.typeId === Type.Union) return type;
  return withChildren(type, (child) => plainType(child.type));
}

/** Estimates the size in bytes of the rows from `from` up to `to`, once they are plain. */
export function bytesOfRows(chunk: Data, from: number, to: number): number {
  const { typeId, valueOffsets, values, stride, children, dictionary } = chunk;
  const rows = to - from;
  if (rows <= 0) return 0;
  const inChildren = (start: number, end: number): number =>
    children.reduce((sum, child) => sum + bytesOfRows(child, start, end), 0);
  if (dictionary) {
    const entryBytes = dictionary.data.reduce((sum, entries) => sum + bytesOfRows(entries, 0, entries.length), 0);
    return (rows * entryBytes) / Math.max(1, dictionary.length);
  }
  if (typeId === Type.Union || isView(chunk.type)) return (rows * chunk.byteLength) / chunk.length;
  if (valueOffsets) {
    const [start, end] = [Number(valueOffsets[from]), Number(valueOffsets[to])];
    return rows * OFFSET_BYTES + (children.length > 0 ? inChildren(start, end) : end - start);
  }
  return children.length > 0
    ? inChildren(from * stride, to * stride)
    : rows * stride * (values?.BYTES_PER_ELEMENT ?? 1);
}

/**
 * Returns the rows from `from` up to `to` as a plain chunk. `type` must be the `plainType` of the chunk's type, but for
 * the width of its offsets. Values are shared and not copied, where possible.
 */
export function plainRows(chunk: Data, type: DataType, from: number, to: number, origin: Origin): Data {
  const { typeId, stride } = chunk;
  const length = to - from;
  if (typeId === Type.Dictionary) return expandDictionary(chunk, type, from, to, origin);
  if (isView(chunk.type)) return expandViews(chunk, type, from, to, origin);
  if (typeId === Type.Null || typeId === Type.Bool || typeId === Type.Union) {
    return takeRows(
      chunk,
      Uint32Array.from({ length }, (_, row) => from + row),
      origin,
    );
  }
  let [start, end] = [from * stride, to * stride];
  let { valueOffsets } = chunk;
  if (valueOffsets) {
    const offsetAt = offsetReader(chunk, origin);
    [start, end] = length > 0 ? [offsetAt(from), offsetAt(to)] : [0, 0];
    const offsets = new Int32Array(length + 1);
    for (let row = 1; row <= length; row++) {
      offsets[row] = offsetAt(from + row) - start;
      if (offsets[row] < offsets[row - 1]) throw badOffsetsError(origin);
    }
    valueOffsets = type.OffsetArrayType === BigInt64Array ? BigInt64Array.from(offsets, BigInt) : offsets;
  }
  const holders = chunk.children.length > 0 ? chunk.children : chunk.values ? [chunk.values] : [];
  if (start < 0 || holders.some((holder) => holder.length < end)) throw badOffsetsError(origin);
  const children = chunk.children.map((child, at) => plainRows(child, type.children[at].type, start, end, origin));
  const validity = new Validity(chunk, origin);
  const isNull = chunk.nullCount > 0 ? (row: number): boolean => validity.isNull(from + row) : undefined;
  return chunkOf(type, length, { valueOffsets, values: chunk.values?.subarray(start, end), children }, isNull);
}

/** Builds a chunk from buffers, with a new validity bitmap. `isNull` is undefined if there are no nulls. */
function chunkOf(
  type: DataType,
  length: number,
  { valueOffsets, values, children }: Pick<Data, 'valueOffsets' | 'values' | 'children'>,
  isNull: ((row: number) => boolean) | undefined,
): Data {
  const { nullCount, nullBitmap = new Uint8Array() } = isNull ? nullsOf(length, isNull) : { nullCount: 0 };
  const buffers = [valueOffsets, values, nullBitmap, undefined] as Data['buffers'];
  return new Data(type, 0, length, nullCount, buffers, children);
}

/** Expands a range of a dictionary column, replacing each code with its entry. */
function expandDictionary(chunk: Data, type: DataType, from: number, to: number, origin: Origin): Data {
  const length = to - from;
  const indices = new DictionaryIndices(chunk, origin);
  const codes = new Int32Array(length);
  indices.read(from, length, codes, 0);
  const entries = joinedEntries(chunk, type, origin);
  // A null row takes the first entry as a placeholder. In an empty dictionary that reads past the end, and gives zeros.
  const rows = Uint32Array.from(codes, (code) => Math.max(0, code));
  const taken = takeRows(entries, rows, origin);
  if (type.typeId === Type.Null) return taken;
  const validity = new Validity(taken, origin);
  return chunkOf(type, length, taken, (row) => codes[row] < 0 || validity.isNull(row));
}

/** Caches the result of `joinedEntries` for each dictionary. */
const joinedEntriesCache = new WeakMap<object, Data>();

/** Returns a dictionary's entries as one plain chunk. A stream that extends its dictionary delivers them in several. */
function joinedEntries(chunk: Data, type: DataType, origin: Origin): Data {
  const cached = chunk.dictionary && joinedEntriesCache.get(chunk.dictionary);
  if (cached) return cached;
  const parts = (chunk.dictionary?.data ?? []).map((part) => plainRows(part, type, 0, part.length, origin));
  const entries = parts.length === 1 ? parts[0] : concatenated(parts, type, origin);
  if (chunk.dictionary) joinedEntriesCache.set(chunk.dictionary, entries);
  return entries;
}

/** Concatenates plain chunks. Throws for nested, boolean and null types. */
function concatenated(parts: readonly Data[], type: DataType, origin: Origin): Data {
  if (type.children?.length || type.typeId === Type.Bool || type.typeId === Type.Null) {
    const message = `Column ${quote(origin.column)} has a dictionary of ${type} in several parts, which cannot be written. Decode it first.`;
    throw new RFormulaError('UNSUPPORTED', message, { column: origin.column });
  }
  const [offsets, nulls] = [[0], [] as boolean[]];
  for (const part of parts) {
    const [validity, before] = [new Validity(part, origin), offsets[offsets.length - 1]];
    for (let row = 0; row < part.length; row++) {
      nulls.push(validity.isNull(row));
      if (part.valueOffsets) offsets.push(before + Number(part.valueOffsets[row + 1]));
    }
  }
  const values = new type.ArrayType(new Uint8Array(joinBytes(parts.map((part) => bytesIn(part.values)))).buffer);
  const isLarge = type.OffsetArrayType === BigInt64Array;
  const valueOffsets =
    parts[0]?.valueOffsets && (isLarge ? BigInt64Array.from(offsets, BigInt) : Int32Array.from(offsets));
  return chunkOf(type, nulls.length, { valueOffsets, values, children: [] }, (row) => nulls[row]);
}

/** Returns a whole chunk as plain rows of the field's type. A chunk that is plain already is returned as it is. */
export function toPlain(chunk: Data, { name, type }: Field): Data {
  if (plainType(chunk.type) === chunk.type) return chunk;
  return plainRows(chunk, type, 0, chunk.length, { column: name, firstRow: 0 });
}

/** Copies a range of a column of views into a column with offsets. */
function expandViews(chunk: Data, type: DataType, from: number, to: number, origin: Origin): Data {
  const validity = new Validity(chunk, origin);
  const isNull = (row: number): boolean => validity.isNull(from + row);
  const cells = Array.from({ length: to - from }, (_, row) =>
    isNull(row) ? new Uint8Array() : viewedBytes(chunk, from + row, origin),
  );
  const valueOffsets = new Int32Array(cells.length + 1);
  for (const [row, { length }] of cells.entries()) valueOffsets[row + 1] = valueOffsets[row] + length;
  return chunkOf(type, cells.length, { valueOffsets, values: joinBytes(cells), children: [] }, isNull);
}

/**
 * Returns the bytes of one view. It is four words: the length, and then either the bytes if they fit, or else their
 * first four, the index of the buffer that holds them all, and their offset there.
 */
function viewedBytes({ values, variadicBuffers }: Data, row: number, origin: Origin): Uint8Array {
  const [VIEW_BYTES, INLINE, BUFFER, OFFSET] = [16, 4, 8, 12];
  const view = bytesIn(values).subarray(row * VIEW_BYTES, (row + 1) * VIEW_BYTES);
  const word = (at: number): number => view[at] | (view[at + 1] << 8) | (view[at + 2] << 16) | (view[at + 3] << 24);
  const length = word(0);
  const [buffer, start] =
    length <= VIEW_BYTES - INLINE ? [view, INLINE] : [variadicBuffers[word(BUFFER)], word(OFFSET)];
  if (!(length >= 0 && start >= 0 && start + length <= buffer?.length)) throw badOffsetsError(origin);
  return buffer.subarray(start, start + length);
}
