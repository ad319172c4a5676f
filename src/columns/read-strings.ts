// Reads a column's cells as JavaScript strings, for the formula functions that work on text. The encoder itself does
// not need this, because it looks strings up as bytes.
import { CODE_NULL } from '../kernel/layout.js';
import { KernelLease } from '../kernel/lease.js';
import { TextWindow } from '../kernel/text-window.js';
import type { Column, DictionaryChunk, EntriesChunk, TextChunk, Utf8Chunk } from './column.js';
import { badOffsetsError } from './offsets.js';
import { unpackText } from './packed-text.js';

/** The strings of some rows, with null for a missing value. */
export type Strings = readonly (string | null)[];

const lease = new KernelLease((kernel) => new TextWindow(kernel));
/** The decoded entries of each dictionary. */
const entryTexts = new WeakMap<object, (string | null)[]>();
/** For each function that `mapStrings` has been given, its numbers for the entries of each dictionary. */
const entryNumbers = new WeakMap<object, WeakMap<object, number[]>>();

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
      const entries = entriesOf(chunk.dictionary, entryTexts, (text) => text);
      const codes = entryIndices(chunk, from, rows);
      for (let row = 0; row < rows; row++) strings.push(codes[row] === CODE_NULL ? null : entries[codes[row]]);
    } else for (const cell of chunk.readStrings(from, rows)) strings.push(cell ?? null);
  });
  return strings;
}

/**
 * Fills `out` with the number that `numberOf` gives for each string from row `start` on, and with NaN for a null. In a
 * dictionary it is asked once for each entry, so it must always give the same answer.
 */
export function mapStrings(column: Column, start: number, numberOf: (text: string) => number, out: Float64Array): void {
  const convert = (text: string | null): number => (text === null ? Number.NaN : numberOf(text));
  column.eachChunk<TextChunk>(start, out.length, (chunk, from, rows, done) => {
    if (chunk.encoding === 'dictionary') {
      const cache = entryNumbers.get(numberOf) ?? new WeakMap();
      entryNumbers.set(numberOf, cache);
      const entries = entriesOf(chunk.dictionary, cache, convert);
      const codes = entryIndices(chunk, from, rows);
      for (let row = 0; row < rows; row++)
        out[done + row] = codes[row] === CODE_NULL ? Number.NaN : entries[codes[row]];
    } else {
      const texts = readStrings(column, start + done, rows);
      for (let row = 0; row < rows; row++) out[done + row] = convert(texts[row]);
    }
  });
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

/** Converts a dictionary's entries, once for each dictionary and each run of entries that dictionaries share. */
function entriesOf<T>(
  dictionary: DictionaryChunk['dictionary'],
  cache: WeakMap<object, T[]>,
  convert: (text: string | null) => T,
): T[] {
  const cached = (identity: object, make: () => T[]): T[] => {
    if (!cache.has(identity)) cache.set(identity, make());
    return cache.get(identity) as T[];
  };
  const convertRun = ({ identity, text }: EntriesChunk): T[] =>
    cached(identity, () => {
      const texts: (string | null)[] = [];
      decode(text, 0, text.length, texts);
      return texts.map(convert);
    });
  return cached(dictionary.identity, () => ([] as T[]).concat(...dictionary.chunks.map(convertRun)));
}

/** Returns the index of each row's entry, or `CODE_NULL`. */
function entryIndices(chunk: DictionaryChunk, from: number, count: number): Int32Array {
  const codes = new Int32Array(count);
  chunk.readCodes(from, count, undefined, codes, 0);
  return codes;
}
