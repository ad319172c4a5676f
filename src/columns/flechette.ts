// Reads the tables and columns of flechette. They hold Arrow's buffers under other names, so nothing is copied.
import type { PlainColumn } from './array-chunk.js';
import { type Data, type DataType, Dictionary, Field, type Int32, makeData, Vector } from './arrow.js';
import { emptyData } from './arrow-output.js';
import { isArrowVector } from './cells.js';
import { hasMethod, type LibraryTable } from './library-table.js';
import { classOf } from './to-own-arrow.js';

interface FlechetteType {
  readonly typeId: number;
  readonly children?: readonly { name: string; type: FlechetteType; nullable: boolean }[];
  readonly dictionary?: FlechetteType;
  readonly indices?: FlechetteType;
  readonly ordered?: boolean;
  readonly signed?: boolean;
  readonly stride?: number;
  readonly typeMap?: object;
}

interface FlechetteBatch {
  readonly length: number;
  readonly nullCount: number;
  readonly validity?: Uint8Array;
  readonly values?: ArrayBufferView;
  readonly offsets?: ArrayBufferView;
  readonly typeIds?: Int8Array;
  readonly children?: readonly FlechetteBatch[];
  readonly dictionary?: FlechetteColumn;
  /** The buffers that views of strings point into. */
  readonly data?: readonly Uint8Array[];
}

interface FlechetteColumn {
  readonly type: FlechetteType;
  readonly data: readonly FlechetteBatch[];
  toArray(): PlainColumn;
}

interface FlechetteTable {
  readonly schema: { readonly fields: readonly { readonly metadata?: Map<string, string> | null }[] };
  readonly names: readonly string[];
  readonly numRows: number;
  getChildAt(index: number): PlainColumn;
  toColumns(): object;
}

/** Returns a flechette table as a `LibraryTable`, and undefined for any other object. */
export function flechetteTable(table: object): LibraryTable | undefined {
  if (!hasMethod<FlechetteTable>(table, 'toColumns') || !hasMethod<FlechetteTable>(table, 'getChildAt'))
    return undefined;
  const { names, numRows, schema } = table;
  return {
    names,
    numRows,
    column: (_, index) => table.getChildAt(index),
    metadata: (index) => schema.fields[index].metadata,
  };
}

/** Whether a column is flechette's. It looks like an Arrow vector, but read as one it would lose its nulls. */
export function isFlechetteColumn(column: unknown): column is FlechetteColumn {
  return isArrowVector(column) && 'offsets' in column && !('numChildren' in column);
}

/** Each column is converted once, because the encoder knows a dictionary by its identity. */
const vectors = new WeakMap<object, Vector>();

/** Returns a column as an Arrow vector over the same memory, or as its values if Arrow JS lacks its type. */
export function fromFlechette(column: FlechetteColumn): PlainColumn {
  return hasClass(column.type) ? vectorOf(column) : column.toArray();
}

function hasClass({ typeId, children = [], dictionary }: FlechetteType): boolean {
  return !!classOf(typeId) && children.every(({ type }) => hasClass(type)) && (!dictionary || hasClass(dictionary));
}

function vectorOf(column: FlechetteColumn): Vector {
  if (!vectors.has(column)) {
    const type = typeOf(column.type);
    const chunks = column.data.map((batch) => dataOf(batch, type));
    vectors.set(column, new Vector(chunks.length > 0 ? chunks : [emptyData(type)]));
  }
  return vectors.get(column) as Vector;
}

function typeOf(type: FlechetteType): DataType {
  const { typeId, children, dictionary, indices, ordered, signed, stride, typeMap } = type;
  // A dictionary gets a new id, since flechette gives the same one to all that it builds.
  if (dictionary) return new Dictionary(typeOf(dictionary), typeOf(indices as FlechetteType) as Int32, null, ordered);
  return Object.assign(Object.create(classOf(typeId)?.prototype as object), type, {
    isSigned: signed,
    listSize: stride,
    byteWidth: stride,
    typeIdToChildIndex: typeMap,
    children: children?.map((child) => new Field(child.name, typeOf(child.type), child.nullable)),
  });
}

function dataOf(batch: FlechetteBatch, type: DataType): Data {
  const { length, nullCount, validity, values, offsets, typeIds, dictionary, data } = batch;
  const children = batch.children?.map((child, index) => dataOf(child, type.children[index].type));
  // `makeData` takes from these what the type needs.
  const props = {
    ...{ type, length, nullCount, nullBitmap: validity, data: values, valueOffsets: offsets, typeIds },
    ...{ children, child: children?.[0], dictionary: dictionary && vectorOf(dictionary) },
    ...{ views: values, variadicBuffers: data },
  };
  return makeData(props);
}
