// Reads Arrow's Utf8View columns, converting them to ordinary Utf8 columns in the kernel.
import { type Data, makeData, Utf8 } from '../../columns/arrow.js';
import { borrowFileKernel, returnFileKernel } from '../../kernel/file-kernel.js';
import { Block } from '../../kernel/kernel.js';
import type { Arena } from '../parts/arena.js';
import type { Nulls } from '../parts/column-data.js';

/** Bounds-checked access to one buffer of an Arrow column. */
export interface ColumnBuffer {
  /** Throws unless the range lies within the buffer. */
  check(start: number, length: number): void;
  /** Reads a range into `target` if that is given. Otherwise the result is valid until the arena is reset. */
  read(start: number, length: number, target?: Uint8Array): Uint8Array;
}

const VIEW_BYTES = 16;
const MAX_TEXT_BYTES = 2 ** 31 - 1;

/**
 * Converts a range of rows of a Utf8View column to Utf8. The first buffer holds the views, and the others hold the long
 * strings. Of those, only the ranges that the rows point to are read.
 */
export function readStringViews(
  [source, ...texts]: readonly ColumnBuffer[],
  { offset, rows }: { offset: number; rows: number },
  nulls: Nulls,
  arena: Arena,
): Data {
  const kernel = borrowFileKernel();
  // Copies a range of a buffer into the kernel, and returns its address.
  const copyToKernel = (buffer: ColumnBuffer, start: number, length: number): number => {
    buffer.check(start, length);
    const block = new Block(kernel, Uint8Array, length);
    buffer.read(start, length, block.view);
    return block.address;
  };
  try {
    const views = copyToKernel(source, offset * VIEW_BYTES, rows * VIEW_BYTES);
    const validity = nulls.nullBitmap && new Block(kernel, Uint8Array, nulls.nullBitmap.length);
    validity?.view.set(nulls.nullBitmap as Uint8Array);
    const [starts, ends] = [
      new Block(kernel, Float64Array, texts.length),
      new Block(kernel, Float64Array, texts.length),
    ];
    starts.view.fill(Number.POSITIVE_INFINITY);
    ends.view.fill(0);
    const { measureViews, packViews } = kernel.exports;
    const size = measureViews(views, rows, validity?.address ?? 0, texts.length, starts.address, ends.address);
    if (size < 0) throw new Error('a column points outside its buffer');
    // For each text buffer, the address that its first byte would have, given where its range was copied to.
    const baseAddresses = texts.map((text, at) => {
      const [start, end] = [starts.view[at], ends.view[at]];
      return end > 0 ? copyToKernel(text, start, end - start) - start : 0;
    });
    if (size > MAX_TEXT_BYTES) throw new Error('a part has more than 2 GiB of text');
    const origins = new Block(kernel, Int32Array, baseAddresses.length);
    const [offsets, bytes] = [new Block(kernel, Int32Array, rows + 1), new Block(kernel, Uint8Array, size)];
    origins.view.set(baseAddresses);
    packViews(views, rows, validity?.address ?? 0, origins.address, offsets.address, bytes.address);
    const valueOffsets = arena.take(Int32Array, rows + 1);
    valueOffsets.set(offsets.view);
    return makeData({ type: new Utf8(), length: rows, valueOffsets, data: arena.copyIn(bytes.view), ...nulls });
  } finally {
    returnFileKernel(kernel);
  }
}
