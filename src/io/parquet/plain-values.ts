// Reads Parquet's PLAIN encoding. Numbers lie end to end, and a string is a 4-byte length followed by its text.
import { isUtf8 } from 'node:buffer';
import { type Data, makeData, Utf8 } from '../../columns/arrow.js';
import { viewOf } from '../bytes.js';

/** A cursor over the plain values of a page. */
export interface PlainValues {
  readonly bytes: Uint8Array;
  /** The number of bytes that have been read, or of bits for booleans. */
  at: number;
}

/** The size of a 32-bit word, and of a string's length prefix. */
export const WORD_BYTES = 4;

/** Creates the error for a page with fewer values than its header states. */
export const endsEarly = (): Error => new Error('a page ends in the middle of its values');

/** Builds an Arrow string column from plain values. */
export class TextBuilder {
  /** The number of strings. Setting it to 0 clears the builder and keeps its memory. */
  count = 0;
  private offsets = new Int32Array(1);
  private bytes = new Uint8Array();

  /** Appends the next `count` strings of the page. */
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

  /** Returns the strings as a column that shares this builder's memory. Throws if one is not valid UTF-8. */
  toData(): Data<Utf8> {
    const { count: length } = this;
    const [valueOffsets, data] = [this.offsets.subarray(0, length + 1), this.bytes.subarray(0, this.offsets[length])];
    // If the whole text is valid, so is each string, unless one starts in the middle of a character.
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

/** Advances past the next `count` strings. Throws if the page ends first. */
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
