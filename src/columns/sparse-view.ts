import type { Data } from 'apache-arrow';
import { SPARSE_VECTOR, VECTOR_FIELDS } from './arrow-types.js';
import type { SparseMatrix } from './matrix.js';

type Cells = Pick<SparseMatrix<Float64Array>, 'numCols' | 'indptr' | 'indices' | 'values'>;

/**
 * A chunk of sparse vectors as CSR, without a copy. It is undefined unless the chunk is as `transform` makes it and
 * is sound in every row: whatever else it is, the general reader takes it or names its fault.
 */
export function sparseView(chunk: Data): Cells | undefined {
  const { length, children } = chunk;
  if (length === 0 || chunk.type.children.map(({ name }) => name).join() !== VECTOR_FIELDS.join()) return undefined;
  const [types, sizes, indexLists, valueLists] = children;
  const parts = [chunk, ...children, indexLists.children[0], valueLists.children[0]];
  if (parts.some(({ nullCount, dictionary }) => nullCount !== 0 || dictionary)) return undefined;
  const [indptr, valueOffsets] = [indexLists.valueOffsets, valueLists.valueOffsets];
  const [indices, values] = [indexLists.children[0].values, valueLists.children[0].values];
  const usual =
    [indptr, valueOffsets, indices, sizes.values].every((array) => array instanceof Int32Array) &&
    values instanceof Float64Array;
  if (!usual || indptr[0] !== 0 || !(indptr[length] <= Math.min(indices.length, values.length))) return undefined;
  const numCols: number = sizes.values[0];
  for (let row = 0; row < length; row++) {
    const [start, end] = [indptr[row], indptr[row + 1]];
    const sound = types.values?.[row] === SPARSE_VECTOR && sizes.values[row] === numCols && valueOffsets[row] === start;
    if (!sound || valueOffsets[row + 1] !== end || end < start || !ascendBelow(indices, start, end, numCols))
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

function ascendBelow(indices: Int32Array, start: number, end: number, limit: number): boolean {
  let previous = -1;
  for (let cell = start; cell < end; cell++) {
    if (!(indices[cell] > previous)) return false;
    previous = indices[cell];
  }
  return previous < limit;
}
