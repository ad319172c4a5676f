// Runs the Plan's steps, which compute the intermediate results that terms share: products of numbers, and codes joined
// as the digits of a mixed-radix number.
// A window is the range of rows that the kernel holds at a time.
import {
  CODE_DROPPED,
  PLAN_ONES_SLOT,
  PLAN_ZEROS_SLOT,
  RADIX_DROPS,
  STEP_LEFT,
  STEP_RADIX,
  STEP_RIGHT,
} from '../src/kernel/layout';
import { getI32, I32, V128 } from './memory';
import { codesAt, firstDigit, firstFactor, numbersAt, plan, STEP_BYTES, termsEnd } from './plan';
import { multiplyInto } from './terms';

/** Runs every step for the rows of the window. Each step fills the next number slot or code slot. */
export function runSteps(rows: i32): void {
  let slot = getI32(plan, PLAN_ONES_SLOT);
  for (let step = termsEnd(); step < firstDigit(); step += STEP_BYTES) {
    multiplyInto(
      numbersAt(++slot, 0),
      numbersAt(getI32(step, STEP_LEFT), 0),
      numbersAt(getI32(step, STEP_RIGHT), 0),
      rows,
    );
  }
  slot = getI32(plan, PLAN_ZEROS_SLOT);
  for (let step = firstDigit(); step < firstFactor(); step += STEP_BYTES) {
    if (getI32(step, STEP_RADIX) === RADIX_DROPS) dropLevel(step, codesAt(++slot, 0), rows);
    else joinDigits(step, codesAt(++slot, 0), rows);
  }
}

/** Replaces one level's code by `CODE_DROPPED`, and lowers the codes above it by one. */
function dropLevel(step: usize, out: usize, rows: i32): void {
  const codes = codesAt(getI32(step, STEP_LEFT), 0);
  const level = i32x4.splat(getI32(step, STEP_RIGHT));
  for (let at: usize = 0; at < <usize>rows * I32; at += V128) {
    const code = v128.load(codes + at);
    // A true comparison gives -1, so adding it lowers the code.
    const moved = i32x4.add(code, i32x4.gt_s(code, level));
    v128.store(out + at, v128.bitselect(i32x4.splat(CODE_DROPPED), moved, i32x4.eq(code, level)));
  }
}

/** Writes `left * radix + right` for each row, or `CODE_DROPPED` if either code was dropped. */
function joinDigits(step: usize, out: usize, rows: i32): void {
  const left = codesAt(getI32(step, STEP_LEFT), 0);
  const right = codesAt(getI32(step, STEP_RIGHT), 0);
  const radix = i32x4.splat(getI32(step, STEP_RADIX));
  const dropped = i32x4.splat(CODE_DROPPED);
  for (let at: usize = 0; at < <usize>rows * I32; at += V128) {
    const high = v128.load(left + at);
    const low = v128.load(right + at);
    const isDropped = i32x4.eq(i32x4.max_s(high, low), dropped);
    v128.store(out + at, v128.bitselect(dropped, i32x4.add(i32x4.mul(high, radix), low), isDropped));
  }
}
