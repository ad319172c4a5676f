// Turns the cells of a JSON key into an Arrow column.
import { type Data, type Field, type Int, makeData, Type } from 'apache-arrow';
import { nullsOf, packBits } from '../../columns/arrow-output.js';
import { HASH } from '../ascii.js';
import { columnOfValues } from './json-cells.js';
import { BOOLEAN, type JsonColumn, NUMBER, STRING } from './json-column.js';
import type { Currency } from './money.js';

/**
 * Converts one key's cells to an Arrow column of `length` rows. `column` is undefined if no row has a value. `reject`
 * is called for a value that does not fit the field's type, and must throw.
 */
export function arrowColumnOf(
  column: JsonColumn | undefined,
  length: number,
  field: Field,
  reject: (row: number, value: unknown) => never,
  currency?: Currency,
): Data {
  const direct = column && directColumn(column, length, field);
  if (direct) return direct;
  const values = new Array<unknown>(length).fill(null);
  if (column) for (let cell = 0; cell < column.count; cell++) values[column.rowOf(cell)] = column.valueAt(cell);
  return columnOfValues(values, field, (row) => reject(row, values[row]), currency);
}

/** The fast path, for cells that all have the field's type already. The result may share their memory. */
function directColumn(column: JsonColumn, length: number, { type }: Field): Data | undefined {
  const { allTags } = column;
  const base = () => ({ type, length, ...nullsIn(column, length) });
  // Text with a # may have error cells, which are missing values.
  if (type.typeId === Type.Utf8 && allTags === STRING && !hasCellStartingWithHash(column))
    return makeData({ ...base(), valueOffsets: offsetsByRow(column, length), data: column.text });
  if (type.typeId === Type.Bool && allTags === BOOLEAN) {
    const flags = numbersByRow(column, length);
    return makeData({ ...base(), data: packBits(length, (row) => flags[row] === 1) });
  }
  if (allTags !== NUMBER) return undefined;
  if (type.typeId === Type.Float) return makeData({ ...base(), data: numbersByRow(column, length) });
  if (type.typeId === Type.Int && (type as Int).bitWidth === 32)
    return makeData({ ...base(), data: new Int32Array(numbersByRow(column, length)) });
  return undefined;
}

function hasCellStartingWithHash({ count, offsets, text }: JsonColumn): boolean {
  for (let cell = 0; cell < count; cell++) if (text[offsets[cell]] === HASH) return true;
  return false;
}

function nullsIn({ rows, count }: JsonColumn, length: number): ReturnType<typeof nullsOf> {
  if (count === length) return { nullCount: 0 };
  const hasCell = new Uint8Array(length);
  for (let cell = 0; cell < count; cell++) hasCell[rows[cell]] = 1;
  return nullsOf(length, (row) => hasCell[row] === 0);
}

function numbersByRow({ rows, count, numbers }: JsonColumn, length: number): Float64Array {
  if (count === length) return numbers;
  const all = new Float64Array(length);
  for (let cell = 0; cell < count; cell++) all[rows[cell]] = numbers[cell];
  return all;
}

function offsetsByRow({ rows, count, offsets }: JsonColumn, length: number): Int32Array {
  if (count === length) return offsets;
  const all = new Int32Array(length + 1);
  for (let row = 0, cell = 0; row < length; row++) {
    if (cell < count && rows[cell] === row) cell++;
    all[row + 1] = offsets[cell];
  }
  return all;
}
