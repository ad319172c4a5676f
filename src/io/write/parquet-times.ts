// Parquet has no times in seconds and no dates in milliseconds. parquet-wasm writes those as bare integers, and other
// readers then see numbers. So they are first given a unit that Parquet has, as pyarrow does.
import {
  type Data,
  type DataType,
  DateDay,
  DateUnit,
  type Field,
  TimeMillisecond,
  Timestamp,
  TimeUnit,
  Type,
} from 'apache-arrow';
import { quote, RFormulaError } from '../../errors.js';
import { withChildren } from '../arrow/nested-types.js';

const DAY_MS = 86_400_000n;

/** Returns the type in which a column is stored in Parquet. It is the same object if nothing changes. */
export function parquetType(type: Field['type']): DataType {
  const { typeId, unit } = type;
  if (typeId === Type.Timestamp && unit === TimeUnit.SECOND) return new Timestamp(TimeUnit.MILLISECOND, type.timezone);
  if (typeId === Type.Time && unit === TimeUnit.SECOND) return new TimeMillisecond();
  if (typeId === Type.Date && unit === DateUnit.MILLISECOND) return new DateDay();
  return withChildren(type, (child) => parquetType(child.type));
}

/** Converts a chunk of plain rows to its `parquetType`. Throws if that would change a value. */
export function inParquetUnits(data: Data, column: string): Data {
  const type = parquetType(data.type);
  if (type === data.type) return data;
  const { length, nullCount, valueOffsets, nullBitmap } = data;
  const children = data.children.map((child) => inParquetUnits(child, column));
  const converted = (value: bigint, row: number): bigint => {
    const isDate = type.typeId === Type.Date;
    const result = isDate ? value / DAY_MS : value * 1000n;
    const bits = type.typeId === Type.Timestamp ? 64 : 32;
    const isExact = BigInt.asIntN(bits, result) === result && (!isDate || value % DAY_MS === 0n);
    if (isExact || !data.getValid(row)) return result;
    const message = `Column ${quote(column)} has the type ${data.type}, and a value that Parquet's ${type} cannot hold. Write an Arrow file, or make it a timestamp in milliseconds.`;
    throw new RFormulaError('COLUMN_TYPE', message, { column });
  };
  const wide = data.values && BigInt64Array.from({ length }, (_, row) => converted(BigInt(data.values[row]), row));
  const values = type.typeId === Type.Timestamp ? wide : wide && Int32Array.from(wide, Number);
  const buffers = [valueOffsets, values, nullBitmap, undefined] as Data['buffers'];
  return data.clone(type, data.offset, length, nullCount, buffers, children);
}
