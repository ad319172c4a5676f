// Parquet's plain encoding. Numbers lie end to end, and a string is its length in four bytes and then its text.
import { isUtf8 } from 'node:buffer';
import { type Data, makeData, Utf8 } from '../../columns/arrow.js';
import { viewOf } from '../bytes.js';

/** The plain values of a page, and how many bytes of them (for booleans, bits) have been read. */
export interface PlainValues {
  readonly bytes: Uint8Array;
  at: number;
}

export const WORD_BYTES = 4;

export const endsEarly = (): Error => new Error('a page ends in the middle of its values');

/** Strings end to end, as Arrow holds them. It keeps its memory when it is cleared. */
export class TextBuilder {
  count = 0;
  private offsets = new Int32Array(1);
  private bytes = new Uint8Array();

  add(page: PlainValues, count: number): void {
    const start = page.at;
    skipStrings(page, count);
    this.reserve(count, page.at - start - count * WORD_BYTES);
    const { offsets, bytes } = this;
    const [source, target] = [viewOf(page.bytes), viewOf(bytes)];
    let to = offsets[this.count];
    for (let from = start; from < page.at; ) {
      const end = from + WORD_BYTES + source.getUint32(from, true);
      for (from += WORD_BYTES; from + WORD_BYTES <= end; from += WORD_BYTES, to += WORD_BYTES)
        target.setInt32(to, source.getInt32(from, true), true);
      while (from < end) bytes[to++] = page.bytes[from++];
      offsets[++this.count] = to;
    }
  }

  /** The strings as a column that shares this memory. */
  toData(): Data<Utf8> {
    const { count: length } = this;
    const [valueOffsets, data] = [this.offsets.subarray(0, length + 1), this.bytes.subarray(0, this.offsets[length])];
    // Valid text is made of valid strings unless one starts in the middle of a character.
    let isValid = isUtf8(data);
    for (let at = 1; at < length; at++) if ((data[valueOffsets[at]] & 0xc0) === 0x80) isValid = false;
    if (!isValid) throw new Error('a string is not valid UTF-8');
    return makeData({ type: new Utf8(), length, nullCount: 0, valueOffsets, data });
  }

  private reserve(count: number, bytes: number): void {
    const [strings, size] = [this.count + count + 1, this.offsets[this.count] + bytes];
    if (size >= 2 ** 31) throw new Error('a part has more than 2 GiB of text');
    if (strings > this.offsets.length) {
      const larger = new Int32Array(Math.max(strings, 2 * this.offsets.length));
      larger.set(this.offsets);
      this.offsets = larger;
    }
    if (size > this.bytes.length) {
      const larger = new Uint8Array(Math.max(size, 2 * this.bytes.length));
      larger.set(this.bytes);
      this.bytes = larger;
    }
  }
}

export function skipStrings(page: PlainValues, count: number): void {
  const view = viewOf(page.bytes);
  const { length } = page.bytes;
  let { at } = page;
  for (let left = count; left > 0; left--) {
    if (at + WORD_BYTES > length) throw endsEarly();
    at += WORD_BYTES + view.getUint32(at, true);
  }
  if (at > length) throw endsEarly();
  page.at = at;
}
