import { type Data, makeData, Utf8 } from '../../columns/arrow.js';
import { borrowFileKernel, returnFileKernel } from '../../kernel/file-kernel.js';
import { Block } from '../../kernel/kernel.js';
import type { Arena } from '../parts/arena.js';
import { type Nulls, VIEW } from '../parts/column-data.js';

/** One buffer of a column. */
export interface ColumnBuffer {
  /** Throws unless the range lies within the buffer. */
  check(start: number, length: number): void;
  /** A range of it, in the arena or in `target`. */
  read(start: number, length: number, target?: Uint8Array): Uint8Array;
}

const MAX_TEXT_BYTES = 2 ** 31 - 1;

/** Rows of string views as plain strings. Of each buffer of long strings, only the range that they point at is read. */
export function stringsOfViews(
  [source, ...texts]: readonly ColumnBuffer[],
  { offset, rows }: { offset: number; rows: number },
  nulls: Nulls,
  arena: Arena,
): Data {
  const kernel = borrowFileKernel();
  const blockOf = (buffer: ColumnBuffer, start: number, length: number): number => {
    buffer.check(start, length);
    const block = new Block(kernel, Uint8Array, length);
    buffer.read(start, length, block.view);
    return block.address;
  };
  try {
    const views = blockOf(source, offset * VIEW.bytes, rows * VIEW.bytes);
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
    const found = texts.map((text, at) => {
      const [start, end] = [starts.view[at], ends.view[at]];
      return end > 0 ? blockOf(text, start, end - start) - start : 0;
    });
    if (size > MAX_TEXT_BYTES) throw new Error('a part has more than 2 GiB of text');
    const origins = new Block(kernel, Int32Array, found.length);
    const [offsets, bytes] = [new Block(kernel, Int32Array, rows + 1), new Block(kernel, Uint8Array, size)];
    origins.view.set(found);
    packViews(views, rows, validity?.address ?? 0, origins.address, offsets.address, bytes.address);
    const valueOffsets = arena.take(Int32Array, rows + 1);
    valueOffsets.set(offsets.view);
    return makeData({ type: new Utf8(), length: rows, valueOffsets, data: arena.own(bytes.view), ...nulls });
  } finally {
    returnFileKernel(kernel);
  }
}
