// Maps Arrow's types to the column types that a formula knows. Types are recognized by their id, so those of any copy
// of the Arrow library work.
import {
  type DataType,
  type Decimal,
  type Dictionary,
  type Field,
  type FixedSizeList,
  type Float,
  Precision,
  type Timestamp,
  TimestampMillisecond,
  Type,
} from './arrow.js';
import { type ColumnInfo, type ColumnType, type NumberFormat, TYPE_DESCRIPTIONS } from './column.js';

// The `Type` enum lacks the next three ids in the oldest version of Arrow that we support.
/** The type id of lists with 64-bit offsets. */
export const LARGE_LIST: number = 21;
/** The type id of binary values that are stored as views. */
export const BINARY_VIEW: number = 23;
/** The type id of strings that are stored as views. */
export const UTF8_VIEW: number = 24;

/** The key of the field metadata in which Spark describes a column. See `ml-attr.ts`. */
export const ML_ATTR = 'ml_attr';
/**
 * The key of the field metadata that a file reader sets on a column that is not what its type suggests. Its value says
 * what it holds instead, such as "dates".
 */
export const HOLDS_KEY = 'rformula.holds';
/** The key of the field metadata that a file reader sets on a dictionary whose entries are in no declared order. */
export const ORDER_LOST_KEY = 'rformula.orderLost';
/** The key of the field metadata that a file reader sets on the labels of the rows, such as the index of pandas. */
export const ROW_LABELS_KEY = 'rformula.rowLabels';
/**
 * The property in which a file reader says why a column of text, being nearly all numbers, must not be a response. It
 * is on the column's type and not in its metadata, so that it is never written to another file.
 */
export const RESPONSE_REFUSAL = Symbol.for('rformula.responseRefusal');

/** The type of a column made from `Date` objects. Like them it has no clock of its own, for a pipeline's later stages. */
export const PLAIN_DATES = new TimestampMillisecond();

/** The children of the struct in which Spark keeps a vector, in order. */
export const VECTOR_FIELDS = ['type', 'size', 'indices', 'values'] as const;
/** The value of the struct's `type` field for a sparse vector. */
export const SPARSE_VECTOR = 0;
/** The value of the struct's `type` field for a dense vector. */
export const DENSE_VECTOR = 1;

/** Describes an Arrow field from its type and metadata alone, without reading any value. */
export function describeField({ name, type, metadata }: Field): ColumnInfo {
  const holds = metadata?.get(HOLDS_KEY);
  if (holds) return { name, type: 'other', holds, isText: type.typeId === Type.Utf8 };
  const columnType = columnTypeOf(type);
  const { typeId, timezone } = ((type as Dictionary).dictionary ?? type) as Timestamp;
  return {
    name,
    type: columnType,
    holds: columnType === 'other' ? `values of type ${type}` : TYPE_DESCRIPTIONS[columnType],
    numberFormat: columnType === 'number' ? numberFormatOf(type) : undefined,
    ...(columnType === 'date' && {
      isDay: (typeId as Type) === Type.Date,
      zone: type === PLAIN_DATES ? undefined : timezone || 'UTC',
    }),
    mlAttr: metadata?.get(ML_ATTR),
    isRowLabels: metadata?.has(ROW_LABELS_KEY),
    responseRefusal: (type as { [RESPONSE_REFUSAL]?: string })[RESPONSE_REFUSAL],
    size: type.typeId === Type.FixedSizeList ? (type as FixedSizeList).listSize : undefined,
    ...(type.typeId === Type.Dictionary && {
      dictionary: (type as Dictionary).isOrdered ? 'ordered' : 'unordered',
      isOrderLost: metadata?.has(ORDER_LOST_KEY),
    }),
  };
}

function columnTypeOf(type: DataType): ColumnType {
  switch (type.typeId as number) {
    case Type.Null:
      return 'null';
    case Type.Bool:
      return 'boolean';
    case Type.Int:
    case Type.Float:
    case Type.Decimal:
      return 'number';
    case Type.Date:
    case Type.Timestamp:
      return 'date';
    case Type.Utf8:
    case Type.LargeUtf8:
    case UTF8_VIEW:
      return 'string';
    case Type.Dictionary: {
      const { dictionary } = type as Dictionary;
      const entries = dictionary.typeId === Type.Dictionary ? 'other' : columnTypeOf(dictionary);
      return entries === 'vector' ? 'other' : entries;
    }
    case Type.Struct:
      return isVectorStruct(type) ? 'vector' : 'other';
    default:
      return isNumberList(type) ? 'vector' : 'other';
  }
}

function numberFormatOf(type: DataType): NumberFormat {
  if (type.typeId === Type.Dictionary) return numberFormatOf((type as Dictionary).dictionary);
  if (type.typeId === Type.Decimal) return (type as Decimal).scale;
  if (type.typeId === Type.Int) return 'integer';
  return (type as Float).precision === Precision.DOUBLE ? 'double' : 'float';
}

function isNumberList(type: DataType): boolean {
  const isList = type.typeId === Type.List || type.typeId === Type.FixedSizeList || type.typeId === LARGE_LIST;
  return isList && columnTypeOf(type.children[0].type) === 'number';
}

function isVectorStruct({ children }: DataType): boolean {
  if (children.length !== VECTOR_FIELDS.length) return false;
  const [type, size, indices, values] = VECTOR_FIELDS.map(
    (name) => children.find((child) => child.name === name)?.type,
  );
  const scalars = [type, size].every((child) => child && ['number', 'null'].includes(columnTypeOf(child)));
  return scalars && indices !== undefined && isNumberList(indices) && values !== undefined && isNumberList(values);
}
