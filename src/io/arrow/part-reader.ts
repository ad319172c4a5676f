import {
  type Data,
  type DataType,
  type Dictionary,
  type Field,
  makeData,
  RecordBatchReader,
  type Schema,
  Type,
} from 'apache-arrow';
import { UTF8_VIEW } from '../../columns/arrow-types.js';
import { wordsOf } from '../../columns/to-double.js';
import { bitAt } from '../../columns/validity.js';
import type { Arena, ArrayType } from '../parts/arena.js';
import { NO_NULLS, type Nulls } from '../parts/column-data.js';
import type { LocalReader } from '../parts/local-reader.js';
import type { GroupPart } from '../parts/part.js';
import { checkedBatch, checkedSchema, layoutOf, type Region, wantedIn } from './batches.js';
import { decompressBuffer } from './codecs.js';
import { type FileIndex, type FileMessage, fileIndex } from './messages.js';
import { schemaIn } from './streams.js';
import { type ColumnBuffer, stringsOfViews } from './string-views.js';

const FIXED_WIDTH = [Type.Int, Type.Float, Type.Decimal, Type.Date, Type.Time, Type.Timestamp, Type.Dictionary];
const FLAT: readonly number[] = [...FIXED_WIDTH, Type.Bool, Type.Utf8, Type.LargeUtf8, UTF8_VIEW];

/**
 * Reads parts of one Arrow file on one thread. Of a flat column it reads only the part's own bytes, so a file that is
 * one huge batch takes no more memory than any other. Other columns are decoded a whole batch at a time by Arrow JS.
 */
export class ArrowPartReader {
  private group = -1;
  /** For the current batch: its buffers that have been unpacked, by where they start, and its columns that are not flat. */
  private readonly unpacked = new Map<number, Uint8Array>();
  private readonly nested = new Map<string, Data>();
  private dictionaries: ReadonlyMap<number, Data['dictionary']> | undefined;
  private readonly declared: Schema;
  private readonly schemaMessage: Uint8Array;

  private constructor(
    private readonly reader: LocalReader,
    private readonly index: FileIndex,
  ) {
    this.schemaMessage = checkedSchema(index.schema);
    this.declared = schemaIn(this.schemaMessage);
  }

  static async open(reader: LocalReader): Promise<ArrowPartReader> {
    return new ArrowPartReader(reader, await fileIndex(reader));
  }

  async read(part: GroupPart, fields: readonly Field[], arena: Arena): Promise<Data[]> {
    const { declared } = this;
    if (part.group !== this.group) {
      this.group = part.group;
      this.unpacked.clear();
      this.nested.clear();
    }
    const message = await this.index.batches[part.group]();
    const { rows, codec, regions } = layoutOf(message, declared, wantedIn(declared, { fields: [...fields] }));
    const regionsOf = new Map(declared.fields.map(({ name }) => [name, [] as Region[]]));
    for (const region of regions) regionsOf.get(declared.fields[region.column].name)?.push(region);
    const nested = fields.filter(({ name, type }) => !FLAT.includes(type.typeId) && !this.nested.has(name));
    if (nested.length > 0) await this.decodeNested(message, nested);
    if (fields.some(({ type }) => type.typeId === Type.Dictionary))
      this.dictionaries ??= (await this.decode([])).dictionaries;
    const isWhole = part.rows === rows;
    return fields.map(({ name }) => {
      const whole = this.nested.get(name);
      if (whole) return isWhole ? whole : whole.slice(part.offset, part.rows);
      const own = regionsOf.get(name) as Region[];
      const buffers = own.map((region) => this.bufferOf(message, region, codec, isWhole, arena));
      const { type } = declared.fields[own[0].column];
      const nulls = own[0].nulls > 0 ? nullsIn(buffers[0], part) : NO_NULLS;
      if (type.typeId === UTF8_VIEW) return stringsOfViews(buffers.slice(1), part, nulls, arena);
      const dictionary = type.typeId === Type.Dictionary ? this.dictionaries?.get(type.id) : undefined;
      return makeData({ type, length: part.rows, dictionary, ...nulls, ...valuesIn(type, buffers, part) });
    });
  }

