// Parquet's hybrid of run-length encoding and bit packing, which holds dictionary codes and the marks of nulls.
// It is a series of runs, each with a varint in front:
//
//     2n      one value, repeated n times
//     2n + 1  8n values of `bitWidth` bits each, from the lowest bit of each byte up
//
// So with 2 bits, the bytes 06 01 03 e4 00 are 1 1 1, and then 0 1 2 3 0 0 0 0.
import { viewOf } from '../bytes.js';

const GROUP_VALUES = 8;
const MAX_BIT_WIDTH = 32;
/** One 32-bit load holds a value of up to this many bits, wherever in a byte it starts. */
const MAX_WORD_WIDTH = 25;
const WORD_BYTES = 4;

/** Reads values a few at a time, and throws rather than read past its bytes. */
export class HybridDecoder {
  private readonly view: DataView;
  /** Where the next run's header lies. */
  private at = 0;
  /** The values left in the current run. */
  private left = 0;
  private repeated: number | undefined;
  /** In a packed run, where the next value lies. */
  private bit = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly bitWidth: number,
  ) {
    if (!(bitWidth <= MAX_BIT_WIDTH)) throw new Error('a page has codes of more than 32 bits');
    this.view = viewOf(bytes);
  }

  /** Moves past the next `count` values if they are one run of `value`, and tells whether they were. */
  skipRunOf(value: number, count: number): boolean {
    if (this.left === 0 && count > 0) this.nextRun();
    if (this.repeated !== value || this.left < count) return false;
    this.left -= count;
    return true;
  }

  /** Writes the next `count` values to `out`, or without it moves past them. */
  read(count: number, out?: Int32Array): void {
    for (let done = 0; done < count; ) {
      if (this.left === 0) this.nextRun();
      const taken = Math.min(this.left, count - done);
      if (this.repeated !== undefined) {
        if (out) fill(out, done, done + taken, this.repeated);
      } else {
        const end = this.bit + taken * this.bitWidth;
        if (end > 8 * this.bytes.length) throw new Error('a page ends in the middle of its values');
        if (out) this.unpack(out, done, taken);
        this.bit = end;
      }
      this.left -= taken;
      done += taken;
    }
  }

  private nextRun(): void {
    const { bytes, bitWidth } = this;
    let header = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) {
      if (this.at >= bytes.length || scale > 2 ** 32) throw new Error('a page has fewer values than it says');
      byte = bytes[this.at++];
      header += (byte & 0x7f) * scale;
    }
    const length = Math.floor(header / 2);
    if (header % 2 === 1) {
      this.left = length * GROUP_VALUES;
      this.repeated = bitWidth === 0 ? 0 : undefined;
      this.bit = 8 * this.at;
      this.at += length * bitWidth;
      return;
    }
    const valueBytes = Math.ceil(bitWidth / 8);
    if (this.at + valueBytes > bytes.length) throw new Error('a page ends in the middle of its values');
    let value = 0;
    for (let byte = 0; byte < valueBytes; byte++) value |= bytes[this.at++] << (8 * byte);
    this.left = length;
    this.repeated = value;
  }

  private unpack(out: Int32Array, from: number, count: number): void {
    const { bytes, view, bitWidth } = this;
    const first = Math.floor(this.bit / 8);
    let bit = this.bit % 8;
    let at = from;
    // The last few values lie too near the end for a 32-bit load.
    const reach = 8 * Math.min(bytes.length - first - WORD_BYTES, 2 ** 27) - bit;
    if (bitWidth <= MAX_WORD_WIDTH && reach > 0) {
      const mask = 2 ** bitWidth - 1;
      for (const end = from + Math.min(count, Math.floor(reach / bitWidth)); at < end; at++, bit += bitWidth)
        out[at] = (view.getInt32(first + (bit >>> 3), true) >>> (bit & 7)) & mask;
    }
    for (let rest = bit; at < from + count; at++) {
      let value = 0;
      for (let place = 0; place < bitWidth; place++, rest++)
        value |= ((bytes[first + Math.floor(rest / 8)] >> (rest % 8)) & 1) << place;
      out[at] = value;
    }
  }
}

/** Below this many values, a loop is faster than a call into the engine. */
const MIN_BULK_FILL = 32;

function fill(out: Int32Array, start: number, end: number, value: number): void {
  if (end - start >= MIN_BULK_FILL) out.fill(value, start, end);
  else for (let at = start; at < end; at++) out[at] = value;
}

/** The varint in front of a run of `count` equal values. */
export const repeatedRunHeader = (count: number): number[] => varint(2 * count);

/** The varint in front of `count` packed values, which must be padded to a whole group. */
export const packedRunHeader = (count: number): number[] => varint(2 * Math.ceil(count / GROUP_VALUES) + 1);

/** Seven bits a byte, from the lowest. A byte's top bit says that another follows. */
export function varint(value: number): number[] {
  return value < 0x80 ? [value] : [(value % 0x80) | 0x80, ...varint(Math.floor(value / 0x80))];
}
