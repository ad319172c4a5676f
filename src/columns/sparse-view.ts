import type { Data as ArrowData } from 'apache-arrow';
import { SPARSE_VECTOR, VECTOR_FIELDS } from './arrow-types.js';
import type { SparseMatrix } from './matrix.js';

/** The arrays of a CSR matrix of doubles. */
export type CsrArrays = Pick<SparseMatrix<Float64Array>, 'numCols' | 'indptr' | 'indices' | 'values'>;

/**
 * Views an Arrow column of sparse vectors as a CSR matrix, without copying it.
 *
 * This is a fast path for columns that are laid out as `transform` makes them and are valid in every row. For any other
 * it returns undefined, and the caller falls back on the general reader, which reads it or reports its fault.
 */
export function sparseView(data: ArrowData): CsrArrays | undefined {
  const { length, children } = data;
  if (length === 0 || data.type.children.map(({ name }) => name).join() !== VECTOR_FIELDS.join()) return undefined;
  const [types, sizes, indexLists, valueLists] = children;
  const parts = [data, ...children, indexLists.children[0], valueLists.children[0]];
  if (parts.some(({ nullCount, dictionary }) => nullCount !== 0 || dictionary)) return undefined;
  const [indptr, valueOffsets] = [indexLists.valueOffsets, valueLists.valueOffsets];
  const [indices, values] = [indexLists.children[0].values, valueLists.children[0].values];
  const hasExpectedTypes =
    [indptr, valueOffsets, indices, sizes.values].every((array) => array instanceof Int32Array) &&
    values instanceof Float64Array;
  if (!hasExpectedTypes || indptr[0] !== 0 || !(indptr[length] <= Math.min(indices.length, values.length)))
    return undefined;
  const numCols: number = sizes.values[0];
  for (let row = 0; row < length; row++) {
    const [start, end] = [indptr[row], indptr[row + 1]];
    const isValid =
      types.values?.[row] === SPARSE_VECTOR && sizes.values[row] === numCols && valueOffsets[row] === start;
    if (!isValid || valueOffsets[row + 1] !== end || end < start || !indicesAscendBelow(indices, start, end, numCols))
      return undefined;
  }
  const count = indptr[length];
  return {
    numCols,
    indptr: indptr.subarray(0, length + 1),
    indices: indices.subarray(0, count),
    values: values.subarray(0, count),
  };
}

function indicesAscendBelow(indices: Int32Array, start: number, end: number, limit: number): boolean {
  let previous = -1;
  for (let cell = start; cell < end; cell++) {
    if (!(indices[cell] > previous)) return false;
    previous = indices[cell];
  }
  return previous < limit;
}
