// Writes decoded columns to a spill (temporary storage) in a compact form, and reads them back as Arrow columns.
import { type Data, type Field, type Int, makeData, Type } from '../../columns/arrow.js';
import { nullsOf, packBits } from '../../columns/arrow-output.js';
import { UTF8_VIEW } from '../../columns/arrow-types.js';
import type { Utf8Chunk } from '../../columns/column.js';
import { arrowTextChunk } from '../../columns/text-chunks.js';
import { TextCoder } from '../../columns/text-coder.js';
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

/**
 * How far the kernel that holds the dictionaries may grow before they all start anew. A kernel's memory can only be
 * freed all at once.
 */
export const MAX_DICTIONARY_KERNEL_BYTES = 48 * 2 ** 20;

const PLAIN_TEXT: readonly number[] = [Type.Utf8, Type.LargeUtf8, UTF8_VIEW];

/** Spills an array of numbers or codes, and its validity bitmap if it has nulls. */
export function spillValues(spill: Spill, values: Values, { nullCount, nullBitmap }: Nulls): SpilledColumn {
  return {
    values: spill.add(values),
    type: values[Symbol.toStringTag],
    nullCount,
    validity: nullCount > 0 ? spill.add(nullBitmap as Uint8Array) : undefined,
  };
}

/**
 * Spills codes in the narrowest integer type that holds them. `dictionary` is the position of the dictionary's last
 * chunk, and `size` is its number of entries.
 */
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

/** Builds the validity bitmap for codes in which `CODE_NULL` marks a null. */
function nullsOfCodes(codes: Int32Array): Nulls {
  return codes.includes(CODE_NULL) ? nullsOf(codes.length, (row) => codes[row] === CODE_NULL) : NO_NULLS;
}

/** Writes and reads the columns in a spill on one thread, and holds that thread's dictionaries. */
export class SpilledColumns {
  private readonly cache: DictionaryCache;
  /** The position of each dictionary chunk that this thread has spilled. */
  private readonly chunkPositions = new WeakMap<Data, number>();
  private strings: StringCoder | undefined;

  constructor(
    private readonly spill: Spill,
    private readonly arena: Arena,
  ) {
    this.cache = new DictionaryCache(spill);
  }

  /**
   * Spills a column. Returns undefined instead if it is as cheap to read from its file again, or has no compact form.
   */
  write(name: string, data: Data): SpilledColumn | undefined {
    const { spill, arena } = this;
    if (PLAIN_TEXT.includes(data.typeId)) {
      if (this.strings?.isFull) this.release();
      this.strings ??= new StringCoder();
      const { codes, dictionary } = this.strings.encode(name, data, arena);
      const entries = { dictionary: dictionary.flush(spill), size: dictionary.table.size };
      return spillCodes(spill, arena, codes, data.nullCount === 0 ? NO_NULLS : nullsOfCodes(codes), entries);
    }
    // A slice is not spilled, because its validity bitmap may not start at its first row.
    if (data.offset > 0) return undefined;
    if (isCoded(data)) return spillCodes(spill, arena, data.values, data, this.spillDictionary(data));
    const isNumbers = [Type.Float, Type.Int, Type.Date, Type.Timestamp].includes(data.typeId);
    return isNumbers ? spillValues(spill, data.values, data) : undefined;
  }

  /** Reads a spilled column. Strings are returned as dictionary codes, and all other columns in the field's type. */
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
    // The numbers of a CSV file are spilled before their column's type is known, so they may need converting.
    if ((type as Int).bitWidth === 64) return makeData({ ...common, data: BigInt64Array.from(values, BigInt) });
    const converted = arena.take<Values>(type.ArrayType, length);
    converted.set(values);
    return makeData({ ...common, data: converted });
  }

  /** Returns the kernel that holds the dictionaries being built. Columns that are already spilled stay readable. */
  release(): void {
    if (this.strings) returnFileKernel(this.strings.kernel);
    this.strings = undefined;
  }

  /**
   * Spills a column's dictionary. A chunk that many parts share, such as a Parquet dictionary page, is written once.
   */
  private spillDictionary(data: Data): { dictionary: number; size: number } {
    let [end, size] = [NO_CHUNK, 0];
    for (const chunk of data.dictionary?.data ?? []) {
      const text = { offsets: chunk.valueOffsets.subarray(0, chunk.length + 1), bytes: chunk.values };
      end = this.chunkPositions.get(chunk) ?? appendChunk(this.spill, end, text);
      this.chunkPositions.set(chunk, end);
      size += chunk.length;
    }
    return { dictionary: end, size };
  }
}

/** Dictionary-encodes string columns in the kernel, with one growing dictionary for each column. */
class StringCoder {
  readonly kernel = borrowFileKernel();
  private readonly text = new TextWindow(this.kernel);
  private readonly codes = new Block(this.kernel, Int32Array, 0);
  private readonly dictionaries = new Map<string, GrowingDictionary>();
  /** The kernel's size once every column has a dictionary, which is after the first part. */
  private baselineBytes: number | undefined;

  /**
   * Whether the kernel has grown too far. Growth counts from `baselineBytes`, because a table with very many columns
   * can pass the limit with its first part alone.
   */
  get isFull(): boolean {
    return this.kernel.bytes > (this.baselineBytes ?? Number.POSITIVE_INFINITY) + MAX_DICTIONARY_KERNEL_BYTES;
  }

  /** Returns the column's codes, and the dictionary that they refer to. */
  encode(column: string, data: Data, arena: Arena): { codes: Int32Array; dictionary: GrowingDictionary } {
    let dictionary = this.dictionaries.get(column);
    if (dictionary) this.baselineBytes ??= this.kernel.bytes;
    if (!dictionary || dictionary.isFull) dictionary = new GrowingDictionary(this.kernel);
    this.dictionaries.set(column, dictionary);
    const chunk = arrowTextChunk(data, { column, firstRow: 0 }) as Utf8Chunk;
    this.codes.reserve(data.length);
    new TextCoder(dictionary.table, this.text, true).read(chunk, 0, data.length, this.codes, 0);
    const codes = arena.take(Int32Array, data.length);
    codes.set(this.codes.view.subarray(0, data.length));
    return { codes, dictionary };
  }
}
