// The values of a flat column's pages, gathered into one Arrow column for each part.
import {
  type Data,
  type DataType,
  type Dictionary,
  type Float,
  type Int,
  makeData,
  Precision,
  Type,
  type Utf8,
  Vector,
} from '../../columns/arrow.js';
import { packBits } from '../../columns/arrow-output.js';
import { UTF8_VIEW } from '../../columns/arrow-types.js';
import { Block } from '../../kernel/kernel.js';
import type { PageWindow } from '../../kernel/page-window.js';
import type { Arena } from '../parts/arena.js';
import { codedStrings, type Nulls } from '../parts/column-data.js';
import { PHYSICAL } from './ids.js';
import { UnsupportedPage } from './page-codecs.js';
import { endsEarly, type PlainValues, skipStrings, TextBuilder, WORD_BYTES } from './plain-values.js';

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
  /** Each adds `count` values from the value `at` on. The codes are in the window, and have been checked. */
  addPlain(page: PlainValues, count: number, at: number): void;
  addCodes(count: number, at: number): void;
  skipPlain(page: PlainValues, count: number): void;
  finish(nulls: Nulls): Data;
}

/** Undefined unless values of this physical type are, as they stand, those of the Arrow type. */
export function collectorFor(physicalType: number, type: DataType, window: PageWindow): ValueCollector | undefined {
  const isCodedText = type.typeId === Type.Dictionary && physicalType === PHYSICAL.bytes;
  const { typeId } = isCodedText ? (type as Dictionary).dictionary : type;
  if ([Type.Utf8, Type.LargeUtf8, UTF8_VIEW].includes(typeId))
    return physicalType === PHYSICAL.bytes ? new Strings(window) : undefined;
  if (typeId === Type.Bool) return physicalType === PHYSICAL.boolean ? new Booleans(type, window, 1) : undefined;
  const floats: Record<number, number> = { [Precision.SINGLE]: PHYSICAL.float, [Precision.DOUBLE]: PHYSICAL.double };
  const integer = (type as Int).bitWidth === 64 ? PHYSICAL.int64 : PHYSICAL.int32;
  const expected =
    typeId === Type.Int ? integer : typeId === Type.Float ? floats[(type as Float).precision] : undefined;
  if (physicalType !== expected) return undefined;
  return new Numbers(type, window, expected === PHYSICAL.int64 || expected === PHYSICAL.double ? 2 : 1);
}

/** Numbers are moved as 32-bit words, so every bit stays as it is. */
class Numbers implements ValueCollector {
  words: Int32Array = new Int32Array();
  entries = 0;
  protected rows = 0;
  private dictionary: Block<Uint8Array> | undefined;

  constructor(
    protected readonly type: DataType,
    protected readonly window: PageWindow,
    readonly wordsPerValue: number,
  ) {}

  setDictionary(page: PlainValues, count: number): void {
    const bytes = this.take(page, count);
    this.dictionary = new Block(this.window.kernel, Uint8Array, bytes.length);
    this.dictionary.view.set(bytes);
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

  addCodes(count: number, at: number): void {
    const { words, window, dictionary, wordsPerValue } = this;
    if (dictionary) words.set(window.gather(dictionary, wordsPerValue, count), at * wordsPerValue);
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
    throw new UnsupportedPage();
  }

  override addPlain(page: PlainValues, count: number, at: number): void {
    const first = page.at;
    this.skipPlain(page, count);
    for (let bit = first; bit < page.at; bit++) this.words[at + bit - first] = (page.bytes[bit >>> 3] >> (bit & 7)) & 1;
  }

  override addCodes(count: number, at: number): void {
    this.words.set(this.window.values.view.subarray(0, count), at);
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

/** Strings stay codes. Those of plain pages, as after a dictionary has overflowed, are further entries for one part. */
class Strings implements ValueCollector {
  readonly wordsPerValue = 1;
  words: Int32Array = new Int32Array();
  entries = 0;
  private dictionary: Vector<Utf8> | undefined;
  private readonly plain = new TextBuilder();

  constructor(private readonly window: PageWindow) {}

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

  addCodes(count: number, at: number): void {
    this.words.set(this.window.values.view.subarray(0, count), at);
  }

  skipPlain = skipStrings;

  finish(nulls: Nulls): Data {
    const { words, dictionary, plain } = this;
    if (dictionary && plain.count === 0) return codedStrings(words, dictionary, nulls);
    if (plain.count === words.length) return plain.toData();
    return codedStrings(words, new Vector([...(dictionary?.data ?? []), plain.toData()]), nulls);
  }
}
