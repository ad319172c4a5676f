// Validates Arrow messages before Arrow JS sees them. Arrow JS trusts its input: on a damaged message it can loop
// forever, exhaust memory, or pad a column with nulls. A message that passes is handed on decompressed, with only the
// buffers of the wanted columns.
import {
  type DataType,
  type Dictionary,
  type FixedSizeList,
  type Int,
  type Schema,
  Type,
  type Union,
  UnionMode,
} from 'apache-arrow';
import { BINARY_VIEW, LARGE_LIST, UTF8_VIEW } from '../../columns/arrow-types.js';
import { allocate } from '../../errors.js';
import { roundUp } from '../../kernel/kernel.js';
import { decompressBuffer } from './codecs.js';
import { FlatTable, longAt } from './flatbuffer.js';
import { BATCH, DICTIONARY, FIELD, LONG_BYTES, PAIR_BYTES, SCHEMA } from './ids.js';
import { BATCH_MESSAGE, DICTIONARY_MESSAGE, framed, MESSAGE, type Message, SCHEMA_MESSAGE } from './messages.js';

// The field numbers within a Timestamp type and within a Union type.
const [TIME_ZONE, UNION_IDS] = [1, 1];
const LIST_TYPES: readonly number[] = [Type.List, Type.FixedSizeList, Type.Map, LARGE_LIST];
/** How deeply the types of a schema may be nested. */
const MAX_DEPTH = 64;
const MAX_ROWS = 2 ** 31 - 1;
/** Buffers with at most this many bytes between them are fetched in one read. */
const MAX_GAP_BYTES = 2 ** 16;

/** Returns the header table of a message. Throws unless the message is of one of the given types. */
export function headerOf(metadata: Uint8Array, ...types: number[]): FlatTable {
  const message = FlatTable.root(metadata);
  const header = message.table(MESSAGE.header);
  if (!header || !types.includes(message.byte(MESSAGE.type))) throw new Error('a message is of the wrong kind');
  checkKeyValues(message, MESSAGE.metadata);
  return header;
}

/** Checks that a list of key-value pairs lies within its message, and returns about how many bytes of text it holds. */
function checkKeyValues(table: FlatTable, field: number): number {
  return table.tables(field).reduce((sum, pair) => sum + 1 + pair.vector(0, 1).length + pair.vector(1, 1).length, 0);
}

/** Validates a schema message. */
export function checkSchema({ metadata }: Message): void {
  const schema = headerOf(metadata, SCHEMA_MESSAGE);
  if (schema.byte(SCHEMA.endianness) !== 0) throw new Error('it is big-endian');
  // Tables can share their children or form a cycle, so a small message can describe a huge schema. The budget limits
  // the size of the expanded schema in proportion to that of the message.
  let budget = MAX_DEPTH * metadata.length - checkKeyValues(schema, SCHEMA.metadata);
  const check = (field: FlatTable, depth: number): void => {
    budget -= MAX_DEPTH + field.vector(FIELD.name, 1).length + checkKeyValues(field, FIELD.metadata);
    if (budget < 0 || depth > MAX_DEPTH) throw new Error('its schema is endless');
    // `vector` is called only for its bounds check.
    if (field.byte(FIELD.typeId) === Type.Timestamp) field.table(FIELD.type)?.vector(TIME_ZONE, 1);
    if (field.byte(FIELD.typeId) === Type.Union)
      field.table(FIELD.type)?.vector(UNION_IDS, Int32Array.BYTES_PER_ELEMENT);
    const children = field.tables(FIELD.children);
    if (LIST_TYPES.includes(field.byte(FIELD.typeId)) && children.length !== 1)
      throw new Error('a list has no one type of item');
    for (const child of children) check(child, depth + 1);
  };
  for (const field of schema.tables(SCHEMA.fields)) check(field, 0);
}

/** The location of one buffer of a record batch. */
export interface BufferRegion {
  /** The index in the schema of the top-level column that the buffer belongs to. */
  readonly column: number;
  /** The null count of the column, or of the nested child, that owns the buffer. */
  readonly nulls: number;
  /** The position of the buffer's descriptor in the message's metadata. */
  readonly at: number;
  /** The offset of the buffer in the message's body. */
  readonly start: number;
  /** The stored length in bytes, before any decompression. */
  readonly length: number;
  /** The minimum length once decompressed. Undefined if the buffer's column is not wanted. */
  readonly minBytes: number | undefined;
}

