// Adds a tile's rows to the sums from which a regression is solved. regression-tile.ts describes the tile. Each sum is
// an array of doubles with `size` entries, or a square of them: one for each feature, and one for the working response.
//
// A tile is a block of rows of the matrix, and the working response is the column of residuals that a step fits.
import { GROUP_COLUMNS } from '../src/kernel/regression-layout';
import { addProduct, sumLanes } from './lanes';
import { F64, getF64, getI32, I32, setF64, setI32, V128 } from './memory';
import {
  addMultiple,
  COLUMN_BYTES,
  denseAt,
  denseColumn,
  denseCount,
  dot,
  sparseAt,
  sparseColumnsAt,
} from './regression-tile';

function addAt(sums: usize, index: i32, value: f64): void {
  setF64(sums, index, getF64(sums, index) + value);
}

/** Adds the product of each column with the working response. */
export function addResponseProducts(rows: i32, sparseCount: i32, sums: usize): void {
  const response = denseAt(denseCount);
  for (let index = 0; index <= denseCount; index++)
    addAt(sums, denseColumn(index), dot(denseAt(index), response, rows));
  for (let term = 0; term < sparseCount; term++) addSparseProducts(term, response, rows, 1, sums);
}

/**
 * Adds the product of each pair of columns. It goes to one of the pair's two cells, so the caller must add the square
 * to its transpose, leaving out the diagonal. Products of sparse with dense columns go to `mixed` instead: for each group
 * of dense columns, it has the group's sums with each of the `size` columns.
 */
export function addCrossProducts(rows: i32, sparseCount: i32, size: i32, square: usize, mixed: usize): void {
  // The loops take two rows at a time, so an odd row is paired with one of zeros.
  for (let index = 0; index <= denseCount; index++) setF64(denseAt(index), rows, 0);
  for (let group = 0; group <= denseCount; group += GROUP_COLUMNS)
    for (let pair = group; pair <= denseCount; pair += 2) addBlock(pair, group, rows, size, square);
  for (let term = 0; term < sparseCount; term++) {
    setF64(sparseAt(term), rows, 0);
    setI32(sparseColumnsAt(term), rows, 0);
    for (let first = 0; first <= denseCount; first += GROUP_COLUMNS)
      addGroupProducts(term, denseAt(first), rows, mixed + <usize>(first * size) * F64);
    addSparseProducts(term, sparseAt(term), rows, size + 1, square);
    for (let other = 0; other < term; other++) addPairProducts(term, other, rows, size, square);
  }
}

/**
 * Adds the products of a pair of dense columns with a group of four. Eight sums and their six operands just fit the
 * registers. With three columns by three, one sum went to the stack, and the loop took twice as long.
 */
function addBlock(pair: i32, group: i32, rows: i32, size: i32, square: usize): void {
  let sum00 = f64x2.splat(0);
  let sum01 = sum00;
  let sum02 = sum00;
  let sum03 = sum00;
  let sum10 = sum00;
  let sum11 = sum00;
  let sum12 = sum00;
  let sum13 = sum00;
  let left = denseAt(pair);
  let right = denseAt(group);
  for (const end = left + <usize>rows * F64; left < end; left += V128, right += V128) {
    const left0 = v128.load(left);
    const left1 = v128.load(left, COLUMN_BYTES);
    const right0 = v128.load(right);
    sum00 = addProduct(sum00, left0, right0);
    sum10 = addProduct(sum10, left1, right0);
    const right1 = v128.load(right, COLUMN_BYTES);
    sum01 = addProduct(sum01, left0, right1);
    sum11 = addProduct(sum11, left1, right1);
    const right2 = v128.load(right, 2 * COLUMN_BYTES);
    sum02 = addProduct(sum02, left0, right2);
    sum12 = addProduct(sum12, left1, right2);
    const right3 = v128.load(right, 3 * COLUMN_BYTES);
    sum03 = addProduct(sum03, left0, right3);
    sum13 = addProduct(sum13, left1, right3);
  }
  addBlockRow(pair, group, sum00, sum01, sum02, sum03, size, square);
  addBlockRow(pair + 1, group, sum10, sum11, sum12, sum13, size, square);
}

/** Stores one column's sums with a group. It leaves out those with later columns, which store that sum themselves. */
function addBlockRow(
  index: i32,
  group: i32,
  sum0: v128,
  sum1: v128,
  sum2: v128,
  sum3: v128,
  size: i32,
  square: usize,
): void {
  if (index > denseCount) return;
  const start = denseColumn(index) * size;
  addAt(square, start + denseColumn(group), sumLanes(sum0));
  if (group + 1 <= index) addAt(square, start + denseColumn(group + 1), sumLanes(sum1));
  if (group + 2 <= index) addAt(square, start + denseColumn(group + 2), sumLanes(sum2));
  if (group + 3 <= index) addAt(square, start + denseColumn(group + 3), sumLanes(sum3));
}

