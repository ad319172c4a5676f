// A running WASM instance (`Kernel`), and the typed arrays that are allocated in its memory (`Block`).
import { allocate } from '../errors.js';
import type { KernelExports } from './exports.js';
import { OVERRUN_BYTES } from './layout.js';
import { kernelModule, startInstance } from './module.js';

const PAGE_BYTES = 2 ** 16;
const MIN_GROWTH_PAGES = 16;
/** 4 GiB, which is all that a WASM memory can hold. */
const MAX_PAGES = 2 ** 16;
const CACHE_LINE_BYTES = 64;

/** Rounds up to a multiple of `multiple`. */
export const roundUp = (value: number, multiple: number): number => Math.ceil(value / multiple) * multiple;
/** Rounds down to a multiple of `multiple`. */
export const roundDown = (value: number, multiple: number): number => Math.floor(value / multiple) * multiple;
/** Limits a value to the range from `min` to `max`. */
export const clamp = (value: number, min: number, max: number): number => Math.max(min, Math.min(max, value));

/** One instance of the WASM module, with a bump allocator: memory is allocated upwards, and freed only all at once. */
export class Kernel {
  /** The module that this is an instance of. */
  readonly module: object = kernelModule();
  readonly exports: KernelExports = startInstance();
  /** The address of the first free byte. */
  private top = this.exports.heapStart();

  /** The size of the instance's memory, which never shrinks. */
  get bytes(): number {
    return this.exports.memory.buffer.byteLength;
  }

  /** Frees all allocations. Existing blocks must not be used afterwards. */
  reset(): void {
    this.top = this.exports.heapStart();
  }

  /**
   * Allocates bytes without zeroing them, and returns their address. If the memory has to grow, every existing view of
   * it is detached.
   */
  allocate(bytes: number): number {
    const address = roundUp(this.top, CACHE_LINE_BYTES);
    const top = address + bytes + OVERRUN_BYTES;
    const pages = Math.ceil((top - this.bytes) / PAGE_BYTES);
    if (pages > 0) {
      const what = 'the levels, vectors or weights of this model: WebAssembly can hold 4 GiB';
      allocate(what, () => this.exports.memory.grow(clamp(pages, MIN_GROWTH_PAGES, MAX_PAGES)));
    }
    this.top = top;
    return address;
  }
}

type View = Uint8Array | Int32Array | Uint32Array | Float32Array | Float64Array;

interface ViewType<T extends View> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** A typed array in a kernel's memory. Without an `address`, the constructor allocates it, and does not zero it. */
export class Block<T extends View> {
  private cached: T | undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly type: ViewType<T>,
    public length: number,
    public address = kernel.allocate(length * type.BYTES_PER_ELEMENT),
  ) {}

  /** The elements. Any allocation in the kernel can detach this view, so read the property again after one. */
  get view(): T {
    // A view that was detached has a length of 0.
    if (this.cached === undefined || this.cached.length === 0) {
      this.cached = new this.type(this.kernel.exports.memory.buffer, this.address, this.length);
    }
    return this.cached;
  }

  /** Returns the address of an element, to pass to the kernel. */
  addressOf(index: number): number {
    return this.address + index * this.type.BYTES_PER_ELEMENT;
  }

  /** Returns a range of this block as a block of its own, without copying. */
  subBlock(start: number, length: number): Block<T> {
    return new Block(this.kernel, this.type, length, this.addressOf(start));
  }

  /** Returns a view of the block's start as `length` elements of another type. */
  as<U extends View>(type: ViewType<U>, length: number): U {
    return new type(this.kernel.exports.memory.buffer, this.address, length);
  }

  /**
   * Makes sure that the block holds `length` elements. If it is too small, it moves to a new address with at least
   * twice the capacity. The contents are kept, and the new elements are zeros.
   */
  reserve(length: number): void {
    if (length <= this.length) return;
    const larger = new Block(this.kernel, this.type, Math.max(length, 2 * this.length));
    larger.view.set(this.view);
    larger.view.fill(0, this.length);
    this.address = larger.address;
    this.length = larger.length;
    this.cached = undefined;
  }
}
