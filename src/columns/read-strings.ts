// Reads a column's cells as JavaScript strings, for the formula functions that work on text. The encoder itself does
// not need this, because it looks strings up as bytes.
import { CODE_NULL } from '../kernel/layout.js';
import { KernelLease } from '../kernel/lease.js';
import type { PackedText } from '../kernel/level-table.js';
import { TextWindow } from '../kernel/text-window.js';
import type { Column, DictionaryChunk, EntriesChunk, TextChunk, Utf8Chunk } from './column.js';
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
      const entries = entriesOf(chunk, entryTexts, (run, texts) => decode(run, 0, run.length, texts));
      const codes = entryIndices(chunk, from, rows);
      for (let row = 0; row < rows; row++) strings.push(codes[row] === CODE_NULL ? null : entries[codes[row]]);
    } else for (const cell of chunk.readStrings(from, rows)) strings.push(cell ?? null);
  });
  return strings;
}

/** Fills `out` with the number for each string from row `start` on, and with NaN for a null. */
export function mapStrings(column: Column, start: number, numberOf: TextToNumber, out: Float64Array): void {
  column.eachChunk<TextChunk>(start, out.length, (chunk, from, rows, done) => {
    if (chunk.encoding === 'utf8') mapBytes(chunk, from, rows, numberOf, out, done);
    else if (chunk.encoding === 'dictionary') {
      const cache = entryNumbers.get(numberOf) ?? new WeakMap();
      entryNumbers.set(numberOf, cache);
      const entries = entriesOf<number>(chunk, cache, (run, numbers) =>
        mapBytes(run, 0, run.length, numberOf, numbers, 0),
      );
      const codes = entryIndices(chunk, from, rows);
      for (let row = 0; row < rows; row++)
        out[done + row] = codes[row] === CODE_NULL ? Number.NaN : entries[codes[row]];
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

/** Writes the numbers for the rows of a UTF-8 chunk to `out`. It decodes a window only if `ofBytes` leaves a row open. */
function mapBytes(
  chunk: Utf8Chunk,
  from: number,
  count: number,
  numberOf: TextToNumber,
  out: number[] | Float64Array,
  at: number,
): void {
  eachPacked(chunk, from, count, (packed, marks, done) => {
    const { offsets, bytes } = packed;
    let texts: string[] | undefined;
    for (let row = 0; row < marks.length; row++) {
      let number = numberOf.ofBytes ? numberOf.ofBytes(bytes, offsets[row], offsets[row + 1]) : Number.NaN;
      if (marks[row] === CODE_NULL) number = Number.NaN;
      else if (Number.isNaN(number)) {
        texts ??= unpackText(packed, chunk.origin.column);
        number = numberOf(texts[row]);
      }
      out[at + done + row] = number;
    }
  });
}

/** Converts a dictionary's entries. A file's dictionary grows from part to part, so each run of them is cached too. */
function entriesOf<T>(
  { dictionary }: DictionaryChunk,
  cache: WeakMap<object, T[]>,
  convert: (run: Utf8Chunk, out: T[]) => void,
): T[] {
  const convertRun = ({ identity, text }: EntriesChunk): T[] => {
    const entries = cache.get(identity) ?? [];
    if (!cache.has(identity)) convert(text, entries);
    cache.set(identity, entries);
    return entries;
  };
  const all = cache.get(dictionary.identity) ?? ([] as T[]).concat(...dictionary.chunks.map(convertRun));
  cache.set(dictionary.identity, all);
  return all;
}

/** Returns the index of each row's entry, or `CODE_NULL`. */
function entryIndices(chunk: DictionaryChunk, from: number, count: number): Int32Array {
  const codes = new Int32Array(count);
  chunk.readCodes(from, count, undefined, codes, 0);
  return codes;
}
