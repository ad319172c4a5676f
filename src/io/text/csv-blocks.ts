// Cuts a CSV file's text into blocks that threads can parse in parallel. A block ends after a line feed if one is near.
// That line feed may lie inside quotes, which only parsing can tell, so csv-block-scan.ts checks each cut.

import { clamp } from '../../kernel/kernel.js';
import { LINE_FEED } from '../ascii.js';
import { type ByteSource, joinBytes, type LocalFile, type RandomAccess } from '../bytes.js';
import type { TextBlock } from '../parts/part.js';
import type { CsvHeader } from './csv-header.js';
import { lengthOfBom } from './encoding.js';

const MAX_BLOCK_BYTES = 2 ** 23;
const MIN_BLOCK_BYTES = 2 ** 16;
const MAX_BLOCK_ROWS = 2 ** 16;
const MAX_BLOCK_CELLS = 2 ** 22;
/** How far past a block's target size a line feed is searched for. It is also the sample for the mean line length. */
const SEARCH_BYTES = 2 ** 16;

/** Returns a block's length in bytes. */
export const lengthOf = (text: TextBlock): number => ('source' in text ? text.end - text.start : text.length);

/** Returns the block without its last `count` bytes. */
export function withoutEnd(text: TextBlock, count: number): TextBlock {
  return 'source' in text ? { ...text, end: text.end - count } : text.subarray(0, text.length - count);
}

/** Returns `text` with the last `count` bytes of the previous block, `before`, in front of it. */
export function withEndOf(before: TextBlock, count: number, text: TextBlock): TextBlock {
  if ('source' in text) return { ...text, start: text.start - count };
  return joinBytes([(before as Uint8Array).subarray(lengthOf(before) - count), text]);
}

/** Yields the blocks from the first row on, each with whether it is the last. There is always at least one. */
export async function* blocksOf(text: ByteSource, header: CsvHeader): AsyncGenerator<[TextBlock, boolean]> {
  const sample = (await text.start(header.start + SEARCH_BYTES)).subarray(header.start, header.start + SEARCH_BYTES);
  let lines = 1;
  for (let at = sample.indexOf(LINE_FEED); at >= 0; at = sample.indexOf(LINE_FEED, at + 1)) lines++;
  const rows = Math.min(MAX_BLOCK_ROWS, MAX_BLOCK_CELLS / header.rules.width);
  const size = clamp(Math.ceil((rows * sample.length) / lines), MIN_BLOCK_BYTES, MAX_BLOCK_BYTES);
  const { unchecked } = text;
  yield* unchecked?.local
    ? fileRanges(unchecked, unchecked.local, header.start, size)
    : copiedBlocks(text, header.start, size);
}

/**
 * Returns how far to extend a block into the text that follows, so that it ends after a line feed, or 0 if none is
 * near.
 */
const bytesToLineEnd = (following: Uint8Array): number => following.subarray(0, SEARCH_BYTES).indexOf(LINE_FEED) + 1;

/** Cuts a local UTF-8 file into ranges of bytes, which each thread reads for itself. */
async function* fileRanges(
  stored: RandomAccess,
  source: LocalFile,
  firstRowAt: number,
  size: number,
): AsyncGenerator<[TextBlock, boolean]> {
  const search = new Uint8Array(SEARCH_BYTES);
  let start = firstRowAt + (await lengthOfBom(stored));
  while (start + size + SEARCH_BYTES < stored.size) {
    const end = start + size + bytesToLineEnd(await stored.read(start + size, start + size + SEARCH_BYTES, search));
    yield [{ source, start, end }, false];
    start = end;
  }
  yield [{ source, start, end: stored.size }, true];
}

/** Cuts any other text, such as gzipped or converted text, into copies. It cuts at the same places as `fileRanges`. */
async function* copiedBlocks(text: ByteSource, firstRowAt: number, size: number): AsyncGenerator<[TextBlock, boolean]> {
  let block = new Uint8Array(size + SEARCH_BYTES);
  let [toSkip, filled] = [firstRowAt, 0];
  for await (const chunk of text.chunks(true)) {
    for (let at = toSkip; at < chunk.length; ) {
      if (filled === block.length) {
        const end = size + bytesToLineEnd(block.subarray(size));
        const next = new Uint8Array(block.length);
        next.set(block.subarray(end));
        yield [block.subarray(0, end), false];
        [block, filled] = [next, block.length - end];
      }
      const taken = chunk.subarray(at, at + block.length - filled);
      block.set(taken, filled);
      filled += taken.length;
      at += taken.length;
    }
    toSkip = Math.max(0, toSkip - chunk.length);
  }
  yield [block.subarray(0, filled), true];
}
