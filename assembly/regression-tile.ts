// The tile: up to 256 rows of a regression's matrix, which is all of that matrix that ever exists.
//
// A numeric term is a dense column of the tile. A term with levels is sparse: it has one value and one column number
// for each row, however many levels it has. The working response, z, is one more dense column, numbered after the
// features. For `y ~ x + g`, where g has the levels a, b, c, and x is centred on 5:
//
//     rows            dense columns 0, 1, 4          sparse term g
//     x   g           ones   x - 5   z               column   value
//     5   a           1      0       .               2        0
//     7   c           1      2       .               3        1
import { PLAN_TERM_COUNT, TERM_START } from '../src/kernel/layout';
import { TILE_STRIDE } from '../src/kernel/regression-layout';
import { addProduct, sumLanes } from './lanes';
import { F64, getF64, getI32, I32, setF64, V128 } from './memory';
import { firstTerm, plan, TERM_BYTES } from './plan';
import { evaluateTerm, isNumeric, leftOf, rightOf } from './terms';

/** The distance between neighbouring columns of values. */
export const COLUMN_BYTES = <usize>TILE_STRIDE * F64;

/** The number of dense features. The working response comes after them. */
export let denseCount = 0;
let denseValues: usize = 0;
let denseColumns: usize = 0;
let sparseValues: usize = 0;
let sparseColumns: usize = 0;

/** Sets the tile that later calls use. `columns` has the column number of each dense column. */
export function useTile(count: i32, values: usize, columns: usize, termValues: usize, termColumns: usize): void {
  denseCount = count;
  denseValues = values;
  denseColumns = columns;
  sparseValues = termValues;
  sparseColumns = termColumns;
}

/** Returns the address of a dense column's values. */
export function denseAt(index: i32): usize {
  return denseValues + <usize>index * COLUMN_BYTES;
}

/** Returns the column number of a dense column. */
export function denseColumn(index: i32): i32 {
  return getI32(denseColumns, index);
}

/** Returns the address of a sparse term's values. */
export function sparseAt(term: i32): usize {
  return sparseValues + <usize>term * COLUMN_BYTES;
}

/** Returns the address of a sparse term's column numbers. */
export function sparseColumnsAt(term: i32): usize {
  return sparseColumns + <usize>(term * TILE_STRIDE) * I32;
}

/** Fills the tile from the input window's rows, by a Plan without vectors. Dense columns have their `centres` taken off. */
export function fillTile(firstRow: i32, rows: i32, centres: usize): void {
  let dense = 0;
  for (let index = 0; index < getI32(plan, PLAN_TERM_COUNT); index++) {
    const term = firstTerm() + <usize>index * TERM_BYTES;
    if (isNumeric(term)) fillDense(term, firstRow, rows, getF64(centres, getI32(term, TERM_START)), denseAt(dense++));
    else evaluateTerm(term, firstRow, rows, sparseColumnsAt(index - dense), sparseAt(index - dense));
  }
}

function fillDense(term: usize, firstRow: i32, rows: i32, centre: f64, out: usize): void {
  const left = leftOf(term, firstRow);
  const right = rightOf(term, firstRow);
  const centres = f64x2.splat(centre);
  for (let at: usize = 0; at < <usize>rows * F64; at += 2 * V128) {
    v128.store(out + at, f64x2.sub(f64x2.mul(v128.load(left + at), v128.load(right + at)), centres));
    v128.store(out + at, f64x2.sub(f64x2.mul(v128.load(left + at, V128), v128.load(right + at, V128)), centres), V128);
  }
}

/** Writes each row's `offsets` plus the sum of its features times their `coefficients`. */
export function multiplyTile(rows: i32, sparseCount: i32, coefficients: usize, offsets: usize, out: usize): void {
  memory.copy(out, offsets, <usize>rows * F64);
  for (let index = 0; index < denseCount; index++) {
    const coefficient = getF64(coefficients, denseColumn(index));
    if (coefficient !== 0) addMultiple(out, denseAt(index), coefficient, rows);
  }
  for (let term = 0; term < sparseCount; term++) {
    const values = sparseAt(term);
    const columns = sparseColumnsAt(term);
    for (let row = 0; row < rows; row++)
      setF64(out, row, getF64(out, row) + getF64(values, row) * getF64(coefficients, getI32(columns, row)));
  }
}

/** Adds `values * factor` to `out`. It takes four rows at a time, so it may run past the last. */
export function addMultiple(out: usize, values: usize, factor: f64, rows: i32): void {
  const factors = f64x2.splat(factor);
  for (const end = out + <usize>rows * F64; out < end; out += 2 * V128, values += 2 * V128) {
    v128.store(out, addProduct(v128.load(out), v128.load(values), factors));
    v128.store(out, addProduct(v128.load(out, V128), v128.load(values, V128), factors), V128);
  }
}

/** Multiplies each row, with its working response, by its number in `factors`: the square root of its weight. */
export function scaleTile(rows: i32, sparseCount: i32, factors: usize): void {
  for (let index = 0; index <= denseCount; index++) scaleColumn(denseAt(index), factors, rows);
  for (let term = 0; term < sparseCount; term++) scaleColumn(sparseAt(term), factors, rows);
}

function scaleColumn(values: usize, factors: usize, rows: i32): void {
  for (const end = values + <usize>rows * F64; values < end; values += 2 * V128, factors += 2 * V128) {
    v128.store(values, f64x2.mul(v128.load(values), v128.load(factors)));
    v128.store(values, f64x2.mul(v128.load(values, V128), v128.load(factors, V128)), V128);
  }
}

/** Returns the sum of the products of exactly `rows` pairs of doubles. */
export function dot(left: usize, right: usize, rows: i32): f64 {
  let even = f64x2.splat(0);
  let odd = f64x2.splat(0);
  let row = 0;
  for (; row + 4 <= rows; row += 4, left += 2 * V128, right += 2 * V128) {
    even = addProduct(even, v128.load(left), v128.load(right));
    odd = addProduct(odd, v128.load(left, V128), v128.load(right, V128));
  }
  let sum = sumLanes(f64x2.add(even, odd));
  for (; row < rows; row++, left += F64, right += F64) sum += load<f64>(left) * load<f64>(right);
  return sum;
}
