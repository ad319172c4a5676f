// Converts the cells of an Arrow column to strings without losing precision, for the text formats.
import {
  type Data,
  type Date_,
  DateUnit,
  type Decimal,
  type Field,
  type Timestamp,
  TimeUnit,
  Type,
} from 'apache-arrow';
import { arrowColumn } from '../../columns/arrow-frame.js';
import { describeField } from '../../columns/arrow-types.js';
import { Validity } from '../../columns/validity.js';
import { quote, RFormulaError } from '../../errors.js';
import { bytesIn } from '../bytes.js';

/** Converts the cells of one field to strings. */
export interface CellFormatter {
  /** Whether the cells are text, which a format may need to quote, as opposed to numbers or booleans. */
  readonly isString: boolean;
  /** Returns a function that gives the text of a row of `data`, or null for a missing value. */
  of(data: Data): (row: number) => string | null;
}

const DAY_MS = 86_400_000;

/** Returns the shortest text that reads back as the same double. Unlike `String`, it keeps the sign of -0. */
export function numberText(value: number): string {
  return value === 0 ? (1 / value < 0 ? '-0' : '0') : `${value}`;
}

/** Returns the converter for a field. Throws if its type has no text form, as for a vector. */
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
    const message = `Column ${quote(name)} holds ${info.holds}, which can be kept only in Parquet and Arrow files.`;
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
 * Returns the formatter for decimals, dates and timestamps, which are not written as doubles. Undefined for other
 * types.
 */
function exactText({ type }: Field): ((data: Data, row: number) => string) | undefined {
  if (type.typeId === Type.Decimal) return (data, row) => decimalText(integerAt(data, row), (type as Decimal).scale);
  if (type.typeId === Type.Date) {
    return (data, row) =>
      isoText(Number(integerAt(data, row)) * ((type as Date_).unit === DateUnit.DAY ? DAY_MS : 1)).split('T')[0];
  }
  if (type.typeId !== Type.Timestamp) return undefined;
  const { unit, timezone } = type as Timestamp;
  const digits = 3 * (unit - TimeUnit.SECOND);
  const perSecond = 10n ** BigInt(digits);
  return (data, row) => {
    const ticks = integerAt(data, row);
    const fraction = ((ticks % perSecond) + perSecond) % perSecond;
    const whole = isoText(Number((ticks - fraction) / perSecond) * 1000).replace('.000Z', '');
    return `${whole}${fraction === 0n ? '' : `.${String(fraction).padStart(digits, '0')}`}${timezone ? 'Z' : ''}`;
  };
}

/** Reads a row's value as a signed little-endian integer of any width. */
function integerAt({ values, stride }: Data, row: number): bigint {
  const bytes = bytesIn(values.subarray(row * stride, (row + 1) * stride));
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
