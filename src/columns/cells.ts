// What a JavaScript value means as a cell.
import type { Vector } from 'apache-arrow';
import { SPARSE_VECTOR } from './arrow-types.js';
import type { ColumnType } from './column.js';

export function isArrowVector(value: unknown): value is Vector {
  const vector = value as Partial<Vector> | null | undefined;
  return Array.isArray(vector?.data) && typeof vector.type?.typeId === 'number';
}

export function isArray(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** The elements of a cell that is a list. The rows of an Arrow table hold their lists as Arrow vectors. */
export function listOf(cell: unknown): ArrayLike<unknown> | undefined {
  if (isArray(cell)) return cell;
  return isArrowVector(cell) ? [...cell] : undefined;
}

export interface VectorCell {
  readonly size: unknown;
  readonly indices: ArrayLike<unknown> | undefined;
  readonly values: ArrayLike<unknown>;
}

/** A cell as a vector: a list of numbers, or an object in the shape of Spark's vector struct. */
export function vectorOf(cell: unknown): VectorCell | undefined {
  const list = listOf(cell);
  if (list) return { size: list.length, indices: undefined, values: list };
  if (typeof cell !== 'object' || cell === null || !('type' in cell && 'values' in cell)) return undefined;
  const { type, size, indices } = cell as Record<string, unknown>;
  const values = listOf(cell.values);
  if (!values || typeof type !== 'number') return undefined;
  return type === SPARSE_VECTOR ? { size, indices: listOf(indices) ?? [], values } : vectorOf(values);
}

export function typeOfCell(cell: unknown): ColumnType {
  if (cell === null || cell === undefined) return 'null';
  if (typeof cell === 'number' || typeof cell === 'bigint') return 'number';
  if (typeof cell === 'string') return 'string';
  if (typeof cell === 'boolean') return 'boolean';
  const values = vectorOf(cell)?.values;
  if (!values) return 'other';
  const first = Array.prototype.find.call(values, (value) => value !== null && value !== undefined);
  return first === undefined || typeof first === 'number' || typeof first === 'bigint' ? 'vector' : 'other';
}
