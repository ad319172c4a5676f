import { Block } from '../kernel/kernel.js';
import type { LevelTable } from '../kernel/level-table.js';
import type { TextWindow } from '../kernel/text-window.js';
import type { DictionaryChunk, Utf8Chunk } from './column.js';
import { badOffsetsError } from './offsets.js';

/** Turns Arrow strings into the codes of a level table, without decoding them. */
export class TextCoder {
  /** Caches the code of each entry, for every dictionary seen so far and for every run of entries in one. */
  private readonly entryCodes = new WeakMap<object, Int32Array>();
  /** The entry codes of the dictionary that was read last. The next field is their copy in the kernel's memory. */
  private lastCodes: Int32Array | undefined;
  private lastCodesInKernel: Block<Int32Array> | undefined;

  /** @param addsLevels If true, a string that the table lacks is added to it. Otherwise it gets `CODE_UNSEEN`. */
  constructor(
    readonly table: LevelTable,
    private readonly text: TextWindow,
    private readonly addsLevels: boolean,
  ) {}

  /** Writes the code of each row to `codes` from `at` on. A null row gets `CODE_NULL`. */
  read(chunk: Utf8Chunk | DictionaryChunk, from: number, count: number, codes: Block<Int32Array>, at: number): void {
    if (chunk.encoding === 'dictionary') {
      this.readDictionary(chunk, from, count, codes, at);
      return;
    }
    for (let done = 0; done < count; ) {
      const rows = chunk.copyText(from + done, count - done, this.text);
      if (!this.table.find(this.text, rows, codes, at + done, this.addsLevels)) throw badOffsetsError(chunk.origin);
      done += rows;
    }
    chunk.markNulls(from, count, codes.view, at);
  }

  /** Returns the code of every row of a chunk. */
  readAll(chunk: Utf8Chunk): Int32Array {
    const { codes } = this.text;
    const all = new Int32Array(chunk.length);
    for (let from = 0; from < chunk.length; from += codes.length) {
      const rows = Math.min(codes.length, chunk.length - from);
      this.read(chunk, from, rows, codes, 0);
      all.set(codes.view.subarray(0, rows), from);
    }
    return all;
  }

  private readDictionary(
    chunk: DictionaryChunk,
    from: number,
    count: number,
    codes: Block<Int32Array>,
    at: number,
  ): void {
    const byEntry = this.codesOfDictionary(chunk.dictionary);
    const { kernel } = this.table;
    this.lastCodesInKernel ??= new Block(kernel, Int32Array, byEntry.length);
    if (byEntry !== this.lastCodes) {
      this.lastCodesInKernel.reserve(byEntry.length);
      this.lastCodesInKernel.view.set(byEntry);
      this.lastCodes = byEntry;
    }
    chunk.copyEntries(from, count, codes.view, at);
    // `mapCodes` fails on an index outside the dictionary. That is allowed in a null row, so the slower `readCodes`
    // then decides whether the data is damaged.
    if (kernel.exports.mapCodes(codes.addressOf(at), count, this.lastCodesInKernel.address, byEntry.length))
      chunk.markNulls(from, count, codes.view, at);
    else chunk.readCodes(from, count, byEntry, codes.view, at);
  }

  private codesOfDictionary({ identity, chunks }: DictionaryChunk['dictionary']): Int32Array {
    return this.cached(identity, () => {
      const parts = chunks.map((chunk) => this.cached(chunk.identity, () => this.readAll(chunk.text)));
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

  private cached(identity: object, make: () => Int32Array): Int32Array {
    let codes = this.entryCodes.get(identity);
    if (!codes) {
      codes = make();
      this.entryCodes.set(identity, codes);
    }
    return codes;
  }
}
