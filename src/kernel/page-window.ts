// Decodes the definition levels and the dictionary codes of Parquet pages, in the kernel.
import type { FileKernel } from './file-kernel.js';
import { Block } from './kernel.js';
import { RUNS_END, RUNS_NEXT, RUNS_WIDTH, RUNS_WORDS } from './parquet-layout.js';

const MAX_BIT_WIDTH = 32;

/** A buffer for the values that are decoded at a time. All the columns of a row group share one. */
export class PageWindow {
  /** How many values are decoded at a time: few enough to stay in the first-level cache. */
  static readonly VALUES = 4096;

  /** The levels or codes that were decoded last. */
  readonly values: Block<Int32Array>;
  private readonly gathered: Block<Int32Array>;

  constructor(readonly kernel: FileKernel) {
    this.values = new Block(kernel, Int32Array, PageWindow.VALUES);
    this.gathered = new Block(kernel, Int32Array, 2 * PageWindow.VALUES);
  }

  /**
   * Looks up the first `count` values in a dictionary whose entries are one or two 32-bit `words` each. The values must
   * be codes that have been checked. Returns a view of the kernel's memory.
   */
  gather(entries: Block<Uint8Array>, words: number, count: number): Int32Array {
    this.kernel.exports.gatherEntries(this.values.address, count, entries.address, words, this.gathered.address);
    return this.gathered.view.subarray(0, count * words);
  }
}

/**
 * Decodes run-length encoded and bit-packed values, one page after another. assembly/parquet-codes.ts has the format.
 */
export class RunDecoder {
  private readonly record: Block<Int32Array>;
  private readonly bytes: Block<Uint8Array>;

  constructor(private readonly window: PageWindow) {
    this.record = new Block(window.kernel, Int32Array, RUNS_WORDS);
    this.bytes = new Block(window.kernel, Uint8Array, 0);
  }

  /** Copies a page's encoded bytes into the kernel, and starts reading from their beginning. */
  load(bytes: Uint8Array, bitWidth: number): this {
    if (bitWidth > MAX_BIT_WIDTH) throw new Error('a page has codes of more than 32 bits');
    this.bytes.reserve(bytes.length);
    this.bytes.view.set(bytes);
    const record = this.record.view.fill(0);
    record[RUNS_WIDTH] = bitWidth;
    record[RUNS_NEXT] = this.bytes.address;
    record[RUNS_END] = this.bytes.address + bytes.length;
    return this;
  }

  /**
   * Decodes the next `count` values into the window, and returns their sum, which is right only if it fits 31 bits.
   * Throws if the page has too few values, or if any is not below `limit`.
   */
  read(count: number, limit: number): number {
    const { kernel, values } = this.window;
    if (!kernel.exports.readRuns(this.record.address, count, values.address))
      throw new Error('a page has fewer values than it says');
    const sum = kernel.exports.sumIfBelow(values.address, count, limit);
    if (sum < 0) throw new Error('a page has a code outside its dictionary, or a level that its column cannot have');
    return sum;
  }
}
