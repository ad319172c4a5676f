import { Block } from '../kernel/kernel.js';
import type { LevelTable } from '../kernel/level-table.js';
import type { TextWindow } from '../kernel/text-window.js';
import type { DictionaryPiece, Utf8Piece } from './column.js';
import { badOffsets } from './offsets.js';

/** Turns Arrow strings into the codes of a level table, without decoding them. */
export class TextCoder {
  /** The code of each entry, for each dictionary and each chunk of one that has been met. */
  private readonly entryCodes = new WeakMap<object, Int32Array>();
  /** Those of the last dictionary, and their copy in the kernel. */
  private last: Int32Array | undefined;
  private lastInKernel: Block<Int32Array> | undefined;

  /** @param adding whether a new string joins the table, or gets `CODE_UNSEEN`. */
  constructor(
    readonly table: LevelTable,
    private readonly text: TextWindow,
    private readonly adding: boolean,
  ) {}

  /** Writes the code of each row to `codes` from `at` on. A null row gets `CODE_NULL`. */
  read(piece: Utf8Piece | DictionaryPiece, from: number, count: number, codes: Block<Int32Array>, at: number): void {
    if (piece.encoding === 'dictionary') {
      this.readDictionary(piece, from, count, codes, at);
      return;
    }
    for (let done = 0; done < count; ) {
      const rows = piece.copyText(from + done, count - done, this.text);
      if (!this.table.find(this.text, rows, codes, at + done, this.adding)) throw badOffsets(piece.origin);
      done += rows;
    }
    piece.markNulls(from, count, codes.view, at);
  }

  /** The code of every row of a piece. */
  readAll(piece: Utf8Piece): Int32Array {
    const { codes } = this.text;
    const all = new Int32Array(piece.length);
    for (let from = 0; from < piece.length; from += codes.length) {
      const rows = Math.min(codes.length, piece.length - from);
      this.read(piece, from, rows, codes, 0);
      all.set(codes.view.subarray(0, rows), from);
    }
    return all;
  }

  private readDictionary(
    piece: DictionaryPiece,
    from: number,
    count: number,
    codes: Block<Int32Array>,
    at: number,
  ): void {
    const byEntry = this.codesOfDictionary(piece.dictionary);
    const { kernel } = this.table;
    this.lastInKernel ??= new Block(kernel, Int32Array, byEntry.length);
    if (byEntry !== this.last) {
      this.lastInKernel.reserve(byEntry.length);
      this.lastInKernel.view.set(byEntry);
      this.last = byEntry;
    }
    piece.copyEntries(from, count, codes.view, at);
    // What lies under a null need not be an entry. The slower way tells that from damage.
    if (kernel.exports.mapCodes(codes.addressOf(at), count, this.lastInKernel.address, byEntry.length))
      piece.markNulls(from, count, codes.view, at);
    else piece.readCodes(from, count, byEntry, codes.view, at);
  }

  private codesOfDictionary({ identity, chunks }: DictionaryPiece['dictionary']): Int32Array {
    return this.remembered(identity, () => {
      const parts = chunks.map((chunk) => this.remembered(chunk.identity, () => this.readAll(chunk.piece)));
      if (parts.length === 1) return parts[0];
      const all = new Int32Array(parts.reduce((size, { length }) => size + length, 0));
      let at = 0;
      for (const part of parts) {
        all.set(part, at);
        at += part.length;
      }
      return all;
    });
  }

  private remembered(identity: object, make: () => Int32Array): Int32Array {
    let codes = this.entryCodes.get(identity);
    if (!codes) {
      codes = make();
      this.entryCodes.set(identity, codes);
    }
    return codes;
  }
}
