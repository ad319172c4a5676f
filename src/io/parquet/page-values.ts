// The values of a flat column's pages, gathered into one Arrow column for each part.
import { isUtf8 } from 'node:buffer';
import {
  type Data,
  type DataType,
  type Dictionary,
  type Float,
  type Int,
  makeData,
  Precision,
  Type,
  Utf8,
  Vector,
} from '../../columns/arrow.js';
import { packBits } from '../../columns/arrow-output.js';
import { UTF8_VIEW } from '../../columns/arrow-types.js';
import { viewOf } from '../bytes.js';
import type { Arena } from '../parts/arena.js';
import { codedStrings, type Nulls } from '../parts/column-data.js';
import { PHYSICAL } from './ids.js';

/** The plain values of a page, and how many bytes of them (for booleans, bits) have been read. */
export interface PlainValues {
  readonly bytes: Uint8Array;
  at: number;
}

/**
 * Collects the values of one part, with no gaps for nulls. Its `words` has `wordsPerValue` for each, which the caller
 * spreads over the rows before `finish`.
 */
export interface ValueCollector {
  readonly wordsPerValue: number;
  readonly words: Int32Array;
  /** The count of entries of the chunk's dictionary. */
  readonly entries: number;
  setDictionary(page: PlainValues, count: number): void;
  begin(rows: number, arena: Arena): void;
  /** Each adds `count` values from the value `at` on. */
  addPlain(page: PlainValues, count: number, at: number): void;
  addCodes(codes: Int32Array, count: number, at: number): void;
  skipPlain(page: PlainValues, count: number): void;
  finish(nulls: Nulls): Data;
}

/** Undefined unless values of this physical type are, as they stand, those of the Arrow type. */
export function collectorFor(physicalType: number, type: DataType): ValueCollector | undefined {
  const isCodedText = type.typeId === Type.Dictionary && physicalType === PHYSICAL.bytes;
  const { typeId } = isCodedText ? (type as Dictionary).dictionary : type;
  if ([Type.Utf8, Type.LargeUtf8, UTF8_VIEW].includes(typeId))
    return physicalType === PHYSICAL.bytes ? new Strings() : undefined;
  if (typeId === Type.Bool) return physicalType === PHYSICAL.boolean ? new Booleans(type, 1) : undefined;
  const floats: Record<number, number> = { [Precision.SINGLE]: PHYSICAL.float, [Precision.DOUBLE]: PHYSICAL.double };
  const integer = (type as Int).bitWidth === 64 ? PHYSICAL.int64 : PHYSICAL.int32;
  const expected =
    typeId === Type.Int ? integer : typeId === Type.Float ? floats[(type as Float).precision] : undefined;
  if (physicalType !== expected) return undefined;
  return new Numbers(type, expected === PHYSICAL.int64 || expected === PHYSICAL.double ? 2 : 1);
}

const WORD_BYTES = 4;
const endsEarly = (): Error => new Error('a page ends in the middle of its values');

/** Numbers are moved as 32-bit words, so every bit stays as it is. */
class Numbers implements ValueCollector {
  words: Int32Array = new Int32Array();
  entries = 0;
  protected rows = 0;
  private dictionary = new Int32Array();

  constructor(
    protected readonly type: DataType,
    readonly wordsPerValue: number,
  ) {}

  setDictionary(page: PlainValues, count: number): void {
    this.dictionary = new Int32Array(new Uint8Array(this.take(page, count)).buffer);
    this.entries = count;
  }

  begin(rows: number, arena: Arena): void {
    this.rows = rows;
    this.words = arena.take(Int32Array, rows * this.wordsPerValue);
  }

  addPlain(page: PlainValues, count: number, at: number): void {
    const { buffer, byteOffset } = this.words;
    new Uint8Array(buffer, byteOffset + at * this.wordsPerValue * WORD_BYTES).set(this.take(page, count));
  }

  addCodes(codes: Int32Array, count: number, at: number): void {
    const { words, dictionary } = this;
    if (this.wordsPerValue === 1) {
      for (let value = 0; value < count; value++) words[at + value] = dictionary[codes[value]];
      return;
    }
    for (let value = 0, to = 2 * at; value < count; value++, to += 2) {
      const from = 2 * codes[value];
      words[to] = dictionary[from];
      words[to + 1] = dictionary[from + 1];
    }
  }

  skipPlain(page: PlainValues, count: number): void {
    this.take(page, count);
  }

  finish(nulls: Nulls): Data {
    const { type, words, rows: length } = this;
    const isNarrow = type.ArrayType.BYTES_PER_ELEMENT < WORD_BYTES;
    const data = isNarrow ? new type.ArrayType(words) : new type.ArrayType(words.buffer, words.byteOffset, length);
    return makeData({ type: type as Int, length, data, ...nulls });
  }

  private take(page: PlainValues, count: number): Uint8Array {
    const start = page.at;
    page.at += count * this.wordsPerValue * WORD_BYTES;
    if (page.at > page.bytes.length) throw endsEarly();
    return page.bytes.subarray(start, page.at);
  }
}

