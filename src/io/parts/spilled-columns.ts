// Puts decoded columns in a spill in their smallest form, and makes Arrow columns of them again.
import { type Data, type Field, type Int, makeData, Type } from '../../columns/arrow.js';
import { nullsOf, packBits } from '../../columns/arrow-output.js';
import { UTF8_VIEW } from '../../columns/arrow-types.js';
import type { Utf8Piece } from '../../columns/column.js';
import { TextCoder } from '../../columns/text-coder.js';
import { arrowTextPiece } from '../../columns/text-pieces.js';
import { borrowFileKernel, returnFileKernel } from '../../kernel/file-kernel.js';
import { Block } from '../../kernel/kernel.js';
import { CODE_NULL } from '../../kernel/layout.js';
import { TextWindow } from '../../kernel/text-window.js';
import type { Arena, ArrayType } from './arena.js';
import { type Codes, codedStrings, isCoded, NO_NULLS, type Nulls } from './column-data.js';
import type { SpilledColumn } from './part.js';
import type { Spill } from './spill.js';
import { appendChunk, DictionaryCache, GrowingDictionary, NO_CHUNK } from './spilled-dictionary.js';

type Values = Codes | Float64Array;

/** A kernel's memory is taken back only all at once, so dictionaries start anew when it has grown to this size. */
export const MAX_DICTIONARY_KERNEL_BYTES = 48 * 2 ** 20;

const PLAIN_TEXT: readonly number[] = [Type.Utf8, Type.LargeUtf8, UTF8_VIEW];

export function spillValues(spill: Spill, values: Values, { nullCount, nullBitmap }: Nulls): SpilledColumn {
  return {
    values: spill.add(values),
    type: values[Symbol.toStringTag],
    nullCount,
    validity: nullCount > 0 ? spill.add(nullBitmap as Uint8Array) : undefined,
  };
}

/** Spills codes in as few bytes as the dictionary's `size` allows. `dictionary` is the end of its chain. */
export function spillCodes(
  spill: Spill,
  arena: Arena,
  codes: Int32Array,
  nulls: Nulls,
  { dictionary, size }: { dictionary: number; size: number },
): SpilledColumn {
  const narrow =
    size <= 2 ** 16 ? arena.take<Codes>(size <= 2 ** 8 ? Uint8Array : Uint16Array, codes.length) : undefined;
  narrow?.set(codes);
  return { ...spillValues(spill, narrow ?? codes, nulls), dictionary };
}

export function nullsOfCodes(codes: Int32Array): Nulls {
  return codes.includes(CODE_NULL) ? nullsOf(codes.length, (row) => codes[row] === CODE_NULL) : NO_NULLS;
}

/** One thread's access to the columns in a spill. */
export class SpilledColumns {
  private readonly cache: DictionaryCache;
  private readonly endOfChunk = new WeakMap<Data, number>();
  private strings: StringCoder | undefined;

  constructor(
    private readonly spill: Spill,
    private readonly arena: Arena,
  ) {
    this.cache = new DictionaryCache(spill);
  }

  /** Undefined for a column that is as cheap to read from its file again, or has no compact form. */
  write(name: string, data: Data): SpilledColumn | undefined {
    const { spill, arena } = this;
    if (PLAIN_TEXT.includes(data.typeId)) {
      if (this.strings?.isFull) this.release();
      this.strings ??= new StringCoder();
      const { codes, dictionary } = this.strings.code(name, data, arena);
      const entries = { dictionary: dictionary.flush(spill), size: dictionary.table.size };
      return spillCodes(spill, arena, codes, nullsOfCodes(codes), entries);
    }
    // A slice's null bitmap need not start at its first row.
    if (data.offset > 0) return undefined;
    if (isCoded(data)) return spillCodes(spill, arena, data.values, data, this.spillDictionary(data));
    const isNumbers = data.typeId === Type.Float || data.typeId === Type.Int;
    return isNumbers ? spillValues(spill, data.values, data) : undefined;
  }

  /** Strings come back as codes, and all else in the field's type. */
  read({ name, type }: Field, column: SpilledColumn, length: number): Data {
    if (type.typeId === Type.Null) return makeData({ type, length });
    const { spill, arena } = this;
    const { nullCount, validity, dictionary } = column;
    const nulls = { nullCount, nullBitmap: validity && spill.read(...validity, arena) };
    const { buffer, byteOffset } = spill.read(...column.values, arena);
    const stored = (globalThis as unknown as Record<string, ArrayType<Values>>)[column.type];
    const values = new stored(buffer, byteOffset, length);
    if (dictionary !== undefined) return codedStrings(values as Codes, this.cache.dictionary(name, dictionary), nulls);
    const common = { type, length, ...nulls };
    if (type.typeId === Type.Bool) return makeData({ ...common, data: packBits(length, (row) => values[row] === 1) });
    if (type.ArrayType === stored) return makeData({ ...common, data: values });
    // The numbers of a CSV file were spilled before their column's type was known.
    if ((type as Int).bitWidth === 64) return makeData({ ...common, data: BigInt64Array.from(values, BigInt) });
    const converted = arena.take<Values>(type.ArrayType, length);
    converted.set(values);
    return makeData({ ...common, data: converted });
  }

  release(): void {
    if (this.strings) returnFileKernel(this.strings.kernel);
    this.strings = undefined;
  }

  /** A chunk that many parts share, such as a dictionary page, is spilled with the first of them. */
  private spillDictionary(data: Data): { dictionary: number; size: number } {
    let [end, size] = [NO_CHUNK, 0];
    for (const chunk of data.dictionary?.data ?? []) {
      const text = { offsets: chunk.valueOffsets.subarray(0, chunk.length + 1), bytes: chunk.values };
      end = this.endOfChunk.get(chunk) ?? appendChunk(this.spill, end, text);
      this.endOfChunk.set(chunk, end);
      size += chunk.length;
    }
    return { dictionary: end, size };
  }
}

/** Turns columns of plain strings into codes, with a dictionary for each. */
class StringCoder {
  readonly kernel = borrowFileKernel();
  private readonly text = new TextWindow(this.kernel);
  private readonly codes = new Block(this.kernel, Int32Array, 0);
  private readonly dictionaries = new Map<string, GrowingDictionary>();
  private firstBytes: number | undefined;

  /** Very many columns take more than the limit to begin with, so it counts from the size after the first part. */
  get isFull(): boolean {
    return this.kernel.bytes > (this.firstBytes ?? Number.POSITIVE_INFINITY) + MAX_DICTIONARY_KERNEL_BYTES;
  }

  code(column: string, data: Data, arena: Arena): { codes: Int32Array; dictionary: GrowingDictionary } {
    let dictionary = this.dictionaries.get(column);
    if (dictionary) this.firstBytes ??= this.kernel.bytes;
    if (!dictionary || dictionary.isFull) dictionary = new GrowingDictionary(this.kernel);
    this.dictionaries.set(column, dictionary);
    const piece = arrowTextPiece(data, { column, firstRow: 0 }) as Utf8Piece;
    this.codes.reserve(data.length);
    new TextCoder(dictionary.table, this.text, true).read(piece, 0, data.length, this.codes, 0);
    const codes = arena.take(Int32Array, data.length);
    codes.set(this.codes.view.subarray(0, data.length));
    return { codes, dictionary };
  }
}
