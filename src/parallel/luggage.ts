import { roundUp } from '../kernel/kernel.js';

type View = Uint8Array | Int32Array;

const CRATE_BYTES = 2 ** 21;
const ALIGNMENT = 8;

/**
 * The buffers that move to a worker with one request. Rows are packed into crates, which come back with the reply
 * and are used again: the first touch of new memory would cost more than the worker's whole task.
 */
export class Luggage {
  /** To be sent back. */
  readonly crates: ArrayBuffer[] = [];
  /** To stay with the worker. */
  readonly gifts: Transferable[] = [];
  private used = CRATE_BYTES;

  constructor(private readonly spareCrates: ArrayBuffer[] = []) {}

  /** Room that holds old values. With `lasting`, or when no crate is large enough, it is a buffer of its own. */
  room<T extends View>(like: T, length: number, lasting: boolean): T {
    // A Node Buffer's constructor is not that of a typed array, but its tag is.
    const type = globalThis[like[Symbol.toStringTag]] as Uint8ArrayConstructor;
    const bytes = roundUp(length * type.BYTES_PER_ELEMENT, ALIGNMENT);
    if (lasting || bytes === 0 || bytes > CRATE_BYTES) {
      const array = new type(length);
      this.gifts.push(array.buffer);
      return array as T;
    }
    if (this.used + bytes > CRATE_BYTES) {
      this.crates.push(this.spareCrates.pop() ?? new ArrayBuffer(CRATE_BYTES));
      this.used = 0;
    }
    this.used += bytes;
    return new type(this.crates[this.crates.length - 1], this.used - bytes, length) as T;
  }

  copy<T extends View>(view: T, lasting: boolean): T {
    const copy = this.room(view, view.length, lasting);
    copy.set(view);
    return copy;
  }
}
