// Collects the values of a flat Parquet column's pages into one Arrow column for each part.
import {
  type Data,
  type DataType,
  type Date_,
  DateUnit,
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
import { freeBytes } from '../free-bytes.js';
import type { Arena } from '../parts/arena.js';
import { codedStrings, type Nulls } from '../parts/column-data.js';
import { PHYSICAL } from './ids.js';
import { UnsupportedPage } from './page-codecs.js';
import { endsEarly, type PlainValues, skipStrings, TextBuilder, WORD_BYTES } from './plain-values.js';

/**
 * Collects the values of one part. For each part, the caller calls `begin`, adds values, and calls `finish`. Values are
 * added with no gaps for nulls, so before `finish` the caller must move them to their rows within `words`.
 */
export interface ValueCollector {
  readonly wordsPerValue: number;
  /** The collected values, as `wordsPerValue` 32-bit words each. */
  readonly words: Int32Array;
  /** The number of entries in the column chunk's dictionary. */
  readonly entries: number;
  /** Reads the `count` entries of the chunk's dictionary page. */
  setDictionary(page: PlainValues, count: number): void;
  /** Starts a part of `rows` rows. */
  begin(rows: number, arena: Arena): void;
  /** Adds the next `count` values of a plain page, at the value index `at`. */
  addPlain(page: PlainValues, count: number, at: number): void;
  /** Adds `count` values at the value index `at`, from codes that are in the kernel's window and have been checked. */
  addCodes(count: number, at: number): void;
  /** Skips the next `count` values of a plain page. */
  skipPlain(page: PlainValues, count: number): void;
  /** Returns the part's column. */
  finish(nulls: Nulls): Data;
  /** Frees what the collector holds outside the kernel and the arena. Its columns are then no longer valid. */
  free?(): void;
}

/** Returns the collector for a column, or undefined if its stored values would need converting to the Arrow type. */
export function collectorFor(physicalType: number, type: DataType, window: PageWindow): ValueCollector | undefined {
  const isCodedText = type.typeId === Type.Dictionary && physicalType === PHYSICAL.bytes;
  const { typeId } = isCodedText ? (type as Dictionary).dictionary : type;
  if ([Type.Utf8, Type.LargeUtf8, UTF8_VIEW].includes(typeId))
    return physicalType === PHYSICAL.bytes ? new StringCollector(window) : undefined;
  if (typeId === Type.Bool)
    return physicalType === PHYSICAL.boolean ? new BooleanCollector(type, window, 1) : undefined;
  const expected = physicalTypeOf(type);
  if (physicalType !== expected) return undefined;
  return new NumberCollector(type, window, expected === PHYSICAL.int64 || expected === PHYSICAL.double ? 2 : 1);
}

/** Returns the physical type that stores an Arrow type's numbers as they are, if there is one. */
function physicalTypeOf(type: DataType): number | undefined {
  const floats: Record<number, number> = { [Precision.SINGLE]: PHYSICAL.float, [Precision.DOUBLE]: PHYSICAL.double };
  switch (type.typeId) {
    case Type.Int:
      return (type as Int).bitWidth === 64 ? PHYSICAL.int64 : PHYSICAL.int32;
    case Type.Float:
      return floats[(type as Float).precision];
    case Type.Date:
      return (type as Date_).unit === DateUnit.DAY ? PHYSICAL.int32 : undefined;
    case Type.Timestamp:
      return PHYSICAL.int64;
    default:
      return undefined;
  }
}

/** Collects integers, floats and dates. They are copied as 32-bit words, so every bit is preserved. */
class NumberCollector implements ValueCollector {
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

  /** Returns the bytes of the page's next `count` values, and advances past them. */
  private take(page: PlainValues, count: number): Uint8Array {
    const start = page.at;
    page.at += count * this.wordsPerValue * WORD_BYTES;
    if (page.at > page.bytes.length) throw endsEarly();
    return page.bytes.subarray(start, page.at);
  }
}

/**
 * Collects booleans. Plain ones are bits. Run-length encoded ones are read as codes, with 0 for false and 1 for true.
 */
class BooleanCollector extends NumberCollector {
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

/**
 * Collects strings as dictionary codes. A writer switches to plain pages when its dictionary grows too large, and the
 * strings of those pages become extra entries for the current part only.
 */
class StringCollector implements ValueCollector {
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

  free(): void {
    for (const { values, valueOffsets } of this.dictionary?.data ?? []) [values, valueOffsets].forEach(freeBytes);
  }
}
