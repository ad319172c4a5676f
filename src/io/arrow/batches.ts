// Arrow JS trusts a message: on a damaged one it can loop, exhaust memory, or pad a column with nulls. So each is
// checked first, and is passed on decompressed and with only the buffers that are wanted.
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
import { BATCH_MESSAGE, DICTIONARY_MESSAGE, framed, MESSAGE, type Message, SCHEMA_MESSAGE } from './messages.js';

// The field numbers of Arrow's Schema.fbs and Message.fbs.
const SCHEMA = { endianness: 0, fields: 1, metadata: 2 } as const;
const FIELD = { name: 0, typeId: 2, type: 3, children: 5, metadata: 6 } as const;
const DICTIONARY = { id: 0, data: 1 } as const;
const BATCH = { length: 0, nodes: 1, buffers: 2, compression: 3, variadicCounts: 4 } as const;
const [TIME_ZONE, UNION_IDS] = [1, 1];
/** A node is a length and a count of nulls, and a buffer an offset and a length. */
const [LONG_BYTES, PAIR_BYTES] = [8, 16];
const LISTS: readonly number[] = [Type.List, Type.FixedSizeList, Type.Map, LARGE_LIST];
const DEEPEST = 64;
const MOST_ROWS = 2 ** 31 - 1;
/** Buffers this close together are read in one go. */
const NEAR_BYTES = 2 ** 16;

function headerOf(metadata: Uint8Array, ...types: number[]): FlatTable {
  const message = FlatTable.root(metadata);
  const header = message.table(MESSAGE.header);
  if (!header || !types.includes(message.byte(MESSAGE.type))) throw new Error('a message is of the wrong kind');
  checkPairs(message, MESSAGE.metadata);
  return header;
}

/** Returns the bytes of their text. */
function checkPairs(table: FlatTable, field: number): number {
  return table.tables(field).reduce((sum, pair) => sum + 1 + pair.vector(0, 1).length + pair.vector(1, 1).length, 0);
}

export function checkedSchema({ metadata }: Message): Uint8Array {
  const schema = headerOf(metadata, SCHEMA_MESSAGE);
  if (schema.byte(SCHEMA.endianness) !== 0) throw new Error('it is big-endian');
  // Tables can point at one another, and so stand for far more than the message holds.
  let budget = DEEPEST * metadata.length - checkPairs(schema, SCHEMA.metadata);
  const check = (field: FlatTable, depth: number): void => {
    budget -= DEEPEST + field.vector(FIELD.name, 1).length + checkPairs(field, FIELD.metadata);
    if (budget < 0 || depth > DEEPEST) throw new Error('its schema is endless');
    if (field.byte(FIELD.typeId) === Type.Timestamp) field.table(FIELD.type)?.vector(TIME_ZONE, 1);
    if (field.byte(FIELD.typeId) === Type.Union)
      field.table(FIELD.type)?.vector(UNION_IDS, Int32Array.BYTES_PER_ELEMENT);
    const children = field.tables(FIELD.children);
    if (LISTS.includes(field.byte(FIELD.typeId)) && children.length !== 1)
      throw new Error('a list has no one type of item');
    for (const child of children) check(child, depth + 1);
  };
  for (const field of schema.tables(SCHEMA.fields)) check(field, 0);
  return framed(metadata);
}

/** One buffer of a batch. */
export interface Region {
  /** Which of the schema's columns it belongs to, and the nulls of that column or of its child that owns the buffer. */
  readonly column: number;
  readonly nulls: number;
  /** Where the metadata describes it. */
  readonly at: number;
  readonly start: number;
  readonly length: number;
  /** Once decompressed, it must have this many bytes. Undefined if it is not wanted. */
  readonly needed: number | undefined;
}

/** A record batch's rows, its codec if it is compressed, and the buffers of the columns that are wanted. */
export interface BatchLayout {
  readonly rows: number;
  readonly codec: number | undefined;
  readonly regions: readonly Region[];
}

/** For each of a file's columns, whether it is among the wanted. */
export function wantedIn(declared: Schema, wanted: Pick<Schema, 'fields'>): boolean[] {
  const names = new Set(wanted.fields.map(({ name }) => name));
  return declared.fields.map(({ name }) => names.has(name));
}

export function layoutOf({ metadata }: Message, schema: Schema, isWanted: readonly boolean[]): BatchLayout {
  const batch = headerOf(metadata, BATCH_MESSAGE);
  const types = schema.fields.map(({ type }) => type);
  const regions = regionsOf(batch, types, isWanted).filter(({ needed }) => needed !== undefined);
  const rows = batch.long(BATCH.length);
  if (rows < 0 || rows > MOST_ROWS) throw new Error('a batch has a wrong length');
  return { rows, codec: batch.table(BATCH.compression)?.byte(0), regions };
}

