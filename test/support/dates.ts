// Builds Arrow columns of dates from their exact ticks, which Arrow's builders cannot take.
import * as ownArrow from 'apache-arrow';

const UNITS = ['s', 'ms', 'us', 'ns'];
const DAY_MS = 86_400_000n;

/**
 * One Arrow `Data` of dates. For `date32` and `date64` the values count days. For a timestamp, whose type is its unit,
 * they count ticks.
 */
export function dateChunk({ type, zone, values }, arrow = ownArrow) {
  const nullBitmap = new Uint8Array(8 * Math.ceil(values.length / 64));
  for (const [row, value] of values.entries()) if (value !== null) nullBitmap[row >> 3] |= 1 << (row & 7);
  const common = { length: values.length, nullCount: values.filter((value) => value === null).length, nullBitmap };
  if (type === 'date32') return arrow.makeData({ ...common, type: new arrow.DateDay(), data: Int32Array.from(values) });
  const data = BigInt64Array.from(values, (value) => BigInt(value ?? 0) * (type === 'date64' ? DAY_MS : 1n));
  const arrowType = type === 'date64' ? new arrow.DateMillisecond() : new arrow.Timestamp(UNITS.indexOf(type), zone);
  return arrow.makeData({ ...common, type: arrowType, data });
}

/** The same column as `Date` objects, which drop what is finer than a millisecond. */
export function dateObjects({ type, values }) {
  const perSecond = 1000n ** BigInt(Math.max(0, UNITS.indexOf(type)));
  const scale = type.startsWith('date') ? DAY_MS : 1000n;
  return values.map((value) => {
    if (value === null) return null;
    const scaled = BigInt(value) * scale;
    return new Date(Number(scaled / perSecond) - Number(scaled % perSecond < 0));
  });
}
