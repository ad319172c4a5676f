// Finds the invalid rows of the input window, and removes them. `invalid` has a byte for each row, set to 1 to mark it.
// A window is the range of rows that the kernel holds at a time.
import { F64, getF64, getI32, I32, setF64, setI32, V128 } from './memory';

/** Marks the rows that hold NaN, and tells whether there are any. */
export function markNaN(numbers: usize, rows: i32, invalid: usize): bool {
  // The SIMD scan can only rule NaN out, since it may read past the last row, and infinities can add up to NaN.
  let suspect = i32x4.splat(0);
  for (let at = numbers; at < numbers + <usize>rows * F64; at += 4 * V128) {
    const sum = f64x2.add(
      f64x2.add(v128.load(at), v128.load(at, V128)),
      f64x2.add(v128.load(at, 2 * V128), v128.load(at, 3 * V128)),
    );
    suspect = v128.or(suspect, f64x2.ne(sum, sum));
  }
  if (!v128.any_true(suspect)) return false;
  let found = false;
  for (let row = 0; row < rows; row++) {
    if (!Number.isNaN(getF64(numbers, row))) continue;
    store<u8>(invalid + row, 1);
    found = true;
  }
  return found;
}

/**
 * Replaces the codes of null and unseen values by `unknownCode`. If that is negative, it marks their rows as invalid
 * instead. Returns whether it marked any.
 */
export function replaceUnknownCodes(codes: usize, rows: i32, unknownCode: i32, invalid: usize): bool {
  let signs = i32x4.splat(0);
  for (let at = codes; at < codes + <usize>rows * I32; at += 2 * V128) {
    signs = v128.or(signs, v128.or(v128.load(at), v128.load(at, V128)));
  }
  if (i32x4.bitmask(signs) === 0) return false;
  let found = false;
  for (let row = 0; row < rows; row++) {
    if (getI32(codes, row) >= 0) continue;
    if (unknownCode >= 0) {
      setI32(codes, row, unknownCode);
    } else {
      store<u8>(invalid + row, 1);
      found = true;
    }
  }
  return found;
}

/** Lists the rows that are not marked, and returns their count. */
export function listValidRows(invalid: usize, rows: i32, valid: usize): i32 {
  let count = 0;
  for (let row = 0; row < rows; row++) {
    setI32(valid, count, row);
    count += <i32>(load<u8>(invalid + row) === 0);
  }
  return count;
}

/** Moves the doubles of the rows listed in `valid` to the front, in place. */
export function compactNumbers(numbers: usize, valid: usize, count: i32): void {
  for (let row = 0; row < count; row++) setF64(numbers, row, getF64(numbers, getI32(valid, row)));
}

/** Moves the integers of the rows listed in `valid` to the front, in place. */
export function compactIntegers(integers: usize, valid: usize, count: i32): void {
  for (let row = 0; row < count; row++) setI32(integers, row, getI32(integers, getI32(valid, row)));
}

/** Writes `first`, `first + 1` and so on, one number for each row. */
export function fillRowNumbers(first: u32, rows: i32, out: usize): void {
  let numbers = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  for (const end = out + <usize>rows * I32; out < end; out += V128) {
    v128.store(out, numbers);
    numbers = i32x4.add(numbers, i32x4.splat(4));
  }
}
