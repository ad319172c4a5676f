import { allocate } from '../errors.js';
import type { KernelExports } from './exports.js';
import { OVERRUN_BYTES } from './layout.js';
import { startInstance } from './module.js';

const PAGE_BYTES = 2 ** 16;
const LEAST_GROWTH_PAGES = 16;
const CACHE_LINE_BYTES = 64;

export const roundUp = (value: number, multiple: number): number => Math.ceil(value / multiple) * multiple;
export const roundDown = (value: number, multiple: number): number => Math.floor(value / multiple) * multiple;
export const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

/** One instance of the module. Its memory is handed out from the bottom up, and taken back only all at once. */
export class Kernel {
  readonly exports: KernelExports = startInstance();
  private top = this.exports.heapStart();

  get bytes(): number {
    return this.exports.memory.buffer.byteLength;
  }

  reset(): void {
    this.top = this.exports.heapStart();
  }

  /** The address of new room, which holds whatever was there before. Can detach every view of the memory. */
  take(bytes: number): number {
    const address = roundUp(this.top, CACHE_LINE_BYTES);
    const top = address + bytes + OVERRUN_BYTES;
    const pages = Math.ceil((top - this.bytes) / PAGE_BYTES);
    if (pages > 0) {
      const what = 'the levels, vectors or weights of this model: WebAssembly can hold 4 GiB';
      allocate(what, () => this.exports.memory.grow(clamp(pages, LEAST_GROWTH_PAGES, PAGE_BYTES)));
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

/** A typed array in a kernel's memory. */
export class Block<T extends View> {
  private cached: T | undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly type: ViewType<T>,
    public length: number,
    public address = kernel.take(length * type.BYTES_PER_ELEMENT),
  ) {}

  /** Valid until the kernel next hands out memory, so fetch it anew after anything that may. */
  get view(): T {
    if (this.cached === undefined || this.cached.length === 0) {
      this.cached = new this.type(this.kernel.exports.memory.buffer, this.address, this.length);
    }
    return this.cached;
  }

  addressOf(index: number): number {
    return this.address + index * this.type.BYTES_PER_ELEMENT;
  }

  /** A part of this block, as a block. */
  part(start: number, length: number): Block<T> {
    return new Block(this.kernel, this.type, length, this.addressOf(start));
  }

  /** The first `length` elements read as another type. */
  as<U extends View>(type: ViewType<U>, length: number): U {
    return new type(this.kernel.exports.memory.buffer, this.address, length);
  }

  /** Moves to at least twice the room when `length` does not fit, with the contents and then zeros. */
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
