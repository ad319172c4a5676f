// Reads a column's cells as JavaScript strings, for the formula functions that work on text. The encoder itself does
// not need this, because it looks strings up as bytes.
import { CODE_NULL } from '../kernel/layout.js';
import { KernelLease } from '../kernel/lease.js';
import { TextWindow } from '../kernel/text-window.js';
import type { Column, DictionaryChunk, TextChunk, Utf8Chunk } from './column.js';
import { badOffsetsError } from './offsets.js';
import { unpackText } from './packed-text.js';

/** The strings of some rows, with null for a missing value. */
export type Strings = readonly (string | null)[];

const lease = new KernelLease((kernel) => new TextWindow(kernel));
/** The decoded entries of each dictionary. `entryIndices` is 0, 1, 2, ..., so that `readCodes` yields the indices. */
const dictionaries = new WeakMap<object, { readonly entries: Strings; readonly entryIndices: Int32Array }>();

/** Returns `count` rows from `start` on as strings. Numbers and booleans go through `String`, and NaN becomes null. */
export function readStrings(column: Column, start: number, count: number): Strings {
  if (column.type !== 'string') {
    return Array.from({ length: count }, (_, row) => {
      const value = column.valueAt(start + row);
      return value === null || Number.isNaN(value) ? null : String(value);
    });
  }
  const strings: (string | null)[] = [];
  column.eachChunk<TextChunk>(start, count, (chunk, from, rows) => {
    if (chunk.encoding === 'utf8') decode(chunk, from, rows, strings);
    else if (chunk.encoding === 'dictionary') lookUp(chunk, from, rows, strings);
    else for (const cell of chunk.readStrings(from, rows)) strings.push(cell ?? null);
  });
  return strings;
}

/** Appends the decoded rows of a UTF-8 chunk to `out`. */
function decode(chunk: Utf8Chunk, from: number, count: number, out: (string | null)[]): void {
  lease.use((text) => {
    for (let done = 0, rows = 0; done < count; done += rows) {
      rows = chunk.copyText(from + done, count - done, text);
      const [offsets, marks] = [text.offsets.view.subarray(0, rows + 1), text.codes.view.fill(0, 0, rows)];
      const first = offsets[0];
      for (let row = 0; row < rows; row++) if (offsets[row] > offsets[row + 1]) throw badOffsetsError(chunk.origin);
      for (let row = 0; row <= rows; row++) offsets[row] -= first;
      chunk.markNulls(from + done, rows, marks, 0);
      const bytes = text.bytes.view;
      // The bytes of a null row need not be valid UTF-8, so they are cleared before decoding.
      for (let row = 0; row < rows; row++) if (marks[row] === CODE_NULL) bytes.fill(0, offsets[row], offsets[row + 1]);
      const texts = unpackText({ offsets, bytes }, chunk.origin.column);
      for (let row = 0; row < rows; row++) out.push(marks[row] === CODE_NULL ? null : texts[row]);
    }
  });
}

/** Appends the rows of a dictionary chunk to `out`. Each dictionary is decoded only once. */
function lookUp(chunk: DictionaryChunk, from: number, count: number, out: (string | null)[]): void {
  const { identity, chunks } = chunk.dictionary;
  let cached = dictionaries.get(identity);
  if (!cached) {
    const entries: (string | null)[] = [];
    for (const chunk of chunks) decode(chunk.text, 0, chunk.text.length, entries);
    cached = { entries, entryIndices: new Int32Array(entries.length).map((_, entry) => entry) };
    dictionaries.set(identity, cached);
  }
  const codes = new Int32Array(count);
  chunk.readCodes(from, count, cached.entryIndices, codes, 0);
  for (let row = 0; row < count; row++) out.push(codes[row] === CODE_NULL ? null : cached.entries[codes[row]]);
}
