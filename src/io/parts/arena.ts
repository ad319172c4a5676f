import { allocate } from '../../errors.js';
import { roundUp } from '../../kernel/kernel.js';

/** The constructor of a typed array. */
export interface ArrayType<T> {
  new (length: number): T;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

const ALIGNMENT = 8;
const GROWTH = 1.25;

/**
 * Hands out the arrays of one task from a buffer that the next task uses again, since the first touch of new memory
 * costs about as much as decoding into it. What does not fit gets memory of its own, and `reset` then grows the buffer.
 */
export class Arena {
  private used = 0;

  constructor(public buffer: ArrayBufferLike = new ArrayBuffer(0)) {}

  /** An array that holds old values. It is valid until `reset`. */
  take<T>(type: ArrayType<T>, length: number): T {
    const start = this.used;
    this.used += roundUp(length * type.BYTES_PER_ELEMENT, ALIGNMENT);
    if (this.used <= this.buffer.byteLength) return new type(this.buffer, start, length);
    return allocate('a part of the table', () => new type(length));
  }

  /** The bytes, or a copy if they do not lie in this arena. */
  own(bytes: Uint8Array): Uint8Array {
    if (bytes.buffer === this.buffer) return bytes;
    const copy = this.take(Uint8Array, bytes.length);
    copy.set(bytes);
    return copy;
  }

  /** The size of a buffer that would have held all that was taken, and a little more. */
  get wantedBytes(): number {
    return this.used <= this.buffer.byteLength ? this.buffer.byteLength : roundUp(GROWTH * this.used, ALIGNMENT);
  }

  reset(): void {
    const { wantedBytes } = this;
    if (wantedBytes > this.buffer.byteLength)
      this.buffer = allocate('a part of the table', () => new ArrayBuffer(wantedBytes));
    this.used = 0;
  }
}