/** A record batch's row count, its codec if it is compressed, and the buffers of the wanted columns. */
export interface BatchLayout {
  readonly rows: number;
  readonly codec: number | undefined;
  readonly regions: readonly BufferRegion[];
}

/** Returns a flag for each column that the file declares, which is true if `wanted` has a column of that name. */
export function wantedColumnFlags(declared: Schema, wanted: Pick<Schema, 'fields'>): boolean[] {
  const names = new Set(wanted.fields.map(({ name }) => name));
  return declared.fields.map(({ name }) => names.has(name));
}

/** Validates the metadata of a record batch and returns its layout, without reading its body. */
export function batchLayoutOf({ metadata }: Message, schema: Schema, isWanted: readonly boolean[]): BatchLayout {
  const batch = headerOf(metadata, BATCH_MESSAGE);
  const types = schema.fields.map(({ type }) => type);
  const regions = regionsOf(batch, types, isWanted).filter(({ minBytes }) => minBytes !== undefined);
  const rows = batch.long(BATCH.length);
  if (rows < 0 || rows > MAX_ROWS) throw new Error('a batch has a wrong length');
  return { rows, codec: batch.table(BATCH.compression)?.byte(0), regions };
}

/**
 * Validates a record batch or a dictionary batch, and rebuilds it uncompressed, with empty buffers for the columns that
 * are not wanted. Returns the framed metadata, followed by the body unless that is empty.
 */
export async function checkedBatch(
  message: Message,
  schema: Schema,
  isWanted: readonly boolean[],
): Promise<Uint8Array[]> {
  const metadata = message.metadata.slice();
  const root = FlatTable.root(metadata);
  const header = headerOf(metadata, BATCH_MESSAGE, DICTIONARY_MESSAGE);
  const isDictionary = root.byte(MESSAGE.type) === DICTIONARY_MESSAGE;
  const batch = isDictionary ? header.table(DICTIONARY.data) : header;
  const types = isDictionary
    ? [schema.dictionaries.get(header.long(DICTIONARY.id))]
    : schema.fields.map(({ type }) => type);
  if (!batch || types.includes(undefined)) throw new Error('a dictionary belongs to no column');
  const regions = regionsOf(batch, types as DataType[], isDictionary ? [true] : isWanted);
  const codec = batch.table(BATCH.compression)?.byte(0);
  const stored = await readRegions(message, regions);
  const buffers = codec === undefined ? stored : stored.map((buffer) => decompressBuffer(buffer, codec));
  const size = buffers.reduce((sum, { length }) => sum + roundUp(length, LONG_BYTES), 0);
  const body = allocate('a batch', () => new Uint8Array(size));
  let end = 0;
  for (const [index, { at, minBytes = 0 }] of regions.entries()) {
    if (buffers[index].length < minBytes) throw new Error('a buffer is shorter than its column');
    body.set(buffers[index], end);
    root.view.setBigInt64(at, BigInt(end), true);
    root.view.setBigInt64(at + LONG_BYTES, BigInt(buffers[index].length), true);
    end += roundUp(buffers[index].length, LONG_BYTES);
  }
  batch.remove(BATCH.compression);
  const lengthAt = root.positionOf(MESSAGE.bodyLength);
  if (lengthAt) root.view.setBigInt64(lengthAt, BigInt(size), true);
  else if (size > 0) throw new Error('a message has no length');
  return size > 0 ? [framed(metadata), body] : [framed(metadata)];
}

