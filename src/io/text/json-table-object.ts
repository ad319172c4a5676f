import { LongInteger } from './json-values.js';

/**
 * Extracts the rows from a JSON file that is a single object holding a whole table. It returns undefined for an object
 * that is simply one row. These shapes are recognised:
 *
 *     {"columns": ["x"], "data": [[1], [2]]}      pandas, with orient="split"
 *     {"items": [{"x": 1}, {"x": 2}]}             rows under exactly one key
 *     {"x": [1, 2]} or {"x": {"0": 1, "1": 2}}    by column, the second as pandas writes by default
 */
export function rowsOfTableObject(record: Record<string, unknown>): Record<string, unknown>[] | undefined {
  const isObject = (value: unknown): value is Record<string, unknown> =>
    typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof LongInteger);
  const { columns, data } = record;
  if (
    Array.isArray(columns) &&
    Array.isArray(data) &&
    data.every((row) => Array.isArray(row) && row.length === columns.length)
  ) {
    return data.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
  }
  const entries = Object.entries(record);
  const tables = entries.filter(([, value]) => Array.isArray(value) && value.length > 0 && value.every(isObject));
  if (tables.length === 1) return tables[0][1] as Record<string, unknown>[];
  const first = entries[0]?.[1];
  const isLikeFirst = (value: unknown): boolean =>
    Array.isArray(first) ? Array.isArray(value) && value.length === first.length : isObject(value);
  if (entries.length === 0 || !entries.every(([, value]) => isLikeFirst(value))) return undefined;
  const labels = new Set(entries.flatMap(([, column]) => Object.keys(column as object)));
  return [...labels].map((label) =>
    Object.fromEntries(entries.map(([name, column]) => [name, cellOf(column as Record<string, unknown>, label)])),
  );
}

function cellOf(record: Record<string, unknown>, key: string): unknown {
  return Object.hasOwn(record, key) ? record[key] : null;
}
