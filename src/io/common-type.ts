// Finds one type for a column whose files give it several, as DuckDB's `union_by_name` does. Unlike DuckDB, it never
// turns numbers into text, since they would then be levels.
import {
  type DataType,
  type Decimal,
  Dictionary,
  Float64,
  type Int,
  Int32,
  Int64,
  type Timestamp,
  TimestampMillisecond,
  Type,
  Utf8,
} from 'apache-arrow';
import { UTF8_VIEW } from '../columns/arrow-types.js';

/** Whether two types store their values alike. */
export const isSameType = (a: DataType, b: DataType): boolean => a === b || String(a) === String(b);

const entriesOf = (type: DataType): DataType => (type as Dictionary).dictionary ?? type;
const isOneOf = (type: DataType, ...ids: number[]): boolean => ids.includes(entriesOf(type).typeId);

/** Returns a type that `castColumn` can give to a column of any of these, or undefined if there is none. */
export function commonType(types: readonly DataType[]): DataType | undefined {
  const [first] = types;
  if (types.every((type) => isSameType(type, first))) return first;
  if (types.every((type) => isOneOf(type, Type.Utf8, Type.LargeUtf8, UTF8_VIEW))) {
    if (!types.every(({ typeId }) => typeId === Type.Dictionary)) return new Utf8();
    const isOrdered = (types as Dictionary[]).every((type) => type.isOrdered);
    return new Dictionary(new Utf8(), new Int32(), undefined, isOrdered);
  }
  if (types.every(({ typeId }) => typeId === Type.Int || typeId === Type.Bool)) {
    const fitsInt32 = ({ bitWidth = 8, isSigned }: Int): boolean => bitWidth < 32 || (bitWidth === 32 && isSigned);
    return (types as Int[]).every(fitsInt32) ? new Int32() : new Int64();
  }
  if (types.every((type) => areLikeDecimals(first, type)))
    return (types as Decimal[]).reduce((a, b) => (b.precision > a.precision ? b : a));
  if (types.every((type) => isOneOf(type, Type.Bool, Type.Int, Type.Float, Type.Decimal))) return new Float64();
  const zoneOf = (type: DataType): string => (type as Timestamp).timezone?.replace(/^\+00:00$/, 'UTC') || 'UTC';
  // A date has no zone, so it goes with the timestamps of UTC, as its midnight.
  if (!types.every((type) => [Type.Timestamp, Type.Date].includes(type.typeId) && zoneOf(type) === zoneOf(first)))
    return undefined;
  const timestamps = types.filter(({ typeId }) => typeId === Type.Timestamp) as Timestamp[];
  return timestamps.length > 0 ? timestamps.reduce((a, b) => (b.unit > a.unit ? b : a)) : new TimestampMillisecond();
}

/** Whether both are decimals that differ at most in how many digits they allow. */
function areLikeDecimals(a: DataType, b: DataType): boolean {
  const [first, second] = [a, b] as Decimal[];
  const areDecimals = a.typeId === Type.Decimal && b.typeId === Type.Decimal;
  return areDecimals && first.scale === second.scale && first.bitWidth === second.bitWidth;
}
