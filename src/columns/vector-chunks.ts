// The chunks that read vectors from Arrow data: lists of numbers, and Spark's vector struct.
import { formatCount, quote } from '../errors.js';
import { type Data as ArrowData, Type } from './arrow.js';
import { DENSE_VECTOR, SPARSE_VECTOR, VECTOR_FIELDS } from './arrow-types.js';
import { cellError, damagedDataError, NULL_VECTOR, type NumberChunk, type Origin, type VectorChunk } from './column.js';
import { arrowNumberChunk } from './number-chunks.js';
import { badOffsetsError, offsetReader } from './offsets.js';
import { Validity } from './validity.js';

/** A vector as `valueAt` gives it. A dense one has no indices. */
export interface VectorValue {
  readonly size: number;
  readonly indices: Int32Array | undefined;
  readonly values: Float64Array;
}

/** Wraps an Arrow column of vectors as a chunk, without copying it. */
export function arrowVectorChunk(data: ArrowData, origin: Origin): VectorChunk {
  return data.typeId === Type.Struct ? new StructVectorChunk(data, origin) : new ListVectorChunk(data, origin);
}

/** Writes the indices of a dense vector, 0 up to `count`, to `indices` from `at` on. */
export function writeDenseIndices(indices: Int32Array, at: number, count: number): void {
  for (let cell = 0; cell < count; cell++) indices[at + cell] = cell;
}

/** Copies a sparse vector's indices. Throws unless they are whole numbers that ascend and are below its size. */
export function writeSparseIndices(
  source: ArrayLike<unknown>,
  vector: { readonly size: number; readonly stored: number; readonly origin: Origin; readonly row: number },
  indices: Int32Array,
  at: number,
): void {
  for (let cell = 0, previous = -1; cell < vector.stored; cell++) {
    const index = source[cell] as number;
    if (!Number.isInteger(index) || index <= previous || index >= vector.size) {
      const message =
        `the sparse vector in column ${quote(vector.origin.column)} has the index ${quote(index)}. ` +
        `Its indices must ascend, from 0 up to but not including its size, ${formatCount(vector.size)}.`;
      throw cellError('VECTOR_LENGTH', vector.origin, vector.row, message);
    }
    indices[at + cell] = index;
    previous = index;
  }
}

/** The error for a vector struct that is neither a valid dense vector nor a valid sparse one. */
export function malformedVectorError(origin: Origin, row: number): Error {
  const message = `the vector in column ${quote(origin.column)} is neither dense (type 1, with values) nor sparse (type 0, with a size and an index for each value).`;
  return cellError('VECTOR_LENGTH', origin, row, message);
}

function vectorValue(chunk: VectorChunk, row: number, sparse: boolean): VectorValue | null {
  const size = chunk.sizeAt(row);
  if (size === NULL_VECTOR) return null;
  const indices = new Int32Array(chunk.storedAt(row));
  const values = new Float64Array(indices.length);
  chunk.readCells(row, indices, values, 0);
  return { size, values, indices: sparse ? indices : undefined };
}

/** Reads a List, LargeList or FixedSizeList of numbers as dense vectors. */
class ListVectorChunk implements VectorChunk {
  readonly length: number;
  private readonly validity: Validity;
  private readonly offsetAt: (row: number) => number;
  private readonly cells: NumberChunk;

  constructor(
    data: ArrowData,
    private readonly origin: Origin,
  ) {
    this.length = data.length;
    this.validity = new Validity(data, origin);
    this.offsetAt = data.typeId === Type.FixedSizeList ? (row) => row * data.stride : offsetReader(data, origin);
    this.cells = arrowNumberChunk(data.children[0], origin);
  }

  sizeAt(row: number): number {
    return this.validity.isNull(row) ? NULL_VECTOR : this.storedAt(row);
  }

  storedAt(row: number): number {
    const start = this.offsetAt(row);
    const end = this.offsetAt(row + 1);
    if (start >= 0 && start <= end && end <= this.cells.length) return end - start;
    throw badOffsetsError(this.origin);
  }

  readCells(row: number, indices: Int32Array, values: Float64Array, at: number): boolean {
    writeDenseIndices(indices, at, this.storedAt(row));
    return this.readValues(row, values, at);
  }

  /** Copies a row's numbers without their indices. Returns whether any was null. */
  readValues(row: number, values: Float64Array, at: number): boolean {
    return this.cells.readNumbers(this.offsetAt(row), this.storedAt(row), values, at);
  }

  valueAt(row: number): unknown {
    return vectorValue(this, row, false);
  }
}

/** Reads Spark's vector struct, in which each row is either dense or sparse. */
class StructVectorChunk implements VectorChunk {
  readonly length: number;
  private readonly validity: Validity;
  private readonly types: NumberChunk | undefined;
  private readonly sizes: NumberChunk | undefined;
  private readonly indices: ListVectorChunk;
  private readonly values: ListVectorChunk;
  private scratch = new Float64Array(1);

  constructor(
    data: ArrowData,
    private readonly origin: Origin,
  ) {
    const names = data.type.children.map(({ name }) => name);
    const [types, sizes, indices, values] = VECTOR_FIELDS.map((name) => data.children[names.indexOf(name)]);
    if (data.children.some(({ length }) => length < data.length))
      throw damagedDataError(origin, 'it has fewer vectors than rows');
    this.length = data.length;
    this.validity = new Validity(data, origin);
    this.types = types.typeId === Type.Null ? undefined : arrowNumberChunk(types, origin);
    this.sizes = sizes.typeId === Type.Null ? undefined : arrowNumberChunk(sizes, origin);
    this.indices = new ListVectorChunk(indices, origin);
    this.values = new ListVectorChunk(values, origin);
  }

  sizeAt(row: number): number {
    if (this.validity.isNull(row)) return NULL_VECTOR;
    const type = this.numberAt(this.types, row);
    const stored = this.values.sizeAt(row);
    if (type === DENSE_VECTOR && stored !== NULL_VECTOR) return stored;
    const size = this.numberAt(this.sizes, row);
    const paired = stored !== NULL_VECTOR && stored === this.indices.sizeAt(row);
    if (type === SPARSE_VECTOR && paired && Number.isInteger(size) && size >= 0) return size;
    throw malformedVectorError(this.origin, row);
  }

  storedAt(row: number): number {
    return this.values.storedAt(row);
  }

  readCells(row: number, indices: Int32Array, values: Float64Array, at: number): boolean {
    if (!this.isSparse(row)) return this.values.readCells(row, indices, values, at);
    const vector = { size: this.numberAt(this.sizes, row), stored: this.storedAt(row), origin: this.origin, row };
    if (this.scratch.length < vector.stored) this.scratch = new Float64Array(2 * vector.stored);
    this.indices.readValues(row, this.scratch, 0);
    writeSparseIndices(this.scratch, vector, indices, at);
    return this.values.readValues(row, values, at);
  }

  valueAt(row: number): unknown {
    return vectorValue(this, row, this.isSparse(row));
  }

  private isSparse(row: number): boolean {
    return this.numberAt(this.types, row) === SPARSE_VECTOR;
  }

  private numberAt(chunk: NumberChunk | undefined, row: number): number {
    if (chunk === undefined) return Number.NaN;
    chunk.readNumbers(row, 1, this.scratch, 0);
    return this.scratch[0];
  }
}
