// Adds up X'z, the product of each feature with a regression's working response z (the residuals that a step fits), to
// twice the digits of a double. It takes one tile at a time: a block of rows of X, in dense columns and sparse terms.
// Where a feature is nearly a combination of others, the rounding errors of plain sums would show in the coefficients,
// and would depend on the order of the rows.
//
// A sum is kept as two doubles: the rounded sum, and the errors that rounding it has made. WebAssembly has no fused
// multiply-add, so a product's error comes from Dekker's method, which splits each factor into halves that multiply
// exactly.
import { F64, getF64, getI32 } from './memory';
import { denseAt, denseColumn, denseCount, sparseAt, sparseColumnsAt } from './regression-tile';

/** 2^27 + 1, the factor by which Dekker's method splits a double's 53 bits in two. */
const SPLITTER = 134217729.0;

/** Adds the current tile's products to `sums`, which has `size` rounded sums and then the error of each. */
export function addPreciseProducts(rows: i32, sparseCount: i32, size: i32, sums: usize): void {
  const response = denseAt(denseCount);
  for (let row = 0; row < rows; row++) {
    const factor = getF64(response, row);
    for (let index = 0; index < denseCount; index++)
      addExactly(sums + <usize>denseColumn(index) * F64, size, getF64(denseAt(index), row), factor);
    for (let term = 0; term < sparseCount; term++)
      addExactly(sums + <usize>getI32(sparseColumnsAt(term), row) * F64, size, getF64(sparseAt(term), row), factor);
  }
}

/** Returns a number's leading 26 bits. */
function upperHalf(value: f64): f64 {
  const scaled = SPLITTER * value;
  return scaled - (scaled - value);
}

/** Adds `left * right` to the sum at an address, and what rounding loses to the error that lies `size` doubles on. */
function addExactly(sum: usize, size: i32, left: f64, right: f64): void {
  const product = left * right;
  const leftUpper = upperHalf(left);
  const rightUpper = upperHalf(right);
  const leftLower = left - leftUpper;
  const rightLower = right - rightUpper;
  const productError =
    leftUpper * rightUpper - product + leftUpper * rightLower + leftLower * rightUpper + leftLower * rightLower;
  const old = load<f64>(sum);
  const total = old + product;
  const added = total - old;
  const error = sum + <usize>size * F64;
  store<f64>(sum, total);
  store<f64>(error, load<f64>(error) + (old - (total - added) + (product - added)) + productError);
}
