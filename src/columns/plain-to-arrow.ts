// Converts a column of JavaScript values to Arrow data, for results that include the input's own columns.

import * as arrow from 'apache-arrow/type';
import { quote } from '../errors.js';
import { mixedTypesError } from './array-chunk.js';
import { type Data, Field, makeData, makeVector } from './arrow.js';
import { emptyData, nullsOf, packBits } from './arrow-output.js';
import { PLAIN_DATES } from './arrow-types.js';
import { isArrowVector, isDate, listOf } from './cells.js';
import { cellError, type Origin } from './column.js';
import { packText } from './packed-text.js';
import { isRow, isTypedArray, type PlainColumn, type Row } from './plain-frames.js';
import { toOwnArrowData, toOwnArrowType } from './to-own-arrow.js';

/** The kinds of value that have an Arrow type. Error messages use these words. */
type Kind = 'numbers' | 'strings' | 'booleans' | 'dates' | 'lists' | 'objects';

/** The type of JavaScript's numbers. Its identity tells them from numbers that were declared to be doubles. */
export const PLAIN_NUMBERS = new arrow.Float64();

/** The limit on nested lists and objects. A cell that is deeper most likely contains itself. */
const MAX_DEPTH = 32;

/** Where the values being converted lie in the table, for error messages. */
interface Position {
  readonly origin: Origin;
  /** The table row of the value at an index. The two differ inside lists. */
  readonly rowOf: (index: number) => number;
  /** How many lists and objects enclose the values. */
  readonly depth: number;
}

/** Converts a column to one or more runs of Arrow data. Typed arrays and Arrow vectors are shared, not copied. */
export function plainToArrow(column: PlainColumn, origin: Origin): Data[] {
  if (isArrowVector(column))
    return column.length > 0 ? column.data.map(toOwnArrowData) : [emptyData(toOwnArrowType(column.type))];
  if (!isTypedArray(column))
    return [cellsToArrow(column.slice(0, column.length), { origin, rowOf: (row) => row, depth: 0 })];
  // A typed array from another realm fails Arrow's `instanceof`, and a clamped one has no Arrow type.
  const name = column[Symbol.toStringTag].replace('Clamped', '') as 'Uint8Array';
  return [...makeVector(new globalThis[name](column.buffer as ArrayBuffer, column.byteOffset, column.length)).data];
}

function kindOf(cell: unknown): Kind | undefined {
  if (typeof cell === 'number' || typeof cell === 'bigint') return 'numbers';
  if (typeof cell === 'string') return 'strings';
  if (typeof cell === 'boolean') return 'booleans';
  if (isDate(cell)) return 'dates';
  if (listOf(cell)) return 'lists';
  return isRow(cell) && !(cell instanceof Map || cell instanceof Set) ? 'objects' : undefined;
}

/** The kind of all the cells that are not missing, or undefined if there are none. Throws if they differ. */
function commonKind(cells: readonly unknown[], { origin, rowOf, depth }: Position): Kind | undefined {
  let common: Kind | undefined;
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    if (cell === null || cell === undefined) continue;
    const kind = kindOf(cell);
    if (kind === undefined || depth > MAX_DEPTH) {
      const message = `column ${quote(origin.column)} holds ${quote(cell)}, which has no Arrow type. Leave the column out, or use encode.`;
      throw cellError('COLUMN_TYPE', origin, rowOf(index), message);
    }
    common ??= kind;
    if (kind !== common) throw mixedTypesError(origin, rowOf(index), cell, common);
  }
  return common;
}

function cellsToArrow(cells: readonly unknown[], position: Position): Data {
  const { length } = cells;
  const base = { length, ...nullsOf(length, (row) => cells[row] === null || cells[row] === undefined) };
  switch (commonKind(cells, position)) {
    case undefined:
      return makeData({ type: new arrow.Null(), length });
    case 'numbers':
      return numberCellsToArrow(cells as (number | bigint | null)[], base);
    case 'strings': {
      const { offsets, bytes } = packText(cells as string[]);
      return makeData({ ...base, type: new arrow.Utf8(), valueOffsets: offsets, data: bytes });
    }
    case 'booleans':
      return makeData({ ...base, type: new arrow.Bool(), data: packBits(length, (row) => cells[row] === true) });
    case 'dates': {
      const times = Array.from(cells, (cell) => (cell as Date | null)?.getTime() ?? Number.NaN);
      const data = BigInt64Array.from(times, (time) => BigInt(time || 0));
      const nulls = nullsOf(length, (row) => Number.isNaN(times[row]));
      return makeData({ length, ...nulls, type: PLAIN_DATES, data });
    }
    case 'lists':
      return listCellsToArrow(cells, base, position);
    case 'objects':
      return objectCellsToArrow(cells as (Row | null)[], base, position);
  }
}

/** The properties that `makeData` takes for every type. */
type BaseProps = { length: number } & ReturnType<typeof nullsOf>;

/** Makes Int64 or Uint64 if every cell is a bigint that fits, and otherwise Float64. */
function numberCellsToArrow(cells: readonly (number | bigint | null)[], base: BaseProps): Data {
  const allFit = (as: typeof BigInt.asIntN): boolean =>
    cells.every((cell) => typeof cell !== 'number' && as(64, cell ?? 0n) === (cell ?? 0n));
  const bigints = cells as readonly (bigint | null)[];
  if (allFit(BigInt.asIntN)) {
    return makeData({
      ...base,
      type: new arrow.Int64(),
      data: BigInt64Array.from(bigints, (cell) => cell ?? 0n),
    });
  }
  if (allFit(BigInt.asUintN)) {
    return makeData({
      ...base,
      type: new arrow.Uint64(),
      data: BigUint64Array.from(bigints, (cell) => cell ?? 0n),
    });
  }
  const data = new Float64Array(cells.length);
  for (let row = 0; row < cells.length; row++) data[row] = Number(cells[row] ?? 0);
  return makeData({ ...base, type: PLAIN_NUMBERS, data });
}

function listCellsToArrow(cells: readonly unknown[], base: BaseProps, position: Position): Data {
  const valueOffsets = new Int32Array(cells.length + 1);
  const elements: unknown[] = [];
  for (let row = 0; row < cells.length; row++) {
    const list = listOf(cells[row]) ?? [];
    for (let index = 0; index < list.length; index++) elements.push(list[index]);
    valueOffsets[row + 1] = elements.length;
  }
  const rowOf = (element: number): number => position.rowOf(valueOffsets.findLastIndex((offset) => offset <= element));
  // If every list is empty, the elements are typed as doubles, so that the column still counts as vectors.
  const child =
    elements.length === 0
      ? makeData({ type: new arrow.Float64(), length: 0 })
      : cellsToArrow(elements, { ...position, rowOf, depth: position.depth + 1 });
  return makeData({
    ...base,
    type: new arrow.List(new Field('element', child.type, true)),
    valueOffsets,
    child,
  });
}

/** Makes a struct with a field for every key that any of the objects has. */
function objectCellsToArrow(cells: readonly (Row | null)[], base: BaseProps, position: Position): Data {
  const keys = [...new Set(cells.flatMap((cell) => Object.keys(cell ?? {})))];
  const children = keys.map((key) => {
    const values = Array.from(cells, (cell) => (cell && Object.hasOwn(cell, key) ? cell[key] : null));
    return cellsToArrow(values, { ...position, depth: position.depth + 1 });
  });
  const type = new arrow.Struct(keys.map((key, index) => new Field(key, children[index].type, true)));
  return makeData({ ...base, type, children });
}
