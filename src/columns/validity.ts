// Reads Arrow's validity bitmaps, in which a 0 bit marks a null row.
import type { Data as ArrowData } from 'apache-arrow';
import { damagedDataError, type Origin } from './column.js';

const ALL_VALID = 0xff;

/** One bit of an Arrow bitmap, which starts at the least significant bit of each byte. */
export function bitAt(bits: Uint8Array, index: number): number {
  return (bits[index >>> 3] >> (index & 7)) & 1;
}

/**
 * Says which rows of Arrow data are null. It adds the data's `offset` to each row, because slicing Arrow data moves the
 * start of its other buffers but not of its bitmaps.
 */
export class Validity {
  /** Undefined if no row is null. */
  private readonly bits: Uint8Array | undefined;
  private readonly offset: number;

  constructor(data: ArrowData, origin: Origin) {
    this.offset = data.offset;
    if (data.length === 0 || !data.nullBitmap?.length || data.nullCount === 0) return;
    if (data.nullBitmap.length * 8 < data.offset + data.length)
      throw damagedDataError(origin, 'its null bitmap is too short');
    this.bits = data.nullBitmap;
  }

  isNull(row: number): boolean {
    return this.bits !== undefined && bitAt(this.bits, this.offset + row) === 0;
  }

  /**
   * For each null among `count` rows from `from` on, writes `value` to `out` and 1 to `missing`. Index `at` of both
   * stands for row `from`. Returns whether any row was null.
   */
  fillNulls(
    from: number,
    count: number,
    value: number,
    out: Float64Array | Int32Array,
    at: number,
    missing?: Uint8Array,
  ): boolean {
    const { bits } = this;
    if (bits === undefined) return false;
    let found = false;
    for (let row = 0; row < count; row++) {
      const bit = this.offset + from + row;
      if (bits[bit >>> 3] === ALL_VALID) {
        // Skip the rest of this byte.
        row += 7 - (bit & 7);
      } else if (bitAt(bits, bit) === 0) {
        out[at + row] = value;
        if (missing) missing[at + row] = 1;
        found = true;
      }
    }
    return found;
  }
}
