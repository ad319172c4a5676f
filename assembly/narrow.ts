// Rounds finished float64 output to float32, in place.
import { F32, getF64, getI32, setI32, V128 } from './memory';

/** Rounds `count` doubles, and packs the results at the start of the same buffer. */
export function narrowDense(values: usize, count: i32): void {
  for (let at: usize = 0; at < <usize>count * F32; at += V128) {
    const low = f32x4.demote_f64x2_zero(v128.load(values + 2 * at));
    const high = f32x4.demote_f64x2_zero(v128.load(values + 2 * at + V128));
    // A tiny negative number rounds to -0, and adding zero makes it 0.
    v128.store(values + at, f32x4.add(v128.shuffle<f64>(low, high, 0, 2), f32x4.splat(0)));
  }
}

/**
 * Rounds CSR values, and drops those that become zero, since sparse output stores no zeros. Returns how many remain.
 */
export function narrowSparse(rows: i32, rowEnds: usize, indices: usize, values: usize): i32 {
  let kept = 0;
  let cell = 0;
  for (let row = 0; row < rows; row++) {
    for (const end = getI32(rowEnds, row); cell < end; cell++) {
      const value = <f32>getF64(values, cell);
      store<f32>(values + <usize>kept * F32, value);
      setI32(indices, kept, getI32(indices, cell));
      kept += <i32>(value !== 0);
    }
    setI32(rowEnds, row, kept);
  }
  return kept;
}
