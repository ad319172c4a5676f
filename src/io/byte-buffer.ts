import { allocate } from '../errors.js';

const encoder = new TextEncoder();
const MAX_ASCII = 0x7f;
/** One UTF-16 code unit takes at most this many bytes in UTF-8. */
const MAX_BYTES_PER_UNIT = 3;
/** Up to this length, a loop copies ASCII faster than a call of the encoder. */
const MAX_SHORT_TEXT = 64;

/** A growable array of bytes. Setting `length` to 0 empties it and keeps its memory for the next use. */
export class ByteBuffer {
  /** The backing memory. It and `view` are replaced when the buffer grows, so do not keep them across an append. */
  bytes = new Uint8Array(1024);
  view = new DataView(this.bytes.buffer);
  /** The number of bytes in use. */
  length = 0;

  /** Makes sure that `count` more bytes fit. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(this.length + count);
  }

  appendByte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Appends the text as UTF-8. */
  appendText(text: string): void {
    this.reserve(MAX_BYTES_PER_UNIT * text.length);
    const { bytes, length } = this;
    let done = 0;
    if (text.length <= MAX_SHORT_TEXT)
      for (; done < text.length && text.charCodeAt(done) <= MAX_ASCII; done++)
        bytes[length + done] = text.charCodeAt(done);
    this.length += done === text.length ? done : encoder.encodeInto(text, bytes.subarray(length)).written;
  }

  /** Returns the bytes in use, as a view and not a copy. */
  contents(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  private grow(needed: number): void {
    const larger = allocate('the text', () => new Uint8Array(Math.max(needed, 2 * this.bytes.length)));
    larger.set(this.contents());
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
