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
import { bitAt } from '../../columns/validity.js';
import type { Arena, ArrayType } from '../parts/arena.js';
import { NO_NULLS, type Nulls } from '../parts/column-data.js';
import type { LocalReader } from '../parts/local-reader.js';
import type { GroupPart } from '../parts/part.js';
import { loadUnzstd, type Unzstd } from '../parts/zstd.js';
import { checkedBatch, checkedSchema, layoutOf, type Region, storedType, wantedIn } from './batches.js';
import { decompressBuffer, ZSTD } from './codecs.js';
import { type FileIndex, type FileMessage, fileIndex } from './messages.js';
import { schemaIn } from './streams.js';
import { type ColumnBuffer, stringsOfViews } from './string-views.js';

const FIXED_WIDTH = [Type.Int, Type.Float, Type.Decimal, Type.Date, Type.Time, Type.Timestamp, Type.Dictionary];
const FLAT: readonly number[] = [...FIXED_WIDTH, Type.Bool, Type.Utf8, Type.LargeUtf8, UTF8_VIEW];
/** An array of 64-bit numbers must start at a multiple of this. */
const ALIGNMENT = 8;

/**
 * Reads parts of one Arrow file on one thread. Of a flat column it reads only the part's own bytes, so a file that is
 * one huge batch takes no more memory than any other. Other columns are decoded a whole batch at a time by Arrow JS.
 */
export class ArrowPartReader {
  private group = -1;
  /** Room for one compressed buffer at a time. */
  private packed = new Uint8Array();
  /** For the current batch: its buffers that have been unpacked, by `Region.at`, and its columns that are not flat. */
  private readonly unpacked = new Map<number, Uint8Array>();
  private readonly nested = new Map<string, Data>();
  private dictionaries: ReadonlyMap<number, Data['dictionary']> | undefined;
  private unzstd: Unzstd | undefined;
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
    if (codec === ZSTD) this.unzstd ??= await loadUnzstd();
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
      return makeData({ type, length: part.rows, dictionary, ...nulls, ...valuesIn(storedType(type), buffers, part) });
    });
  }

  private bufferOf(
    { bodyStart, bodyLength }: FileMessage,
    { at, start, length, needed = 0 }: Region,
    codec: number | undefined,
    isWhole: boolean,
    arena: Arena,
  ): ColumnBuffer {
    const { reader, unpacked } = this;
    if (length !== 0 && !(start >= 0 && length >= 0 && start + length <= bodyLength))
      throw new Error('a buffer lies outside its message');
    reader.checkRange(bodyStart, bodyLength);
    let plain = length === 0 ? new Uint8Array() : unpacked.get(at);
    if (codec !== undefined && !plain) {
      const room = isWhole ? arena : undefined;
      if (length > this.packed.length) this.packed = new Uint8Array(length);
      const packed = reader.readInto(this.packed.subarray(0, length), bodyStart + start);
      plain = decompressBuffer(packed, codec, room, this.unzstd);
      // A buffer that did not compress is stored as it is.
      if (plain.buffer === packed.buffer) plain = room?.own(plain) ?? plain.slice();
      if (!isWhole) unpacked.set(at, plain);
    }
    const size = plain?.length ?? length;
    if (size < needed) throw new Error('a buffer is shorter than its column');
    const check = (from: number, count: number): void => {
      if (!(from >= 0 && count >= 0 && from + count <= size)) throw new Error('a column points outside its buffer');
    };
    const read: ColumnBuffer['read'] = (from, count, target) => {
      check(from, count);
      if (plain && isWhole && !target && plain.byteOffset % ALIGNMENT === 0) return plain.subarray(from, from + count);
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

const outOfOrder = (): Error => new Error('the offsets of a column are out of order');

/** The text that the offsets span. They are moved to start at 0. One out of order could point outside that text. */
function textIn(text: ColumnBuffer, offsets: Int32Array): Uint8Array {
  const bytes = text.read(offsets[0], offsets[offsets.length - 1] - offsets[0]);
  if (!moveToZero(offsets)) throw outOfOrder();
  return bytes;
}

function largeTextIn(text: ColumnBuffer, offsets: BigInt64Array): Uint8Array {
  const first = Number(offsets[0]);
  const bytes = text.read(first, Number(offsets[offsets.length - 1]) - first);
  if (!moveLargeToZero(new Int32Array(offsets.buffer, offsets.byteOffset, 2 * offsets.length))) throw outOfOrder();
  return bytes;
}

/** Takes the first offset from each. Returns false if any is negative, or below the one before it. */
function moveToZero(offsets: Int32Array): boolean {
  const first = offsets[0];
  let signs = 0;
  for (let row = 0, previous = first; row < offsets.length; row++) {
    const offset = offsets[row];
    signs |= offset | (offset - previous);
    offsets[row] = offset - first;
    previous = offset;
  }
  return signs >= 0;
}

/** The same for offsets of 64 bits, given as low and high words, which makes no bigints. */
function moveLargeToZero(words: Int32Array): boolean {
  const [firstLow, firstHigh] = words;
  let signs = 0;
  for (let at = 0, previousLow = firstLow, previousHigh = firstHigh; at < words.length; at += 2) {
    const low = words[at];
    const high = words[at + 1];
    signs |= high | (high - previousHigh - (low >>> 0 < previousLow >>> 0 ? 1 : 0));
    words[at] = low - firstLow;
    words[at + 1] = high - firstHigh - (low >>> 0 < firstLow >>> 0 ? 1 : 0);
    previousLow = low;
    previousHigh = high;
  }
  return signs >= 0;
}