/** A batch or a dictionary, as its framed metadata and its body. */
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
  for (const [index, { at, needed = 0 }] of regions.entries()) {
    if (buffers[index].length < needed) throw new Error('a buffer is shorter than its column');
    body.set(buffers[index], end);
    root.view.setBigInt64(at, BigInt(end), true);
    root.view.setBigInt64(at + LONG_BYTES, BigInt(buffers[index].length), true);
    end += roundUp(buffers[index].length, LONG_BYTES);
  }
  batch.remove(BATCH.compression);
  const lengthAt = root.find(MESSAGE.bodyLength);
  if (lengthAt) root.view.setBigInt64(lengthAt, BigInt(size), true);
  else if (size > 0) throw new Error('a message has no length');
  return size > 0 ? [framed(metadata), body] : [framed(metadata)];
}

function regionsOf(batch: FlatTable, types: readonly DataType[], isWanted: readonly boolean[]): Region[] {
  const { view } = batch;
  const [nodes, buffers, counts] = [
    batch.places(BATCH.nodes, PAIR_BYTES),
    batch.places(BATCH.buffers, PAIR_BYTES),
    batch.places(BATCH.variadicCounts, LONG_BYTES),
  ].map((places) => places.reverse());
  const next = (places: number[]): number => {
    if (places.length === 0) throw new Error('a batch does not fit the schema');
    return places.pop() as number;
  };
  const regions: Region[] = [];
  const visit = (type: DataType, column: number, fits: (length: number) => boolean): void => {
    const node = next(nodes);
    const [length, nulls] = [longAt(view, node), longAt(view, node + LONG_BYTES)];
    if (length < 0 || length > MOST_ROWS || nulls < 0 || nulls > length || !fits(length))
      throw new Error('a column has a wrong length');
    const add = (needed: number): void => {
      const at = next(buffers);
      regions.push({
        column,
        nulls,
        at,
        start: longAt(view, at),
        length: longAt(view, at + LONG_BYTES),
        needed: isWanted[column] ? needed : undefined,
      });
    };
    for (const needed of bufferSizes(storedType(type), length, nulls)) add(needed);
    if (isView(type)) for (let count = longAt(view, next(counts)); count > 0; count--) add(0);
    const size = type.typeId === Type.Struct ? 1 : ((type as FixedSizeList).listSize ?? 0);
    if (type.typeId !== Type.Dictionary)
      for (const child of type.children ?? []) visit(child.type, column, (own) => own >= length * size);
  };
  for (const [index, type] of types.entries()) visit(type, index, (length) => length === batch.long(BATCH.length));
  if (nodes.length + buffers.length > 0) throw new Error('a batch does not fit the schema');
  return regions;
}

/** The type of what a column's own buffers hold. That of a dictionary's `ArrayType` is its entries', not its codes'. */
export const storedType = (type: DataType): DataType =>
  type.typeId === Type.Dictionary ? (type as Dictionary).indices : type;

const isView = ({ typeId }: DataType): boolean => typeId === UTF8_VIEW || typeId === BINARY_VIEW;

/** The least bytes of each of a column's own buffers. */
function bufferSizes(type: DataType, length: number, nulls: number): number[] {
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
      return bufferSizes((type as Dictionary).indices, length, nulls);
    default:
      return [
        validity,
        length * (isView(type) ? PAIR_BYTES : ((type as Int).bitWidth ?? 8 * type.ArrayType.BYTES_PER_ELEMENT) / 8),
      ];
  }
}

async function readRegions(message: Message, regions: readonly Region[]): Promise<Uint8Array[]> {
  const buffers: Uint8Array[] = regions.map(() => new Uint8Array());
  const wanted = [...regions.entries()].filter(([, { needed, length }]) => needed !== undefined && length !== 0);
  for (let first = 0, next = 0; first < wanted.length; first = next) {
    const { start } = wanted[first][1];
    let end = start;
    for (; next < wanted.length && wanted[next][1].start >= end && wanted[next][1].start <= end + NEAR_BYTES; next++) {
      if (wanted[next][1].length < 0) throw new Error('a buffer has a negative length');
      end = wanted[next][1].start + wanted[next][1].length;
    }
    const run = await message.read(start, end - start);
    for (const [index, region] of wanted.slice(first, next))
      buffers[index] = run.subarray(region.start - start, region.start - start + region.length);
  }
  return buffers;
}
