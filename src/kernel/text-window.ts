import { Block, type Kernel } from './kernel.js';

/**
 * A buffer in the kernel for a batch of UTF-8 strings that are to be looked up in a level table. All the columns of a
 * job share one.
 */
export class TextWindow {
  /** The most strings in a batch. */
  static readonly ROWS = 2048;
  /** A batch is cut to fit this many bytes, unless a single string is longer. */
  static readonly BYTES = 2 ** 17;

  /** Where each string starts, and the last ends. `bytes` begins at the first offset, which need not be 0. */
  readonly offsets: Block<Int32Array>;
  readonly bytes: Block<Uint8Array>;
  /** A buffer for the codes of strings that are not rows: the entries of a dictionary, or a model's levels. */
  readonly codes: Block<Int32Array>;

  /** The rows that a lookup did not find at its first try. */
  readonly misses: Block<Int32Array>;

  constructor(kernel: Kernel) {
    this.misses = new Block(kernel, Int32Array, TextWindow.ROWS);
    this.offsets = new Block(kernel, Int32Array, TextWindow.ROWS + 1);
    this.bytes = new Block(kernel, Uint8Array, TextWindow.BYTES);
    this.codes = new Block(kernel, Int32Array, TextWindow.ROWS);
  }

  /** Returns the length of a row's string, in bytes. */
  lengthAt(row: number): number {
    return this.offsets.view[row + 1] - this.offsets.view[row];
  }
}
