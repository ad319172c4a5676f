// The linear algebra of a regression, on lower triangles that are stored row after row.
//
// The factor L, with L L' = X'WX, has a row for each feature and a last one for the working response. That last row
// holds the "effects": the square of each is the sum of squares that its feature explains beyond those before it.
// An aliased feature has a column of zeros, but its row still says how the features before it combine to give it.

import { allocate } from '../../errors.js';
import { SOLVED_SIDES } from '../../kernel/regression-layout.js';
import { withTriangleSolver } from '../../kernel/triangle-solver.js';
import { dot } from './vectors.js';

/** Where a row starts. */
export const rowStart = (row: number): number => (row * (row + 1)) / 2;
/** Where a row's diagonal cell is. */
export const diagonalAt = (row: number): number => rowStart(row) + row;

/** The first `length` cells of a row, as a view. */
export function rowOf(lower: Float64Array, row: number, length = row): Float64Array {
  return lower.subarray(rowStart(row), rowStart(row) + length);
}

/**
 * Replaces `numbers` by x, where L x = `numbers`. It uses as many of L's rows as there are numbers.
 * @param solved is how many of the first numbers are those of x already.
 */
export function solveLower(lower: Float64Array, numbers: Float64Array, solved = 0): Float64Array {
  for (let row = solved; row < numbers.length; row++) {
    const diagonal = lower[diagonalAt(row)];
    numbers[row] = diagonal === 0 ? 0 : (numbers[row] - dot(lower, numbers, row, rowStart(row))) / diagonal;
  }
  return numbers;
}

/** Replaces `numbers` by x, where L' x = `numbers`. */
export function solveUpper(lower: Float64Array, numbers: Float64Array): Float64Array {
  for (let row = numbers.length - 1; row >= 0; row--) {
    const [start, diagonal] = [rowStart(row), lower[diagonalAt(row)]];
    const value = diagonal === 0 ? 0 : numbers[row] / diagonal;
    numbers[row] = value;
    if (value !== 0) for (let column = 0; column < row; column++) numbers[column] -= lower[start + column] * value;
  }
  return numbers;
}

/** Makes L the factor of L L' + v v', by Givens rotations. `vector` is v, and is used up. */
function addVector(lower: Float64Array, vector: Float64Array): void {
  for (let column = 0; column < vector.length; column++) {
    if (vector[column] === 0) continue;
    const length = Math.hypot(lower[diagonalAt(column)], vector[column]);
    const [cosine, sine] = [lower[diagonalAt(column)] / length, vector[column] / length];
    for (let row = column, at = diagonalAt(column); row < vector.length; at += ++row) {
      const old = lower[at];
      lower[at] = cosine * old + sine * vector[row];
      vector[row] = cosine * vector[row] - sine * old;
    }
  }
}

/** Returns a column of L, and leaves zeros in its place. */
function takeColumn(lower: Float64Array, column: number, size: number): Float64Array {
  const vector = new Float64Array(size);
  for (let row = column, at = diagonalAt(column); row < size; at += ++row) [vector[row], lower[at]] = [lower[at], 0];
  return vector;
}

/** Merges the factor of some other rows into `lower`. It uses up `other`. */
export function addTriangle(lower: Float64Array, other: Float64Array, size: number): void {
  for (let column = 0; column < size; column++) addVector(lower, takeColumn(other, column, size));
}

/** Makes a feature aliased, and the rest of L what it would have been without that feature. */
export function dropFeature(lower: Float64Array, feature: number, size: number): void {
  const vector = takeColumn(lower, feature, size);
  vector[feature] = 0;
  addVector(lower, vector);
}

/**
 * The inverse of the first `width` rows of L, with zeros for aliased features. With M this inverse, the coefficients'
 * covariance is M'M times the dispersion.
 */
export function invertLower(lower: Float64Array, width: number): Float64Array {
  const inverse = allocate('the covariance', () => new Float64Array(rowStart(width)));
  withTriangleSolver(width, (solver) => {
    solver.lower.set(lower.subarray(0, inverse.length));
    for (let first = 0; first < width; first += SOLVED_SIDES) {
      const columns = blockOf(first, width).map((column) => new Float64Array(width).fill(1, column, column + 1));
      solver.solve(columns, first, width);
      for (let row = first; row < width; row++)
        for (let place = 0; place < columns.length && first + place <= row; place++)
          inverse[rowStart(row) + first + place] = columns[place][row];
    }
  });
  return inverse;
}

/** The rows or columns from `first` on that the kernel solves for together, as far as they are below `size`. */
export function blockOf(first: number, size: number): number[] {
  return Array.from({ length: Math.min(SOLVED_SIDES, size - first) }, (_, place) => first + place);
}
