// Converts the cells of an Arrow column to strings without losing precision, for the text formats.
import {
  type Data,
  type Date_,
  DateUnit,
  type Decimal,
  type Field,
  IntervalUnit,
  type Timestamp,
  TimeUnit,
  Type,
} from 'apache-arrow';
import { arrowColumn } from '../../columns/arrow-frame.js';
import { describeField } from '../../columns/arrow-types.js';
import { Validity } from '../../columns/validity.js';
import { quote, RFormulaError } from '../../errors.js';
import { bytesIn, viewOf } from '../bytes.js';
import { EXTENSIONS, extensionOf } from '../parquet/annotations.js';
import { intervalText, timeText } from './time-text.js';

/** Converts the cells of one field to strings. */
export interface CellFormatter {
  /** Whether the cells are text, which a format may need to quote, as opposed to numbers or booleans. */
  readonly isString: boolean;
  /** Returns a function that gives the text of a row of `data`, or null for a missing value. */
  of(data: Data): (row: number) => string | null;
}

const BYTE_TYPES: readonly number[] = [Type.Binary, Type.LargeBinary, Type.FixedSizeBinary];
const DAY_MS = 86_400_000;

/** Returns the shortest text that reads back as the same double. Unlike `String`, it keeps the sign of -0. */
export function numberText(value: number): string {
  return value === 0 ? (1 / value < 0 ? '-0' : '0') : `${value}`;
}

/** Returns the converter for a field. Throws if its cells are nested, as vectors are. */
export function cellFormatter(field: Field): CellFormatter {
  const { name, type } = field;
  const exact = exactText(field);
  if (exact) {
    return {
      isString: type.typeId !== Type.Decimal,
      of: (data) => {
        const validity = new Validity(data, { column: name, firstRow: 0 });
        return (row) => (validity.isNull(row) ? null : exact(data, row));
      },
    };
  }
  const info = describeField(field.clone({ metadata: new Map() }));
  if (info.type === 'other' || info.type === 'date' || info.type === 'vector') {
    const message = `Column ${quote(name)} holds ${info.holds}, which only Parquet, Arrow and JSON Lines can hold.`;
    throw new RFormulaError('COLUMN_TYPE', message, { column: name });
  }
  return {
    isString: info.type === 'string',
    of: (data) => {
      const column = arrowColumn(info, [data], 0);
      return (row) => {
        const value = column.valueAt(row);
        return value === null ? null : typeof value === 'number' ? numberText(value) : String(value);
      };
    },
  };
}

/**
 * Returns the formatter for decimals, bytes and all kinds of time, which are not written as doubles. Undefined for other
 * types.
 */
function exactText(field: Field): ((data: Data, row: number) => string) | undefined {
  const { type } = field;
  const digits = 3 * (type.unit - TimeUnit.SECOND);
  if (BYTE_TYPES.includes(type.typeId)) return (data, row) => bytesText(bytesAt(data, row), extensionOf(field));
  if (type.typeId === Type.Time) return (data, row) => timeText(integerAt(data, row), digits);
  if (type.typeId === Type.Duration) return (data, row) => intervalText(0, 0, integerAt(data, row), digits);
  if (type.typeId === Type.Interval) return (data, row) => arrowIntervalText(viewOf(bytesAt(data, row)), type.unit);
  if (type.typeId === Type.Decimal) return (data, row) => decimalText(integerAt(data, row), (type as Decimal).scale);
  if (type.typeId === Type.Date) {
    return (data, row) =>
      isoText(Number(integerAt(data, row)) * ((type as Date_).unit === DateUnit.DAY ? DAY_MS : 1)).split('T')[0];
  }
  if (type.typeId !== Type.Timestamp) return undefined;
  const { timezone } = type as Timestamp;
  const perSecond = 10n ** BigInt(digits);
  return (data, row) => {
    const ticks = integerAt(data, row);
    const fraction = ((ticks % perSecond) + perSecond) % perSecond;
    const whole = isoText(Number((ticks - fraction) / perSecond) * 1000).replace('.000Z', '');
    return `${whole}${fraction === 0n ? '' : `.${String(fraction).padStart(digits, '0')}`}${timezone ? 'Z' : ''}`;
  };
}

/** Returns the bytes that store a row's value. */
function bytesAt({ values, valueOffsets, stride }: Data, row: number): Uint8Array {
  const [start, end] = [row, row + 1].map((at) => (valueOffsets ? Number(valueOffsets[at]) : at * stride));
  return bytesIn(values.subarray(start, end));
}

/** Writes bytes in hexadecimal after `\x`, as PostgreSQL does, unless their extension type says what they mean. */
function bytesText(bytes: Uint8Array, extension: string | undefined): string {
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
  if (extension === EXTENSIONS.uuid) return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  if (extension !== EXTENSIONS.interval || bytes.length !== 12) return `\\x${hex}`;
  const [months, days, milliseconds] = [0, 4, 8].map((at) => viewOf(bytes).getUint32(at, true));
  return intervalText(months, days, BigInt(milliseconds), 3);
}

/** An interval holds months; or days and milliseconds; or months, days and nanoseconds. */
function arrowIntervalText(view: DataView, unit: IntervalUnit): string {
  const first = view.getInt32(0, true);
  if (unit === IntervalUnit.YEAR_MONTH) return intervalText(first, 0, 0n, 0);
  if (unit === IntervalUnit.DAY_TIME) return intervalText(0, first, BigInt(view.getInt32(4, true)), 3);
  return intervalText(first, view.getInt32(4, true), view.getBigInt64(8, true), 9);
}

/** Reads a row's value as a signed little-endian integer of any width. */
function integerAt(data: Data, row: number): bigint {
  const bytes = bytesAt(data, row);
  return BigInt.asIntN(
    8 * bytes.length,
    bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n),
  );
}

function decimalText(unscaled: bigint, scale: number): string {
  if (scale <= 0) return scale === 0 ? `${unscaled}` : `${unscaled}e${-scale}`;
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

function isoText(milliseconds: number): string {
  const date = new Date(milliseconds);
  return Number.isNaN(date.getTime()) ? `${milliseconds} ms` : date.toISOString();
}
