// Prints numbers as Java does, so that a number that is used as a level gets the same name as in Spark.
import type { NumberFormat } from './column.js';

/** This many significant digits identify any float32. */
const FLOAT_DIGITS = 9;
/** The most decimal places that `toFixed` accepts. */
const MAX_FIXED_DIGITS = 100;
// Java writes a number without an exponent from 10^-3 up to 10^7.
const MIN_PLAIN = 1e-3;
const MIN_SCIENTIFIC = 1e7;

/** A number as Spark casts it to a string: `10.0`, `1.0E7` and `1.0E-4` for doubles, `10` for integers. */
export function javaText(value: number, format: NumberFormat = 'double'): string {
  if (!Number.isFinite(value)) return String(value);
  // A format that is a number is the scale of a decimal column.
  if (typeof format === 'number') return value.toFixed(Math.max(0, Math.min(format, MAX_FIXED_DIGITS)));
  if (format === 'integer' && Number.isInteger(value)) return BigInt(value).toString();
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const shortest = format === 'float' ? shortestFloat(value) : value;
  if (Math.abs(shortest) >= MIN_PLAIN && Math.abs(shortest) < MIN_SCIENTIFIC) return withPoint(String(shortest));
  const [digits, exponent] = shortest.toExponential().split('e');
  return `${withPoint(digits)}E${Number(exponent)}`;
}

function withPoint(digits: string): string {
  return digits.includes('.') ? digits : `${digits}.0`;
}

/** The number with the fewest digits that rounds to the same float32. */
export function shortestFloat(value: number): number {
  for (let digits = 1; digits < FLOAT_DIGITS; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(FLOAT_DIGITS));
}
