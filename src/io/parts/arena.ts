import { allocate } from '../../errors.js';
import { roundUp } from '../../kernel/kernel.js';

/** The constructor of a typed array. */
export interface ArrayType<T> {
  new (length: number): T;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

const ALIGNMENT = 8;
const GROWTH_FACTOR = 1.25;

/**
 * A bump allocator for the arrays of one task. The next task reuses the same buffer, because touching new memory for
 * the first time costs about as much as decoding into it. An array that does not fit is allocated separately, and
 * `reset` then grows the buffer.
 */
export class Arena {
  private used = 0;

  constructor(public buffer: ArrayBufferLike = new ArrayBuffer(0)) {}

  /** Allocates an array, which is not zeroed. It is valid until `reset`. */
  take<T>(type: ArrayType<T>, length: number): T {
    const start = this.used;
    this.used += roundUp(length * type.BYTES_PER_ELEMENT, ALIGNMENT);
    if (this.used <= this.buffer.byteLength) return new type(this.buffer, start, length);
    return allocate('a part of the table', () => new type(length));
  }

  /** Returns the bytes themselves if they already lie in this arena, or else a copy allocated from it. */
  copyIn(bytes: Uint8Array): Uint8Array {
    if (bytes.buffer === this.buffer) return bytes;
    const copy = this.take(Uint8Array, bytes.length);
    copy.set(bytes);
    return copy;
  }

  /**
   * The size that the buffer should have: its current size, or a little more than all allocations if they overflowed.
   */
  get wantedBytes(): number {
    return this.used <= this.buffer.byteLength ? this.buffer.byteLength : roundUp(GROWTH_FACTOR * this.used, ALIGNMENT);
  }

  /** Frees all the arrays, and grows the buffer if they did not fit. */
  reset(): void {
    const { wantedBytes } = this;
    if (wantedBytes > this.buffer.byteLength)
      this.buffer = allocate('a part of the table', () => new ArrayBuffer(wantedBytes));
    this.used = 0;
  }
}
