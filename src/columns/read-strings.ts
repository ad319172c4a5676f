// Reads a column's cells as JavaScript strings, for the formula functions that work on text. The encoder itself does
// not need this, because it looks strings up as bytes.
import { CODE_NULL } from '../kernel/layout.js';
import { KernelLease } from '../kernel/lease.js';
import type { PackedText } from '../kernel/level-table.js';
import { TextWindow } from '../kernel/text-window.js';
import type { Column, DictionaryChunk, TextChunk, Utf8Chunk } from './column.js';
import { badOffsetsError } from './offsets.js';
import { unpackText } from './packed-text.js';

/** The strings of some rows, with null for a missing value. */
export type Strings = readonly (string | null)[];

/** Gives the number for a text. It must always give the same, since a dictionary's entries are converted only once. */
export interface TextToNumber {
  (text: string): number;
  /** A shortcut for UTF-8, which saves making a string. Where it gives NaN, the string is asked about. */
  ofBytes?(bytes: Uint8Array, start: number, end: number): number;
}

const lease = new KernelLease((kernel) => new TextWindow(kernel));
/** The decoded entries of each dictionary. */
const entryTexts = new WeakMap<object, Strings>();
/** For each function that `mapStrings` has been given, its numbers for the entries of each dictionary. */
const entryNumbers = new WeakMap<object, WeakMap<object, Float64Array>>();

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
    else if (chunk.encoding === 'dictionary') {
      const entries = textsOfEntries(chunk);
      const codes = entryIndices(chunk, from, rows);
      for (let row = 0; row < rows; row++) strings.push(codes[row] === CODE_NULL ? null : entries[codes[row]]);
    } else for (const cell of chunk.readStrings(from, rows)) strings.push(cell ?? null);
  });
  return strings;
}

/** Fills `out` with the number for each string from row `start` on, and with NaN for a null. */
export function mapStrings(column: Column, start: number, numberOf: TextToNumber, out: Float64Array): void {
  column.eachChunk<TextChunk>(start, out.length, (chunk, from, rows, done) => {
    if (chunk.encoding === 'utf8') mapBytes(chunk, from, numberOf, out.subarray(done, done + rows));
    else if (chunk.encoding === 'dictionary') {
      const entries = numbersOfEntries(chunk, numberOf);
      const codes = entryIndices(chunk, from, rows);
      for (let row = 0; row < rows; row++) {
        if (codes[row] === CODE_NULL) out[done + row] = Number.NaN;
        else out[done + row] = entries[codes[row]];
      }
    } else {
      for (const [row, text] of readStrings(column, start + done, rows).entries())
        out[done + row] = text === null ? Number.NaN : numberOf(text);
    }
  });
}

/** Visits the rows of a UTF-8 chunk a window at a time. `marks` has `CODE_NULL` for each null row. */
function eachPacked(
  chunk: Utf8Chunk,
  from: number,
  count: number,
  visit: (packed: PackedText, marks: Int32Array, done: number) => void,
): void {
  lease.use((text) => {
    for (let done = 0, rows = 0; done < count; done += rows) {
      rows = chunk.copyText(from + done, count - done, text);
      const [offsets, marks] = [text.offsets.view.subarray(0, rows + 1), text.codes.view.subarray(0, rows).fill(0)];
      const first = offsets[0];
      for (let row = 0; row < rows; row++) if (offsets[row] > offsets[row + 1]) throw badOffsetsError(chunk.origin);
      for (let row = 0; row <= rows; row++) offsets[row] -= first;
      chunk.markNulls(from + done, rows, marks, 0);
      const bytes = text.bytes.view;
      // The bytes of a null row need not be valid UTF-8, so they are cleared before decoding.
      for (let row = 0; row < rows; row++) if (marks[row] === CODE_NULL) bytes.fill(0, offsets[row], offsets[row + 1]);
      visit({ offsets, bytes }, marks, done);
    }
  });
}

/** Appends the decoded rows of a UTF-8 chunk to `out`. */
function decode(chunk: Utf8Chunk, from: number, count: number, out: (string | null)[]): void {
  eachPacked(chunk, from, count, (packed, marks) => {
    const texts = unpackText(packed, chunk.origin.column);
    for (let row = 0; row < marks.length; row++) out.push(marks[row] === CODE_NULL ? null : texts[row]);
  });
}

/** Fills `out` from the rows of a UTF-8 chunk, and returns it. It makes strings only where `ofBytes` gives no answer. */
function mapBytes(chunk: Utf8Chunk, from: number, numberOf: TextToNumber, out: Float64Array): Float64Array {
  out.fill(Number.NaN);
  eachPacked(chunk, from, out.length, (packed, marks, done) => {
    const { offsets, bytes } = packed;
    let texts: string[] | undefined;
    for (let row = 0; row < marks.length; row++) {
      if (marks[row] === CODE_NULL) continue;
      if (numberOf.ofBytes) out[done + row] = numberOf.ofBytes(bytes, offsets[row], offsets[row + 1]);
      if (!Number.isNaN(out[done + row])) continue;
      texts ??= unpackText(packed, chunk.origin.column);
      out[done + row] = numberOf(texts[row]);
    }
  });
  return out;
}

/** Returns what a cache holds for a key, and makes it first if need be. */
function cached<T>(cache: WeakMap<object, T>, key: object, make: () => T): T {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as T;
}

/** Decodes a dictionary's entries. */
function textsOfEntries({ dictionary }: DictionaryChunk): Strings {
  return cached(entryTexts, dictionary.identity, () => {
    const texts: (string | null)[] = [];
    for (const { text } of dictionary.chunks) decode(text, 0, text.length, texts);
    return texts;
  });
}

/** Converts a dictionary's entries. A file's dictionary grows from part to part, so each run of them is cached too. */
function numbersOfEntries({ dictionary }: DictionaryChunk, numberOf: TextToNumber): Float64Array {
  const cache = cached(entryNumbers, numberOf, () => new WeakMap());
  return cached(cache, dictionary.identity, () => {
    const all = new Float64Array(dictionary.chunks.reduce((size, { text }) => size + text.length, 0));
    let at = 0;
    for (const { identity, text } of dictionary.chunks) {
      all.set(
        cached(cache, identity, () => mapBytes(text, 0, numberOf, new Float64Array(text.length))),
        at,
      );
      at += text.length;
    }
    return all;
  });
}

/** Returns the index of each row's entry, or `CODE_NULL`. */
function entryIndices(chunk: DictionaryChunk, from: number, count: number): Int32Array {
  const codes = new Int32Array(count);
  chunk.readCodes(from, count, undefined, codes, 0);
  return codes;
}
