import type { Column, Utf8Chunk } from '../../columns/column.js';
import { unpackText } from '../../columns/packed-text.js';
import { readStrings } from '../../columns/read-strings.js';
import { TextCoder } from '../../columns/text-coder.js';
import type { CodeCache } from '../../encode/code-cache.js';
import { CODE_NULL } from '../../kernel/layout.js';
import { borrowKernel, returnKernel } from '../../kernel/lease.js';
import { LevelTable } from '../../kernel/level-table.js';
import { TextWindow } from '../../kernel/text-window.js';

/** Gives `cache.get(text)` for each row of a column of Arrow strings, and `CODE_NULL` for a null. */
export function mapStrings(column: Column, numRows: number, cache: CodeCache): Int32Array {
  const codes = new Int32Array(numRows);
  column.eachChunk<Utf8Chunk>(0, numRows, (chunk, _, count, done) => {
    if (chunk.encoding === 'utf8') {
      codes.set(mapBytes(chunk, cache), done);
      return;
    }
    // A dictionary's entries are decoded once for all its batches.
    const strings = readStrings(column, done, count);
    for (let row = 0; row < count; row++)
      codes[done + row] = strings[row] === null ? CODE_NULL : cache.get(strings[row]);
  });
  return codes;
}

/** The kernel finds the distinct strings, so that only those are decoded. */
function mapBytes(chunk: Utf8Chunk, cache: CodeCache): Int32Array {
  const kernel = borrowKernel();
  try {
    const table = new LevelTable(kernel);
    const codes = new TextCoder(table, new TextWindow(kernel), true).readAll(chunk);
    const mapped = unpackText(table.snapshot(), chunk.origin.column).map((text) => cache.get(text));
    for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) codes[row] = mapped[codes[row]];
    return codes;
  } finally {
    returnKernel(kernel);
  }
}
