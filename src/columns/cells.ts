// Classifies the JavaScript values that can be a table's cells: numbers, strings, booleans, dates and vectors.
import type { Vector } from 'apache-arrow';
import { SPARSE_VECTOR } from './arrow-types.js';
import type { ColumnType } from './column.js';

/** Whether a value is an Arrow `Vector`, from any copy of Arrow. */
export function isArrowVector(value: unknown): value is Vector {
  const vector = value as Partial<Vector> | null | undefined;
  return Array.isArray(vector?.data) && typeof vector.type?.typeId === 'number';
}

/** Whether a value is a `Date`. It also recognizes one from another realm. */
export function isDate(value: unknown): value is Date {
  return value instanceof Date || Object.prototype.toString.call(value) === '[object Date]';
}

/** Whether a value is an array or a typed array. */
export function isArray(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/**
 * The elements of a cell that is a list, or undefined for any other cell. An Arrow vector counts as a list, because the
 * rows of an Arrow table hold their lists that way. Its elements are copied.
 */
export function listOf(cell: unknown): ArrayLike<unknown> | undefined {
  if (isArray(cell)) return cell;
  return isArrowVector(cell) ? [...cell] : undefined;
}

/** The parts of a vector in a cell, not yet validated. A dense vector has no `indices`. */
export interface VectorCell {
  readonly size: unknown;
  readonly indices: ArrayLike<unknown> | undefined;
  readonly values: ArrayLike<unknown>;
}

/** Reads a list, or an object shaped like Spark's vector struct, as a vector. Any other cell gives undefined. */
export function vectorOf(cell: unknown): VectorCell | undefined {
  const list = listOf(cell);
  if (list) return { size: list.length, indices: undefined, values: list };
  if (typeof cell !== 'object' || cell === null || !('type' in cell && 'values' in cell)) return undefined;
  const { type, size, indices } = cell as Record<string, unknown>;
  const values = listOf(cell.values);
  if (!values || typeof type !== 'number') return undefined;
  return type === SPARSE_VECTOR ? { size, indices: listOf(indices) ?? [], values } : vectorOf(values);
}

/** The type of a column that holds this cell. A list is judged by its first element that is not null. */
export function typeOfCell(cell: unknown): ColumnType {
  if (cell === null || cell === undefined) return 'null';
  if (typeof cell === 'number' || typeof cell === 'bigint') return 'number';
  if (typeof cell === 'string') return 'string';
  if (typeof cell === 'boolean') return 'boolean';
  const values = vectorOf(cell)?.values;
  if (!values) return isDate(cell) ? 'date' : 'other';
  const first = Array.prototype.find.call(values, (value) => value !== null && value !== undefined);
  return first === undefined || typeof first === 'number' || typeof first === 'bigint' ? 'vector' : 'other';
}
