import { roundUp } from '../kernel/kernel.js';

type View = Uint8Array | Int32Array;

const POOLED_BUFFER_BYTES = 2 ** 21;
const ALIGNMENT = 8;

/**
 * The buffers that are transferred to a worker with one request. Rows are copied into pooled buffers, which come back
 * with the reply and are reused, because the first write to new memory would cost more than the worker's whole task.
 */
export class TransferList {
  /** The buffers that the worker sends back with its reply. */
  readonly pooled: ArrayBuffer[] = [];
  /** The buffers that the worker owns from then on. */
  readonly owned: Transferable[] = [];
  /** The bytes in use in the last pooled buffer. It starts as full, so that the first allocation takes a buffer. */
  private used = POOLED_BUFFER_BYTES;

  constructor(private readonly freeBuffers: ArrayBuffer[] = []) {}

  /**
   * Allocates an array of the same type as `like`, which may hold old values. It gets a buffer of its own if the worker
   * must keep it after replying (`isOwned`), or if it does not fit in a pooled one.
   */
  allocate<T extends View>(like: T, length: number, isOwned: boolean): T {
    // Find the type by its tag, since a Node Buffer has another constructor but the tag "Uint8Array".
    const type = globalThis[like[Symbol.toStringTag]] as Uint8ArrayConstructor;
    const bytes = roundUp(length * type.BYTES_PER_ELEMENT, ALIGNMENT);
    if (isOwned || bytes === 0 || bytes > POOLED_BUFFER_BYTES) {
      const array = new type(length);
      this.owned.push(array.buffer);
      return array as T;
    }
    if (this.used + bytes > POOLED_BUFFER_BYTES) {
      this.pooled.push(this.freeBuffers.pop() ?? new ArrayBuffer(POOLED_BUFFER_BYTES));
      this.used = 0;
    }
    this.used += bytes;
    return new type(this.pooled[this.pooled.length - 1], this.used - bytes, length) as T;
  }

  /** Copies `view` into an array from `allocate`. */
  copy<T extends View>(view: T, isOwned: boolean): T {
    const copy = this.allocate(view, view.length, isOwned);
    copy.set(view);
    return copy;
  }
}
