import type { Data } from 'apache-arrow';
import { CODE_NULL } from '../kernel/layout.js';
import { damaged, type Origin, type Piece } from './column.js';
import { isBigIntArray, wordsOf } from './to-double.js';
import { Validity } from './validity.js';

/** No dictionary has so many entries, so this stands for any index that does not fit 31 bits. */
const TOO_LARGE = -2;

/** The entry numbers of a dictionary-encoded chunk, in any integer type. */
export class DictionaryIndices {
  /** The entries. A stream that extends its dictionary adds chunks. */
  readonly chunks: readonly Data[];
  readonly size: number;
  readonly validity: Validity;
  private readonly wide: boolean;

  constructor(
    private readonly data: Data,
    private readonly origin: Origin,
  ) {
    this.chunks = data.dictionary?.data ?? [];
    this.size = this.chunks.reduce((size, { length }) => size + length, 0);
    this.validity = new Validity(data, origin);
    this.wide = isBigIntArray(data.values);
    if ((data.values?.length ?? 0) < data.length) throw damaged(origin, 'it has fewer dictionary codes than rows');
  }

  /** Writes each row's entry number, unchecked. */
  copy(from: number, count: number, out: Int32Array, at: number): void {
    if (this.wide) this.narrow(from, count, out, at);
    else out.set(this.data.values.subarray(from, from + count), at);
  }

  /** Writes each row's checked entry number, or `byEntry` of it if that is given. A null row gets `CODE_NULL`. */
  read(from: number, count: number, out: Int32Array, at: number, byEntry?: Int32Array): void {
    this.copy(from, count, out, at);
    const { size } = this;
    for (let row = 0; row < count; row++) {
      const entry = out[at + row];
      if (entry >= 0 && entry < size) {
        if (byEntry) out[at + row] = byEntry[entry];
      } else if (!this.validity.isNull(from + row)) {
        throw damaged(this.origin, `row ${this.origin.firstRow + from + row} has a code outside the dictionary`);
      }
    }
    this.validity.fillNulls(from, count, CODE_NULL, out, at);
  }

  valueAt(row: number, pieceOf: (chunk: Data) => Piece): unknown {
    const one = new Int32Array(1);
    this.read(row, 1, one, 0);
    let entry = one[0];
    if (entry === CODE_NULL) return null;
    let chunk = 0;
    while (entry >= this.chunks[chunk].length) entry -= this.chunks[chunk++].length;
    return pieceOf(this.chunks[chunk]).valueAt(entry);
  }

  private narrow(from: number, count: number, out: Int32Array, at: number): void {
    const words = wordsOf(this.data.values);
    for (let row = 0, word = 2 * from; row < count; row++, word += 2) {
      out[at + row] = words[word + 1] === 0 ? words[word] : TOO_LARGE;
    }
  }
}
