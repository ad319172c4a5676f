// Unwraps the cells that `@duckdb/node-api` gives as objects of its own classes.

/** A cell in one of DuckDB's classes. Each class has some of these. */
export interface DuckValue {
  readonly value?: bigint;
  readonly scale?: number;
  readonly days?: number;
  readonly seconds?: bigint;
  readonly millis?: bigint;
  readonly micros?: bigint;
  readonly nanos?: bigint;
  /** Only dates and timestamps have it, and it is false for their infinities. */
  readonly isFinite?: boolean;
  readonly items?: readonly unknown[];
  readonly entries?: Readonly<Record<string, unknown>>;
}

const DAY_MS = 86_400_000;

/**
 * Turns DuckDB's decimals into the nearest doubles, its dates and timestamps into `Date` objects, its UUIDs into strings,
 * and its lists and structs into arrays and objects. Any other value is returned as it is.
 */
export function plainCell(cell: unknown): unknown {
  if (typeof cell !== 'object' || cell === null) return cell;
  const className = cell.constructor?.name;
  if (!className?.startsWith('DuckDB')) return cell;
  const { value, scale, days, seconds, millis, micros, nanos, isFinite: isDate, items, entries } = cell as DuckValue;
  if (value !== undefined && scale !== undefined) return Number(`${value}e${-scale}`);
  if (isDate === false) return null;
  if (isDate) {
    if (days !== undefined) return new Date(days * DAY_MS);
    if (seconds !== undefined) return new Date(Number(seconds) * 1000);
    return new Date(
      Number(millis ?? (micros === undefined ? floorDivide(nanos as bigint, 1_000_000n) : floorDivide(micros, 1000n))),
    );
  }
  if (items) return items.map(plainCell);
  if (className === 'DuckDBStructValue' && entries)
    return Object.fromEntries(Object.entries(entries).map(([key, entry]) => [key, plainCell(entry)]));
  return className === 'DuckDBUUIDValue' ? String(cell) : cell;
}

/** Divides and rounds down, so that an instant before 1970 stays in its own second. */
function floorDivide(ticks: bigint, divisor: bigint): bigint {
  return ticks / divisor - (ticks % divisor < 0n ? 1n : 0n);
}