  private bufferOf(
    { bodyStart, bodyLength }: FileMessage,
    { start, length, needed = 0 }: Region,
    codec: number | undefined,
    isWhole: boolean,
    arena: Arena,
  ): ColumnBuffer {
    const { reader, unpacked } = this;
    if (length !== 0 && !(start >= 0 && length >= 0 && start + length <= bodyLength))
      throw new Error('a buffer lies outside its message');
    reader.checkRange(bodyStart, bodyLength);
    let plain = length === 0 ? new Uint8Array() : unpacked.get(start);
    if (codec !== undefined && !plain) {
      const room = isWhole ? arena : undefined;
      const packed = reader.readInto(room?.take(Uint8Array, length) ?? new Uint8Array(length), bodyStart + start);
      plain = decompressBuffer(packed, codec, room);
      if (!isWhole) unpacked.set(start, plain);
    }
    const size = plain?.length ?? length;
    if (size < needed) throw new Error('a buffer is shorter than its column');
    const check = (from: number, count: number): void => {
      if (!(from >= 0 && count >= 0 && from + count <= size)) throw new Error('a column points outside its buffer');
    };
    const read: ColumnBuffer['read'] = (from, count, target) => {
      check(from, count);
      // The ZSTD library can leave its bytes at any offset, where an array of wider values cannot start.
      if (plain && isWhole && !target && plain.byteOffset % Float64Array.BYTES_PER_ELEMENT === 0)
        return plain.subarray(from, from + count);
      const bytes = target ?? arena.take(Uint8Array, count);
      if (!plain) return reader.readInto(bytes, bodyStart + start + from);
      bytes.set(plain.subarray(from, from + count));
      return bytes;
    };
    return { check, read };
  }

  private async decodeNested(message: FileMessage, fields: readonly Field[]): Promise<void> {
    const isWanted = wantedIn(this.declared, { fields: [...fields] });
    const { children } = await this.decode(await checkedBatch(message, this.declared, isWanted));
    for (const [at, { name }] of this.declared.fields.entries()) if (isWanted[at]) this.nested.set(name, children[at]);
  }

  /** Has Arrow JS read the file's dictionaries, and then a batch if one is given. */
  private async decode(
    batch: readonly Uint8Array[],
  ): Promise<Pick<RecordBatchReader, 'dictionaries'> & { children: Data[] }> {
    const messages = [this.schemaMessage];
    for (const read of this.index.dictionaries) messages.push(...(await checkedBatch(await read(), this.declared, [])));
    const reader = RecordBatchReader.from([...messages, ...batch]).open({ autoDestroy: false });
    const { value: first } = reader.next();
    return { dictionaries: reader.dictionaries, children: first?.data.children ?? [] };
  }
}

/** A part begins on a whole byte of a bitmap. */
function bitsIn(buffer: ColumnBuffer, { offset, rows }: GroupPart): Uint8Array {
  return buffer.read(offset / 8, Math.ceil(rows / 8));
}

function nullsIn(buffer: ColumnBuffer, part: GroupPart): Nulls {
  const nullBitmap = bitsIn(buffer, part);
  let nullCount = 0;
  for (let row = 0; row < part.rows; row++) nullCount += 1 - bitAt(nullBitmap, row);
  return { nullCount, nullBitmap };
}

function arrayIn<T>(buffer: ColumnBuffer, type: ArrayType<T>, first: number, length: number): T {
  const bytes = buffer.read(first * type.BYTES_PER_ELEMENT, length * type.BYTES_PER_ELEMENT);
  return new type(bytes.buffer, bytes.byteOffset, length);
}

/** The part's values, as the properties that `makeData` takes for this type. */
function valuesIn(type: DataType, [, values, text]: readonly ColumnBuffer[], part: GroupPart): object {
  const { offset, rows } = part;
  if (type.typeId === Type.Bool) return { data: bitsIn(values, part) };
  if (type.typeId === Type.Utf8) {
    const valueOffsets = arrayIn(values, Int32Array, offset, rows + 1);
    return { valueOffsets, data: textIn(text, valueOffsets) };
  }
  if (type.typeId === Type.LargeUtf8) {
    const valueOffsets = arrayIn(values, BigInt64Array, offset, rows + 1);
    return { valueOffsets, data: largeTextIn(text, valueOffsets) };
  }
  const { stride } = makeData({ type });
  // A dictionary's own array type is that of its entries.
  const { ArrayType } = type.typeId === Type.Dictionary ? (type as Dictionary).indices : type;
  return { data: arrayIn(values, ArrayType, offset * stride, rows * stride) };
}

/** The text that the offsets span. They are moved to start at 0. */
function textIn(text: ColumnBuffer, offsets: Int32Array): Uint8Array {
  const first = offsets[0];
  const bytes = text.read(first, offsets[offsets.length - 1] - first);
  if (first > 0) for (let row = 0; row < offsets.length; row++) offsets[row] -= first;
  return bytes;
}

function largeTextIn(text: ColumnBuffer, offsets: BigInt64Array): Uint8Array {
  const first = Number(offsets[0]);
  const bytes = text.read(first, Number(offsets[offsets.length - 1]) - first);
  // Word by word, which makes no bigints. An offset that is out of order stays so, for the encoder to refuse.
  const words = wordsOf(offsets);
  for (let low = 0; first > 0 && low < words.length; low += 2) {
    const moved = (words[low + 1] | 0) * 2 ** 32 + words[low] - first;
    words[low] = moved;
    words[low + 1] = Math.floor(moved / 2 ** 32);
  }
  return bytes;
}
