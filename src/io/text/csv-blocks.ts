// Cuts a CSV file's text into blocks that threads can parse side by side. A block ends after a line feed where there
// is one near. That may lie inside quotes, which only parsing can tell, so the cuts are guesses.
import { clamp } from '../../kernel/kernel.js';
import { type Bytes, joinBytes, type LocalFile, type Stored, startsWith } from '../bytes.js';
import type { TextBlock } from '../parts/part.js';
import type { CsvHeader } from './csv-header.js';
import { UTF8_MARK } from './encoding.js';

const LINE_FEED = 10;
const MAX_BLOCK_BYTES = 2 ** 23;
const MIN_BLOCK_BYTES = 2 ** 16;
const MAX_BLOCK_ROWS = 2 ** 16;
const MAX_BLOCK_CELLS = 2 ** 22;
/** How far past a block's size its line feed is looked for, and how much text shows the usual length of a line. */
const SEARCH_BYTES = 2 ** 16;

export const lengthOf = (text: TextBlock): number => ('source' in text ? text.end - text.start : text.length);

/** The block without its last `count` bytes. */
export function withoutEnd(text: TextBlock, count: number): TextBlock {
  return 'source' in text ? { ...text, end: text.end - count } : text.subarray(0, text.length - count);
}

/** The block with the last `count` bytes of the one before it in front. */
export function withEndOf(before: TextBlock, count: number, text: TextBlock): TextBlock {
  if ('source' in text) return { ...text, start: text.start - count };
  return joinBytes([(before as Uint8Array).subarray(lengthOf(before) - count), text]);
}

/** The blocks from the first row on, and whether each is the last. There is at least one. */
export async function* blocksOf(text: Bytes, header: CsvHeader): AsyncGenerator<[TextBlock, boolean]> {
  const sample = (await text.start(header.start + SEARCH_BYTES)).subarray(header.start, header.start + SEARCH_BYTES);
  let lines = 1;
  for (let at = sample.indexOf(LINE_FEED); at >= 0; at = sample.indexOf(LINE_FEED, at + 1)) lines++;
  const rows = Math.min(MAX_BLOCK_ROWS, MAX_BLOCK_CELLS / header.rules.width);
  const size = clamp(Math.ceil((rows * sample.length) / lines), MIN_BLOCK_BYTES, MAX_BLOCK_BYTES);
  const { unchecked } = text;
  yield* unchecked?.local ? ranges(unchecked, unchecked.local, header.start, size) : copies(text, header.start, size);
}

/** How far a block goes on into the text that follows its size. */
const overhang = (following: Uint8Array): number => following.subarray(0, SEARCH_BYTES).indexOf(LINE_FEED) + 1;

async function* ranges(
  stored: Stored,
  source: LocalFile,
  firstRowAt: number,
  size: number,
): AsyncGenerator<[TextBlock, boolean]> {
  const hasMark = startsWith(await stored.read(0, Math.min(stored.size, UTF8_MARK.length)), UTF8_MARK);
  const search = new Uint8Array(SEARCH_BYTES);
  let start = firstRowAt + (hasMark ? UTF8_MARK.length : 0);
  while (start + size + SEARCH_BYTES < stored.size) {
    const end = start + size + overhang(await stored.read(start + size, start + size + SEARCH_BYTES, search));
    yield [{ source, start, end }, false];
    start = end;
  }
  yield [{ source, start, end: stored.size }, true];
}

/** For text that has to be unpacked or converted, which one thread does for all. It is cut at the same places. */
async function* copies(text: Bytes, firstRowAt: number, size: number): AsyncGenerator<[TextBlock, boolean]> {
  let block = new Uint8Array(size + SEARCH_BYTES);
  let [toSkip, filled] = [firstRowAt, 0];
  for await (const chunk of text.chunks(true)) {
    for (let at = toSkip; at < chunk.length; ) {
      if (filled === block.length) {
        const end = size + overhang(block.subarray(size));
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
