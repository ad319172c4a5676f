import type { Data as ArrowData } from 'apache-arrow';
import { allocate, LIMITS } from '../errors.js';
import { denseView } from './dense-view.js';
import type { CsrArrays } from './sparse-view.js';

/**
 * Copies Arrow chunks of dense vectors into a CSR matrix, without their zeros.
 *
 * Like `sparseView`, this is a fast path for columns that are laid out as `transform` makes them and have no null. For
 * any other it returns undefined.
 */
export function denseToSparse(chunks: readonly ArrowData[]): CsrArrays | undefined {
  const cells = chunks.map((chunk) => denseView(chunk)?.values);
  if (chunks.length === 0 || !cells.every((own) => own !== undefined)) return undefined;
  const numCols = chunks[0].stride;
  const count = cells.reduce((sum, own) => sum + countNonZero(own), 0);
  if (count >= LIMITS.storedValues) return undefined;
  const indptr = new Int32Array(chunks.reduce((rows, { length }) => rows + length, 1));
  // Every cell is written and only some are kept, which needs no branch, but one spare place.
  const [indices, values] = allocate(
    'the features',
    () => [new Int32Array(count + 1), new Float64Array(count + 1)] as const,
  );
  let [row, end] = [0, 0];
  for (const own of cells) {
    for (let start = 0; start < own.length; start += numCols) {
      for (let column = 0; column < numCols; column++) {
        const value = own[start + column];
        indices[end] = column;
        values[end] = value;
        end += +(value !== 0);
      }
      indptr[++row] = end;
    }
  }
  return { numCols, indptr, indices: indices.subarray(0, count), values: values.subarray(0, count) };
}

function countNonZero(values: Float64Array): number {
  let count = 0;
  for (let at = 0; at < values.length; at++) count += +(values[at] !== 0);
  return count;
}
