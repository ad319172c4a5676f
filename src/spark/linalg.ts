// Spark's vectors and matrices, dense or sparse, as arrays of numbers.
import * as v from 'valibot';
import { DENSE_VECTOR, SPARSE_VECTOR } from '../columns/arrow-types.js';
import { formatCount, RFormulaError } from '../errors.js';
import { countSchema } from '../ml/count-schema.js';

/** The most cells that a sparse vector or matrix may expand to. A tiny file can claim any size. */
const MAX_WEIGHTS = 2 ** 25;

const numbers = v.array(v.number());
const counts = v.array(countSchema);
const [dense, sparse] = [v.literal(DENSE_VECTOR), v.literal(SPARSE_VECTOR)];

function zeros(rows: number, columns: number): number[][] {
  if (rows * (columns + 1) <= MAX_WEIGHTS) return Array.from({ length: rows }, () => new Array(columns).fill(0));
  throw new RFormulaError('LIMIT', `A model from Spark can have ${formatCount(MAX_WEIGHTS)} sparse weights.`);
}

/** Whether the indices rise strictly, and stay below `end`. */
const ascendBelow = (indices: readonly number[], end: number): boolean =>
  indices.every((index, at) => index < end && index > (indices[at - 1] ?? -1));

/** Checks a saved vector, whose stored values must match `values`, and gives all its cells. */
export const vectorOf = (values: v.GenericSchema<unknown, number[]>): v.GenericSchema<unknown, number[]> =>
  v.pipe(
    v.variant('type', [
      v.object({ type: dense, values }),
      v.object({ type: sparse, size: countSchema, indices: counts, values }),
    ]),
    v.check(
      (saved) =>
        saved.type === DENSE_VECTOR ||
        (saved.indices.length === saved.values.length && ascendBelow(saved.indices, saved.size)),
      'the indices do not fit the vector',
    ),
    v.transform((saved) => {
      if (saved.type === DENSE_VECTOR) return saved.values;
      const [cells] = zeros(1, saved.size);
      for (const [at, index] of saved.indices.entries()) cells[index] = saved.values[at];
      return cells;
    }),
  );

/** A saved vector with no NaN. */
export const vectorSchema = vectorOf(numbers);

const shape = { numRows: countSchema, numCols: countSchema, values: numbers, isTransposed: v.boolean() };

/** Checks a saved matrix, and gives its rows. Spark stores a matrix column by column, or row by row if it is transposed. */
export const matrixSchema: v.GenericSchema<unknown, number[][]> = v.pipe(
  v.variant('type', [
    v.object({ ...shape, type: dense }),
    v.object({ ...shape, type: sparse, colPtrs: counts, rowIndices: counts }),
  ]),
  v.check((saved) => {
    const { numRows, numCols, values, isTransposed } = saved;
    if (saved.type === DENSE_VECTOR) return values.length === numRows * numCols && numRows <= MAX_WEIGHTS;
    const { colPtrs, rowIndices } = saved;
    const [lines, lineLength] = isTransposed ? [numRows, numCols] : [numCols, numRows];
    return (
      [colPtrs.length - 1 - lines, colPtrs[0], colPtrs[lines] - values.length, rowIndices.length - values.length].every(
        (difference) => difference === 0,
      ) &&
      colPtrs
        .slice(1)
        .every((end, at) => end >= colPtrs[at] && ascendBelow(rowIndices.slice(colPtrs[at], end), lineLength))
    );
  }, 'the values do not fit the matrix'),
  v.transform((saved) => {
    const { numRows, numCols, values, isTransposed } = saved;
    if (saved.type === DENSE_VECTOR) {
      const [rowStep, columnStep] = isTransposed ? [numCols, 1] : [1, numRows];
      return Array.from({ length: numRows }, (_, row) =>
        Array.from({ length: numCols }, (_, column) => values[row * rowStep + column * columnStep]),
      );
    }
    const rows = zeros(numRows, numCols);
    for (let line = 0, at = 0; at < values.length; at++) {
      while (saved.colPtrs[line + 1] <= at) line++;
      if (isTransposed) rows[line][saved.rowIndices[at]] = values[at];
      else rows[saved.rowIndices[at]][line] = values[at];
    }
    return rows;
  }),
);

/** Numbers as the struct of a dense vector, to be saved. */
export const vectorRow = (values: readonly number[]): object => ({ type: DENSE_VECTOR, values });

/** Rows as the struct of a dense matrix, to be saved. */
export function matrixRow(rows: readonly (readonly number[])[], numCols: number): object {
  return { type: DENSE_VECTOR, numRows: rows.length, numCols, values: rows.flat(), isTransposed: true };
}
