// Solves the equations of least squares by Cholesky's method, even where they have many solutions.
import { rowStart, solveLower, solveUpper } from './triangle.js';
import { addScaled, dot } from './vectors.js';

/** A feature of which the earlier ones leave less than this share of the variance is taken for a combination of them. */
const MIN_PIVOT = 1e-12;
/** What is added to the diagonal of a singular matrix, to be able to factor it. */
const RIDGE = 1e-8;
const REFINEMENTS = 12;

/**
 * Solves `matrix * solution = right`, for a square matrix of cross products whose diagonal is all ones. Of many
 * solutions it returns the shortest, which is where Spark's search ends in that case.
 */
export function solveSymmetric(
  matrix: Float64Array,
  right: Float64Array,
): { solution: Float64Array; isUnique: boolean } {
  const width = right.length;
  const factor = new Float64Array(rowStart(width));
  if (factorize(matrix, width, 0, factor)) return { solution: substitute(factor, right.slice()), isUnique: true };
  for (let ridge = RIDGE; ridge < 1 && !factorize(matrix, width, ridge, factor); ) ridge *= 10;
  // Each round solves for what is still left over, which removes the ridge's bias.
  const solution = new Float64Array(width);
  for (let round = 0; round < REFINEMENTS; round++) {
    const rest = right.map((value, row) => value - dot(matrix, solution, width, row * width));
    addScaled(solution, 1, substitute(factor, rest));
  }
  return { solution, isUnique: false };
}

/** Writes the triangle whose product with its transpose is the matrix plus `ridge`. Returns false if that is singular. */
function factorize(matrix: Float64Array, width: number, ridge: number, factor: Float64Array): boolean {
  for (let row = 0; row < width; row++) {
    const start = rowStart(row);
    for (let column = 0, other = 0; column < row; other += ++column)
      factor[start + column] =
        (matrix[row * width + column] - dot(factor, factor, column, start, other)) / factor[other + column];
    const pivot = matrix[row * width + row] + ridge - dot(factor, factor, row, start, start);
    if (!(pivot > MIN_PIVOT)) return false;
    factor[start + row] = Math.sqrt(pivot);
  }
  return true;
}

/** Turns a right-hand side into its solution, in place. */
function substitute(factor: Float64Array, values: Float64Array): Float64Array {
  return solveUpper(factor, solveLower(factor, values));
}
