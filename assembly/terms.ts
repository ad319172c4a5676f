// A term without vectors is, for each row, one column and one multiplier. These functions compute a tile of them.
import {
  FACTOR_STRIDE,
  FACTOR_WIDTH,
  MOST_TILE_ROWS,
  TERM_CODE_COUNT,
  TERM_START,
  TERM_VALUE_COUNT,
  TERM_WIDTH,
} from '../src/kernel/layout';
import { F64, getI32, I32, setF64, V128 } from './memory';
import { codeFactor, codesOf, numbersOf, valueFactor } from './plan';

const ONES = memory.data(MOST_TILE_ROWS * sizeof<f64>(), 16);
const ZERO_CODES = memory.data(MOST_TILE_ROWS * sizeof<i32>(), 16);

for (let row = 0; row < MOST_TILE_ROWS; row++) setF64(ONES, row, 1);

/** Two products. Adding zero turns -0 into 0, which is all that Spark ever stores. */
export function multiply(left: usize, right: usize): v128 {
  return f64x2.add(f64x2.mul(v128.load(left), v128.load(right)), f64x2.splat(0));
}

/** The term's leftmost number. Its multiplier is this times `rightOperand`. */
export function leftOperand(term: usize, row: i32): usize {
  const count = getI32(term, TERM_VALUE_COUNT);
  return count === 0 ? ONES : numbersOf(valueFactor(term, count - 1), row);
}

/** The product of all the term's numbers but the leftmost, computed into `scratch` if there are several. */
export function rightOperand(term: usize, row: i32, rows: i32, scratch: usize): usize {
  const count = getI32(term, TERM_VALUE_COUNT);
  if (count < 2) return ONES;
  let product = numbersOf(valueFactor(term, 0), row);
  for (let index = 1; index < count - 1; index++) {
    multiplyInto(scratch, numbersOf(valueFactor(term, index), row), product, rows);
    product = scratch;
  }
  return product;
}

export function multiplyInto(out: usize, left: usize, right: usize, rows: i32): void {
  for (let at: usize = 0; at < <usize>rows * F64; at += 2 * V128) {
    v128.store(out + at, multiply(left + at, right + at));
    v128.store(out + at + V128, multiply(left + at + V128, right + at + V128));
  }
}

/** Each row's column within the term; for a dropped level, a number that is not below the term's width. */
function combinedCodes(term: usize, row: i32, rows: i32, scratch: usize): usize {
  const count = getI32(term, TERM_CODE_COUNT);
  if (count === 0) return ZERO_CODES;
  // The rightmost factor has stride 1, and only a factor that stands alone drops a level.
  let combined = codesOf(codeFactor(term, 0), row);
  for (let index = 1; index < count; index++) {
    const factor = codeFactor(term, index);
    const codes = codesOf(factor, row);
    const stride = i32x4.splat(getI32(factor, FACTOR_STRIDE));
    for (let at: usize = 0; at < <usize>rows * I32; at += V128) {
      v128.store(scratch + at, i32x4.add(i32x4.mul(v128.load(codes + at), stride), v128.load(combined + at)));
    }
    combined = scratch;
  }
  return combined;
}

/** Writes each row's output column and value. A row of a dropped level gets 0 in the term's first column. */
export function evaluateTerm(term: usize, row: i32, rows: i32, columns: usize, values: usize): void {
  const left = leftOperand(term, row);
  const right = rightOperand(term, row, rows, values);
  const codes = combinedCodes(term, row, rows, columns);
  const start = i32x4.splat(getI32(term, TERM_START));
  const width = i32x4.splat(getI32(term, TERM_WIDTH));
  for (let at: usize = 0; at < <usize>rows * I32; at += V128) {
    const code = v128.load(codes + at);
    const present = i32x4.lt_u(code, width);
    v128.store(columns + at, i32x4.add(start, v128.and(code, present)));
    const low = at * 2;
    const high = low + V128;
    v128.store(values + low, v128.and(multiply(left + low, right + low), i64x2.extend_low_i32x4_s(present)));
    v128.store(values + high, v128.and(multiply(left + high, right + high), i64x2.extend_high_i32x4_s(present)));
  }
}

/** One row's column within the term, or -1 for a dropped level. */
export function columnInTerm(term: usize, row: i32): i32 {
  let column = 0;
  for (let index = 0; index < getI32(term, TERM_CODE_COUNT); index++) {
    const factor = codeFactor(term, index);
    const code = load<i32>(codesOf(factor, row));
    if (<u32>code >= <u32>getI32(factor, FACTOR_WIDTH)) return -1;
    column += code * getI32(factor, FACTOR_STRIDE);
  }
  return column;
}
