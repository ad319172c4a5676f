// Computes terms without vectors, for the dense and sparse writers. In each row, such a term has the value `left *
// right` in the column `start + code`.
import { PLAN_ZEROS_SLOT, TERM_CODES, TERM_LEFT, TERM_RIGHT, TERM_START, TERM_WIDTH } from '../src/kernel/layout';
import { F64, getI32, I32, V128 } from './memory';
import { codesAt, numbersAt, plan } from './plan';

/** Tells whether a term has no categorical factor, so that all its values go in one column. */
export function isNumeric(term: usize): bool {
  return getI32(term, TERM_CODES) === getI32(plan, PLAN_ZEROS_SLOT);
}

/** Returns the address of the term's left operand for a row. */
export function leftOf(term: usize, row: i32): usize {
  return numbersAt(getI32(term, TERM_LEFT), row);
}

/** Returns the address of the term's right operand for a row. */
export function rightOf(term: usize, row: i32): usize {
  return numbersAt(getI32(term, TERM_RIGHT), row);
}

/** Returns the address of the term's code for a row. */
export function codesOf(term: usize, row: i32): usize {
  return codesAt(getI32(term, TERM_CODES), row);
}

/** Multiplies two pairs of doubles. Adding zero turns -0 into 0, because Spark never stores -0. */
export function multiply(left: v128, right: v128): v128 {
  return f64x2.add(f64x2.mul(left, right), f64x2.splat(0));
}

/** Writes `left * right` for each row. It takes four rows at a time, so it may run past the last. */
export function multiplyInto(out: usize, left: usize, right: usize, rows: i32): void {
  for (const end = out + <usize>rows * F64; out < end; out += 2 * V128) {
    v128.store(out, multiply(v128.load(left), v128.load(right)));
    v128.store(out, multiply(v128.load(left, V128), v128.load(right, V128)), V128);
    left += 2 * V128;
    right += 2 * V128;
  }
}

/** Writes each row's output column and value. A row of a dropped level gets 0 in the term's first column. */
export function evaluateTerm(term: usize, row: i32, rows: i32, columns: usize, values: usize): void {
  let left = leftOf(term, row);
  let right = rightOf(term, row);
  let codes = codesOf(term, row);
  const start = v128.load32_splat(term + <usize>TERM_START * I32);
  const width = v128.load32_splat(term + <usize>TERM_WIDTH * I32);
  for (const end = columns + <usize>rows * I32; columns < end; columns += V128) {
    const code = v128.load(codes);
    const present = i32x4.gt_s(width, code);
    const low = multiply(v128.load(left), v128.load(right));
    const high = multiply(v128.load(left, V128), v128.load(right, V128));
    v128.store(columns, i32x4.add(start, v128.and(code, present)));
    v128.store(values, v128.and(low, v128.shuffle<i32>(present, present, 0, 0, 1, 1)));
    v128.store(values, v128.and(high, v128.shuffle<i32>(present, present, 2, 2, 3, 3)), V128);
    codes += V128;
    left += 2 * V128;
    right += 2 * V128;
    values += 2 * V128;
  }
}
