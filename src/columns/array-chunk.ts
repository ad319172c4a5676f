// Reads a column of ordinary JavaScript values, which comes from an array or from one key of an array of row objects.
import type { Vector } from 'apache-arrow';
import { quote } from '../errors.js';
import { isDate, type VectorCell, vectorOf } from './cells.js';
import {
  type ColumnInfo,
  cellError,
  NULL_VECTOR,
  type NumberChunk,
  type Origin,
  type StringsChunk,
  type VectorChunk,
} from './column.js';
import type { BigIntArray, NumberArray } from './to-double.js';
import { malformedVectorError, writeDenseIndices, writeSparseIndices } from './vector-chunks.js';

/** A sequence of JavaScript values: an array, or the values of one key in an array of row objects. */
export interface Cells {
  readonly length: number;
  at(row: number): unknown;
  slice(start: number, end: number): readonly unknown[];
}

/** The values of one column, in the form in which the user gave them. */
export type PlainColumn = Cells | NumberArray | BigIntArray | Vector;

/** A sequence of `length` nulls. It allocates only the slices that are read. */
export function nullCells(length: number): Cells {
  return { length, at: () => null, slice: (start, end) => new Array(end - start).fill(null) };
}

/** A chunk of JavaScript values of any column type. Each is checked against that type as it is read. */
export class ArrayChunk implements NumberChunk, StringsChunk, VectorChunk {
  readonly encoding = 'strings';
  readonly length: number;
  private last: { readonly cell: unknown; readonly vector: VectorCell } | undefined;

  constructor(
    private readonly cells: Cells,
    private readonly info: ColumnInfo,
    private readonly origin: Origin,
  ) {
    this.length = cells.length;
  }

  valueAt(row: number): unknown {
    return this.cells.at(row) ?? null;
  }

  readNumbers(from: number, count: number, out: Float64Array, at: number, missing?: Uint8Array): boolean {
    const cells = this.cells.slice(from, from + count);
    const { type } = this.info;
    const takesNumbers = type !== 'boolean' && type !== 'date';
    let anyNull = false;
    for (let row = 0; row < count; row++) {
      const cell = cells[row];
      if (typeof cell === 'number' && takesNumbers) {
        out[at + row] = cell;
      } else if (cell === null || cell === undefined) {
        out[at + row] = Number.NaN;
        if (missing) missing[at + row] = 1;
        anyNull = true;
      } else if (takesNumbers ? typeof cell === 'bigint' : type === 'boolean' && typeof cell === 'boolean') {
        out[at + row] = Number(cell);
      } else if (type === 'date' && isDate(cell)) {
        out[at + row] = cell.getTime() / 1000;
      } else {
        throw this.mixedTypesError(from + row, cell);
      }
    }
    return anyNull;
  }

  readStrings(from: number, count: number): readonly (string | null | undefined)[] {
    const cells = this.cells.slice(from, from + count);
    for (let row = 0; row < count; row++) {
      const cell = cells[row];
      if (typeof cell !== 'string' && cell !== null && cell !== undefined) throw this.mixedTypesError(from + row, cell);
    }
    return cells as readonly (string | null | undefined)[];
  }

  sizeAt(row: number): number {
    if (this.valueAt(row) === null) return NULL_VECTOR;
    const { size, indices, values } = this.vectorAt(row);
    const paired = indices === undefined || indices.length === values.length;
    if (paired && typeof size === 'number' && Number.isInteger(size) && size >= 0) return size;
    throw malformedVectorError(this.origin, row);
  }

  storedAt(row: number): number {
    return this.vectorAt(row).values.length;
  }

  readCells(row: number, indices: Int32Array, values: Float64Array, at: number): boolean {
    const vector = this.vectorAt(row);
    const stored = vector.values.length;
    if (vector.indices === undefined) writeDenseIndices(indices, at, stored);
    else writeSparseIndices(vector.indices, { size: this.sizeAt(row), stored, origin: this.origin, row }, indices, at);
    let anyNull = false;
    for (let cell = 0; cell < stored; cell++) {
      const value = vector.values[cell];
      if (typeof value === 'number' || typeof value === 'bigint') {
        values[at + cell] = Number(value);
      } else if (value === null || value === undefined) {
        values[at + cell] = Number.NaN;
        anyNull = true;
      } else {
        const message = `the vector in column ${quote(this.info.name)} holds ${quote(value)}, which is not a number.`;
        throw cellError('COLUMN_TYPE', this.origin, row, message);
      }
    }
    return anyNull;
  }

  /**
   * Unpacks the vector in a row. The last result is cached, because callers ask for a row's size, stored count and
   * cells in turn, and an Arrow vector is costly to unpack.
   */
  private vectorAt(row: number): VectorCell {
    const cell = this.cells.at(row);
    if (this.last === undefined || this.last.cell !== cell) {
      const vector = vectorOf(cell);
      if (!vector) throw this.mixedTypesError(row, cell);
      this.last = { cell, vector };
    }
    return this.last.vector;
  }

  private mixedTypesError(row: number, cell: unknown): Error {
    return mixedTypesError(this.origin, row, cell, this.info.holds);
  }
}

/** The error for a cell of another type than its column. `holds` describes the column's type, as in "numbers". */
export function mixedTypesError(origin: Origin, row: number, cell: unknown, holds: string): Error {
  const message =
    `column ${quote(origin.column)} holds ${holds}, but this row has ${quote(cell)}. ` +
    'Give a column one type, and use null for a missing value.';
  return cellError('COLUMN_TYPE', origin, row, message);
}
