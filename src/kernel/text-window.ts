import { Block, type Kernel } from './kernel.js';

/** Room for a run of UTF-8 strings on their way to a level table. One serves all the columns of a job. */
export class TextWindow {
  static readonly ROWS = 2048;
  /** A run is cut to fit this many bytes, unless a single string is longer. */
  static readonly BYTES = 2 ** 17;

  /** Where each string starts, and the last ends. `bytes` begins at the first offset, which need not be 0. */
  readonly offsets: Block<Int32Array>;
  readonly bytes: Block<Uint8Array>;
  /** Room for the codes of strings that are not rows: the entries of a dictionary, or a model's levels. */
  readonly codes: Block<Int32Array>;

  /** The rows that a lookup has yet to settle. */
  readonly misses: Block<Int32Array>;

  constructor(kernel: Kernel) {
    this.misses = new Block(kernel, Int32Array, TextWindow.ROWS);
    this.offsets = new Block(kernel, Int32Array, TextWindow.ROWS + 1);
    this.bytes = new Block(kernel, Uint8Array, TextWindow.BYTES);
    this.codes = new Block(kernel, Int32Array, TextWindow.ROWS);
  }

  lengthAt(row: number): number {
    return this.offsets.view[row + 1] - this.offsets.view[row];
  }
}
