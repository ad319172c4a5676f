import type { Data as ArrowData } from 'apache-arrow';
import { CODE_NULL } from '../kernel/layout.js';
import { type ColumnChunk, damagedDataError, type Origin } from './column.js';
import { isBigIntArray, wordsOf } from './to-double.js';
import { Validity } from './validity.js';

/** Replaces a 64-bit index that does not fit in 32 bits. It is negative, so the range check refuses it. */
const TOO_LARGE = -2;

/** Reads the indices of dictionary-encoded Arrow data, which can be of any integer type, as 32-bit integers. */
export class DictionaryIndices {
  /** The dictionary's entries. There are several runs of them if a stream has extended its dictionary. */
  readonly chunks: readonly ArrowData[];
  /** The total count of entries. */
  readonly size: number;
  readonly validity: Validity;
  private readonly is64Bit: boolean;

  constructor(
    private readonly data: ArrowData,
    private readonly origin: Origin,
  ) {
    this.chunks = data.dictionary?.data ?? [];
    this.size = this.chunks.reduce((size, { length }) => size + length, 0);
    this.validity = new Validity(data, origin);
    this.is64Bit = isBigIntArray(data.values);
    if ((data.values?.length ?? 0) < data.length)
      throw damagedDataError(origin, 'it has fewer dictionary codes than rows');
  }

  /** Writes each row's index, without checking its range. */
  copy(from: number, count: number, out: Int32Array, at: number): void {
    if (this.is64Bit) this.copy64Bit(from, count, out, at);
    else out.set(this.data.values.subarray(from, from + count), at);
  }

  /** Checks each row's index and writes it, or `byEntry[index]` if that is given. A null row gets `CODE_NULL`. */
  read(from: number, count: number, out: Int32Array, at: number, byEntry?: Int32Array): void {
    this.copy(from, count, out, at);
    const { size } = this;
    for (let row = 0; row < count; row++) {
      const entry = out[at + row];
      if (entry >= 0 && entry < size) {
        if (byEntry) out[at + row] = byEntry[entry];
      } else if (!this.validity.isNull(from + row)) {
        throw damagedDataError(
          this.origin,
          `row ${this.origin.firstRow + from + row} has a code outside the dictionary`,
        );
      }
    }
    this.validity.fillNulls(from, count, CODE_NULL, out, at);
  }

  /** Returns a row's entry, or null. `toChunk` wraps the run of entries that holds it. */
  valueAt(row: number, toChunk: (chunk: ArrowData) => ColumnChunk): unknown {
    const one = new Int32Array(1);
    this.read(row, 1, one, 0);
    let entry = one[0];
    if (entry === CODE_NULL) return null;
    let chunk = 0;
    while (entry >= this.chunks[chunk].length) entry -= this.chunks[chunk++].length;
    return toChunk(this.chunks[chunk]).valueAt(entry);
  }

  private copy64Bit(from: number, count: number, out: Int32Array, at: number): void {
    const words = wordsOf(this.data.values);
    for (let row = 0, word = 2 * from; row < count; row++, word += 2) {
      out[at + row] = words[word + 1] === 0 ? words[word] : TOO_LARGE;
    }
  }
}