/** Plain booleans are bits. Run-length encoded ones are read as codes into the dictionary false, true. */
class Booleans extends Numbers {
  override entries = 2;

  override setDictionary(): void {
    throw new Error('a column of booleans has a dictionary');
  }

  override addPlain(page: PlainValues, count: number, at: number): void {
    const first = page.at;
    this.skipPlain(page, count);
    for (let bit = first; bit < page.at; bit++) this.words[at + bit - first] = (page.bytes[bit >>> 3] >> (bit & 7)) & 1;
  }

  override addCodes(codes: Int32Array, count: number, at: number): void {
    this.words.set(codes.subarray(0, count), at);
  }

  override skipPlain(page: PlainValues, count: number): void {
    page.at += count;
    if (page.at > 8 * page.bytes.length) throw endsEarly();
  }

  override finish(nulls: Nulls): Data {
    const { type, words, rows: length } = this;
    return makeData({ type: type as Int, length, data: packBits(length, (row) => words[row] === 1), ...nulls });
  }
}

/** Strings end to end, as Arrow holds them. It keeps its memory when it is cleared. */
class TextBuilder {
  count = 0;
  private offsets = new Int32Array(1);
  private bytes = new Uint8Array();

  /** A plain string is its length in four bytes, and then its text. */
  add(page: PlainValues, count: number): void {
    const start = page.at;
    skipStrings(page, count);
    this.reserve(count, page.at - start - count * WORD_BYTES);
    const { offsets, bytes } = this;
    const [source, target] = [viewOf(page.bytes), viewOf(bytes)];
    let to = offsets[this.count];
    for (let from = start; from < page.at; ) {
      const end = from + WORD_BYTES + source.getUint32(from, true);
      for (from += WORD_BYTES; from + WORD_BYTES <= end; from += WORD_BYTES, to += WORD_BYTES)
        target.setInt32(to, source.getInt32(from, true), true);
      while (from < end) bytes[to++] = page.bytes[from++];
      offsets[++this.count] = to;
    }
  }

  /** The strings as a column that shares this memory. */
  toData(): Data<Utf8> {
    const { count: length } = this;
    const [valueOffsets, data] = [this.offsets.subarray(0, length + 1), this.bytes.subarray(0, this.offsets[length])];
    // Valid text is made of valid strings unless one starts in the middle of a character.
    let isValid = isUtf8(data);
    for (let at = 1; at < length; at++) if ((data[valueOffsets[at]] & 0xc0) === 0x80) isValid = false;
    if (!isValid) throw new Error('a string is not valid UTF-8');
    return makeData({ type: new Utf8(), length, nullCount: 0, valueOffsets, data });
  }

  private reserve(count: number, bytes: number): void {
    const [strings, size] = [this.count + count + 1, this.offsets[this.count] + bytes];
    if (size >= 2 ** 31) throw new Error('a part has more than 2 GiB of text');
    if (strings > this.offsets.length) {
      const larger = new Int32Array(Math.max(strings, 2 * this.offsets.length));
      larger.set(this.offsets);
      this.offsets = larger;
    }
    if (size > this.bytes.length) {
      const larger = new Uint8Array(Math.max(size, 2 * this.bytes.length));
      larger.set(this.bytes);
      this.bytes = larger;
    }
  }
}

function skipStrings(page: PlainValues, count: number): void {
  const view = viewOf(page.bytes);
  const { length } = page.bytes;
  let { at } = page;
  for (let left = count; left > 0; left--) {
    if (at + WORD_BYTES > length) throw endsEarly();
    at += WORD_BYTES + view.getUint32(at, true);
  }
  if (at > length) throw endsEarly();
  page.at = at;
}

/** Strings stay codes. Those of plain pages, as after a dictionary has overflowed, are further entries for one part. */
class Strings implements ValueCollector {
  readonly wordsPerValue = 1;
  words: Int32Array = new Int32Array();
  entries = 0;
  private dictionary: Vector<Utf8> | undefined;
  private readonly plain = new TextBuilder();

  setDictionary(page: PlainValues, count: number): void {
    const text = new TextBuilder();
    text.add(page, count);
    this.dictionary = new Vector([text.toData()]);
    this.entries = count;
  }

  begin(rows: number, arena: Arena): void {
    this.words = arena.take(Int32Array, rows);
    this.plain.count = 0;
  }

  addPlain(page: PlainValues, count: number, at: number): void {
    const first = this.entries + this.plain.count;
    this.plain.add(page, count);
    for (let value = 0; value < count; value++) this.words[at + value] = first + value;
  }

  addCodes(codes: Int32Array, count: number, at: number): void {
    this.words.set(codes.subarray(0, count), at);
  }

  skipPlain = skipStrings;

  finish(nulls: Nulls): Data {
    const { words, dictionary, plain } = this;
    if (dictionary && plain.count === 0) return codedStrings(words, dictionary, nulls);
    if (plain.count === words.length) return plain.toData();
    return codedStrings(words, new Vector([...(dictionary?.data ?? []), plain.toData()]), nulls);
  }
}
