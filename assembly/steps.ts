// Fills the slots that terms share: products of numbers, and codes joined as digits.
import { PLAN_ONES_SLOT, PLAN_ZEROS_SLOT, STEP_LEFT, STEP_RADIX, STEP_RIGHT } from '../src/kernel/layout';
import { getI32, I32, V128 } from './memory';
import { codesAt, firstDigit, firstFactor, numbersAt, plan, STEP_BYTES, termsEnd } from './plan';
import { multiplyInto } from './terms';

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
  for (let step = firstDigit(); step < firstFactor(); step += STEP_BYTES) joinDigits(step, codesAt(++slot, 0), rows);
}

/** Only a factor that stands alone drops a level, so every code here has a column. */
function joinDigits(step: usize, out: usize, rows: i32): void {
  const left = codesAt(getI32(step, STEP_LEFT), 0);
  const right = codesAt(getI32(step, STEP_RIGHT), 0);
  const radix = i32x4.splat(getI32(step, STEP_RADIX));
  for (let at: usize = 0; at < <usize>rows * I32; at += V128) {
    v128.store(out + at, i32x4.add(i32x4.mul(v128.load(left + at), radix), v128.load(right + at)));
  }
}