/** Adds the products of a sparse term with four dense columns, whose four sums lie side by side for each column. */
function addGroupProducts(term: i32, dense: usize, rows: i32, sums: usize): void {
  let values = sparseAt(term);
  let columns = sparseColumnsAt(term);
  for (const end = dense + <usize>rows * F64; dense < end; dense += V128, values += V128, columns += 2 * I32) {
    const dense0 = v128.load(dense);
    const dense1 = v128.load(dense, COLUMN_BYTES);
    const dense2 = v128.load(dense, 2 * COLUMN_BYTES);
    const dense3 = v128.load(dense, 3 * COLUMN_BYTES);
    const even = sums + <usize>load<i32>(columns) * 2 * V128;
    const evenValue = v128.load64_splat(values);
    v128.store(even, addProduct(v128.load(even), evenValue, v128.shuffle<f64>(dense0, dense1, 0, 2)));
    v128.store(even, addProduct(v128.load(even, V128), evenValue, v128.shuffle<f64>(dense2, dense3, 0, 2)), V128);
    const odd = sums + <usize>load<i32>(columns, I32) * 2 * V128;
    const oddValue = v128.load64_splat(values, F64);
    v128.store(odd, addProduct(v128.load(odd), oddValue, v128.shuffle<f64>(dense0, dense1, 1, 3)));
    v128.store(odd, addProduct(v128.load(odd, V128), oddValue, v128.shuffle<f64>(dense2, dense3, 1, 3)), V128);
  }
}

/** Adds each row's value of a sparse term, times its number in `others`, to `sums[column * step]`. */
function addSparseProducts(term: i32, others: usize, rows: i32, step: i32, sums: usize): void {
  const values = sparseAt(term);
  const columns = sparseColumnsAt(term);
  for (let row = 0; row < rows; row++)
    addAt(sums, getI32(columns, row) * step, getF64(values, row) * getF64(others, row));
}

/** Adds the products of two sparse terms: one multiply and one add for each row, whatever their levels. */
function addPairProducts(term: i32, other: i32, rows: i32, size: i32, square: usize): void {
  const values = sparseAt(term);
  const columns = sparseColumnsAt(term);
  const otherValues = sparseAt(other);
  const otherColumns = sparseColumnsAt(other);
  for (let row = 0; row < rows; row++) {
    const cell = getI32(columns, row) * size + getI32(otherColumns, row);
    addAt(square, cell, getF64(values, row) * getF64(otherValues, row));
  }
}

/**
 * Updates R, the upper triangle of a QR decomposition of all rows so far, with the tile's rows. `scratch` holds `size`
 * columns, in which the tile is first written out in full.
 */
export function addToTriangle(rows: i32, sparseCount: i32, size: i32, square: usize, scratch: usize): void {
  memory.fill(scratch, 0, <usize>size * COLUMN_BYTES);
  for (let index = 0; index <= denseCount; index++)
    memory.copy(scratch + <usize>denseColumn(index) * COLUMN_BYTES, denseAt(index), <usize>rows * F64);
  for (let term = 0; term < sparseCount; term++) {
    const columns = sparseColumnsAt(term);
    for (let row = 0; row < rows; row++)
      addAt(scratch + <usize>getI32(columns, row) * COLUMN_BYTES, row, getF64(sparseAt(term), row));
  }
  for (let column = 0; column < size; column++) {
    const diagonal = square + <usize>(column * size + column) * F64;
    reflect(diagonal, scratch + <usize>column * COLUMN_BYTES, size - column, rows);
  }
}

/**
 * Applies the Householder reflection that moves a column of the tile into R's diagonal cell. It changes the `count`
 * columns from that one on: their cells in that row of R, and their `values`.
 */
function reflect(diagonal: usize, values: usize, count: i32, rows: i32): void {
  const squares = dot(values, values, rows);
  // Squares this small have lost digits to underflow, and would give a reflection that is not orthogonal.
  if (squares < f64.MIN_NORMAL_VALUE / f64.EPSILON) return;
  const old = load<f64>(diagonal);
  const length = copysign(sqrt(old * old + squares), old);
  const head = old + length;
  store<f64>(diagonal, -length);
  for (let later = 1; later < count; later++) {
    const others = values + <usize>later * COLUMN_BYTES;
    const change = (getF64(diagonal, later) + dot(values, others, rows) / head) / length;
    addAt(diagonal, later, -change * head);
    if (change !== 0) addMultiple(others, values, -change, rows);
  }
}
