// Wraps our results as Arrow data. It uses `makeData`, because Arrow's builders generate code at run time.
import {
  type Data as ArrowData,
  type DataType,
  Field,
  FixedSizeList,
  Float64,
  Int8,
  Int32,
  List,
  makeData,
  Struct,
} from './arrow.js';
import { VECTOR_FIELDS } from './arrow-types.js';
import type { DenseMatrix, SparseMatrix } from './matrix.js';

type Vectors =
  | Pick<DenseMatrix, 'layout' | 'numCols' | 'values'>
  | Pick<SparseMatrix, 'layout' | 'numCols' | 'values' | 'indptr' | 'indices'>;

const cellField = <T extends DataType>(type: T): Field<T> => new Field('element', type, false);

/** The Arrow type of dense vectors that all have `size` doubles. */
export function denseVectorType(size: number): FixedSizeList {
  return new FixedSizeList(size, cellField(new Float64()));
}

/** The Arrow type of dense vectors whose length the type does not fix. */
export function listVectorType(): List<Float64> {
  return new List(cellField(new Float64()));
}

/** The Arrow type of sparse vectors. It is Spark's `VectorUDT` struct, in which only `type` cannot be null. */
export function sparseVectorType(): Struct {
  const types = [new Int8(), new Int32(), new List(cellField(new Int32())), listVectorType()];
  return new Struct(VECTOR_FIELDS.map((name, index) => new Field(name, types[index], name !== 'type')));
}

/**
 * Wraps rows `from` up to `to` of a matrix as a column of vectors, which shares the matrix's values and indices. The
 * matrix must be float64, and either dense in row order or CSR.
 */
export function vectorsToArrow(matrix: Vectors, from: number, to: number): ArrowData {
  const length = to - from;
  const { numCols } = matrix;
  if (matrix.layout === 'dense') {
    const child = doublesToArrow(matrix.values.subarray(from * numCols, to * numCols) as Float64Array);
    return makeData({ type: denseVectorType(numCols), length, child });
  }
  const [first, end] = [matrix.indptr[from], matrix.indptr[to]];
  const valueOffsets = matrix.indptr.subarray(from, to + 1).map((offset) => offset - first);
  const list = (child: ArrowData): ArrowData =>
    makeData({ type: new List(cellField(child.type)), length, valueOffsets, child });
  const children = [
    makeData({ type: new Int8(), data: new Int8Array(length) }),
    makeData({ type: new Int32(), data: new Int32Array(length).fill(numCols) }),
    list(makeData({ type: new Int32(), data: matrix.indices.subarray(first, end) })),
    list(doublesToArrow(matrix.values.subarray(first, end) as Float64Array)),
  ];
  return makeData({ type: sparseVectorType(), length, children });
}

/** Wraps doubles as Arrow data without copying them. `isNull` says which rows to mark as null. */
export function doublesToArrow(data: Float64Array, isNull?: (row: number) => boolean): ArrowData {
  return makeData({ type: new Float64(), data, length: data.length, ...(isNull && nullsOf(data.length, isNull)) });
}

/** Makes an Arrow bitmap with one bit for each row, least significant bit first. */
export function packBits(length: number, isSet: (row: number) => boolean): Uint8Array {
  // Arrow pads its buffers to eight bytes.
  const bits = new Uint8Array(Math.ceil(length / 64) * 8);
  for (let row = 0; row < length; row++) if (isSet(row)) bits[row >>> 3] |= 1 << (row & 7);
  return bits;
}

/** Makes the null count and bitmap that `makeData` takes. The bitmap is left out if no row is null. */
export function nullsOf(
  length: number,
  isNull: (row: number) => boolean,
): { nullCount: number; nullBitmap?: Uint8Array } {
  let nullCount = 0;
  const nullBitmap = packBits(length, (row) => !isNull(row) || ++nullCount === 0);
  return nullCount === 0 ? { nullCount } : { nullCount, nullBitmap };
}

/** Data of any type with no rows. */
export function emptyData(type: DataType): ArrowData {
  const children = (type.children ?? []).map((child) => emptyData(child.type));
  const props = { type, length: 0, nullCount: 0, children, child: children[0] };
  return makeData(props);
}