/** Walks the column types alongside the batch's nodes and buffers, and lists every buffer. Throws if they disagree. */
function regionsOf(batch: FlatTable, types: readonly DataType[], isWanted: readonly boolean[]): BufferRegion[] {
  const { view } = batch;
  const [nodes, buffers, counts] = [
    batch.elementPositions(BATCH.nodes, PAIR_BYTES),
    batch.elementPositions(BATCH.buffers, PAIR_BYTES),
    batch.elementPositions(BATCH.variadicCounts, LONG_BYTES),
  ].map((places) => places.reverse());
  const next = (places: number[]): number => {
    if (places.length === 0) throw new Error('a batch does not fit the schema');
    return places.pop() as number;
  };
  const regions: BufferRegion[] = [];
  const visit = (type: DataType, column: number, isValidLength: (length: number) => boolean): void => {
    const node = next(nodes);
    const [length, nulls] = [longAt(view, node), longAt(view, node + LONG_BYTES)];
    if (length < 0 || length > MAX_ROWS || nulls < 0 || nulls > length || !isValidLength(length))
      throw new Error('a column has a wrong length');
    const add = (minBytes: number): void => {
      const at = next(buffers);
      regions.push({
        column,
        nulls,
        at,
        start: longAt(view, at),
        length: longAt(view, at + LONG_BYTES),
        minBytes: isWanted[column] ? minBytes : undefined,
      });
    };
    for (const minBytes of minBufferSizes(storedType(type), length, nulls)) add(minBytes);
    if (isView(type)) for (let count = longAt(view, next(counts)); count > 0; count--) add(0);
    const size = type.typeId === Type.Struct ? 1 : ((type as FixedSizeList).listSize ?? 0);
    if (type.typeId !== Type.Dictionary)
      for (const child of type.children ?? []) visit(child.type, column, (childLength) => childLength >= length * size);
  };
  for (const [index, type] of types.entries()) visit(type, index, (length) => length === batch.long(BATCH.length));
  if (nodes.length + buffers.length > 0) throw new Error('a batch does not fit the schema');
  return regions;
}

/**
 * Returns the type of the values in a column's own buffers. For a dictionary column that is the type of its codes,
 * whereas Arrow's `ArrayType` describes its entries.
 */
export const storedType = (type: DataType): DataType =>
  type.typeId === Type.Dictionary ? (type as Dictionary).indices : type;

const isView = ({ typeId }: DataType): boolean => typeId === UTF8_VIEW || typeId === BINARY_VIEW;

/** Returns the minimum size in bytes of each of a column's own buffers, in Arrow's order. */
function minBufferSizes(type: DataType, length: number, nulls: number): number[] {
  const validity = nulls > 0 ? length / 8 : 0;
  const offsets = (bytes: number): number => (length === 0 ? 0 : (length + 1) * bytes);
  switch (type.typeId as number) {
    case Type.Null:
      return [];
    case Type.Struct:
    case Type.FixedSizeList:
      return [validity];
    case Type.Union:
      return (type as Union).mode === UnionMode.Dense ? [length, 4 * length] : [length];
    case Type.Utf8:
    case Type.Binary:
      return [validity, offsets(4), 0];
    case Type.LargeUtf8:
    case Type.LargeBinary:
      return [validity, offsets(8), 0];
    case Type.List:
    case Type.Map:
      return [validity, offsets(4)];
    case LARGE_LIST:
      return [validity, offsets(8)];
    case Type.Bool:
      return [validity, length / 8];
    case Type.Dictionary:
      return minBufferSizes((type as Dictionary).indices, length, nulls);
    default:
      return [
        validity,
        length * (isView(type) ? PAIR_BYTES : ((type as Int).bitWidth ?? 8 * type.ArrayType.BYTES_PER_ELEMENT) / 8),
      ];
  }
}

/** Reads the wanted buffers, joining nearby ones into one read. The other buffers come back empty. */
async function readRegions(message: Message, regions: readonly BufferRegion[]): Promise<Uint8Array[]> {
  const buffers: Uint8Array[] = regions.map(() => new Uint8Array());
  const wanted = [...regions.entries()].filter(([, { minBytes, length }]) => minBytes !== undefined && length !== 0);
  for (let first = 0, next = 0; first < wanted.length; first = next) {
    const { start } = wanted[first][1];
    let end = start;
    for (
      ;
      next < wanted.length && wanted[next][1].start >= end && wanted[next][1].start <= end + MAX_GAP_BYTES;
      next++
    ) {
      if (wanted[next][1].length < 0) throw new Error('a buffer has a negative length');
      end = wanted[next][1].start + wanted[next][1].length;
    }
    const run = await message.read(start, end - start);
    for (const [index, region] of wanted.slice(first, next))
      buffers[index] = run.subarray(region.start - start, region.start - start + region.length);
  }
  return buffers;
}
