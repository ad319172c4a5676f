import type { Data } from 'apache-arrow';
import { damaged, type Origin } from './column.js';

const ALL_VALID = 0xff;

export function bitAt(bits: Uint8Array, index: number): number {
  return (bits[index >>> 3] >> (index & 7)) & 1;
}

/** Which rows of an Arrow chunk are null. Slicing moves a chunk's other buffers, but for bits it only sets `offset`. */
export class Validity {
  private readonly bits: Uint8Array | undefined;
  private readonly offset: number;

  constructor(data: Data, origin: Origin) {
    this.offset = data.offset;
    if (data.length === 0 || !data.nullBitmap?.length || data.nullCount === 0) return;
    if (data.nullBitmap.length * 8 < data.offset + data.length) throw damaged(origin, 'its null bitmap is too short');
    this.bits = data.nullBitmap;
  }

  isNull(row: number): boolean {
    return this.bits !== undefined && bitAt(this.bits, this.offset + row) === 0;
  }

  /** Writes `value` to `out`, and 1 to `missing`, at the place of each null row. Tells whether there was one. */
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
