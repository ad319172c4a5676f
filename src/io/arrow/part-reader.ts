import { type Data, type Field, makeData, RecordBatchReader, type Schema, Type } from 'apache-arrow';
import { UTF8_VIEW } from '../../columns/arrow-types.js';
import type { Arena } from '../parts/arena.js';
import { NO_NULLS } from '../parts/column-data.js';
import type { LocalReader } from '../parts/local-reader.js';
import type { GroupPart } from '../parts/part.js';
import { loadZstdDecompressor, type ZstdDecompressor } from '../parts/zstd.js';
import { decompressBuffer, ZSTD } from './codecs.js';
import { FileSchema } from './file-schema.js';
import { readNulls, readValues } from './flat-values.js';
import { type FileIndex, type FileMessage, fileIndex } from './messages.js';
import { type ColumnBuffer, readStringViews } from './string-views.js';
import { type BufferRegion, batchLayoutOf, checkedBatch, storedType, wantedColumnFlags } from './validate.js';

const FIXED_WIDTH_TYPES = [Type.Int, Type.Float, Type.Decimal, Type.Date, Type.Time, Type.Timestamp, Type.Dictionary];
/** The types with no child columns, of which a range of rows can be read directly from the file. */
const FLAT_TYPES: readonly number[] = [...FIXED_WIDTH_TYPES, Type.Bool, Type.Utf8, Type.LargeUtf8, UTF8_VIEW];
/** An array of 64-bit numbers must start at a multiple of this. */
const ALIGNMENT = 8;

/**
 * Reads parts of one Arrow file on one thread. A part is a range of the rows of one record batch. Of a flat column it
 * reads only the part's own bytes, so a file that is one huge batch takes no more memory than any other. Other columns
 * are decoded a whole batch at a time by Arrow JS.
 */
export class ArrowPartReader {
  /** The index of the record batch that the caches below belong to. */
  private group = -1;
  /** A reusable buffer that holds one compressed buffer at a time. */
  private compressed = new Uint8Array();
  /** The decompressed buffers of the current batch, keyed by `BufferRegion.at`. */
  private readonly decompressedBuffers = new Map<number, Uint8Array>();
  /** The columns of the current batch that Arrow JS has decoded whole, by name. */
  private readonly nested = new Map<string, Data>();
  private dictionaries: ReadonlyMap<number, Data['dictionary']> | undefined;
  private wasmZstd: ZstdDecompressor | undefined;
  /** The file's schema, with all its readable columns. */
  private readonly declared: Schema;
  private readonly columns: FileSchema;

  private constructor(
    private readonly reader: LocalReader,
    private readonly index: FileIndex,
  ) {
    this.columns = new FileSchema(index.schema);
    this.declared = this.columns.schema;
  }

  /** Reads the file's footer and schema. */
  static async open(reader: LocalReader): Promise<ArrowPartReader> {
    return new ArrowPartReader(reader, await fileIndex(reader));
  }

  /** Returns the part's rows of each field. The columns may use the arena's memory. */
  async read(part: GroupPart, fields: readonly Field[], arena: Arena): Promise<Data[]> {
    const { declared } = this;
    if (part.group !== this.group) {
      this.group = part.group;
      this.decompressedBuffers.clear();
      this.nested.clear();
    }
    const message = this.columns.readableBatch(await this.index.batches[part.group]());
    const { rows, codec, regions } = batchLayoutOf(
      message,
      declared,
      wantedColumnFlags(declared, { fields: [...fields] }),
    );
    const regionsOf = new Map(declared.fields.map(({ name }) => [name, [] as BufferRegion[]]));
    for (const region of regions) regionsOf.get(declared.fields[region.column].name)?.push(region);
    const nested = fields.filter(({ name, type }) => !FLAT_TYPES.includes(type.typeId) && !this.nested.has(name));
    if (nested.length > 0) await this.decodeNested(message, nested);
    if (fields.some(({ type }) => type.typeId === Type.Dictionary))
      this.dictionaries ??= (await this.decode([])).dictionaries;
    if (codec === ZSTD) this.wasmZstd ??= await loadZstdDecompressor();
    const isWhole = part.rows === rows;
    return fields.map(({ name }) => {
      const whole = this.nested.get(name);
      if (whole) return isWhole ? whole : whole.slice(part.offset, part.rows);
      const columnRegions = regionsOf.get(name) as BufferRegion[];
      const buffers = columnRegions.map((region) => this.bufferOf(message, region, codec, isWhole, arena));
      const { type } = declared.fields[columnRegions[0].column];
      const nulls = columnRegions[0].nulls > 0 ? readNulls(buffers[0], part) : NO_NULLS;
      if (type.typeId === UTF8_VIEW) return readStringViews(buffers.slice(1), part, nulls, arena);
      const dictionary = type.typeId === Type.Dictionary ? this.dictionaries?.get(type.id) : undefined;
      return makeData({
        type,
        length: part.rows,
        dictionary,
        ...nulls,
        ...readValues(storedType(type), buffers, part),
      });
    });
  }

  /**
   * Gives checked access to one buffer. An uncompressed buffer is read from the file a range at a time. A compressed
   * one is decompressed whole, and cached if other parts of the batch will need it.
   */
  private bufferOf(
    { bodyStart, bodyLength }: FileMessage,
    { at, start, length, minBytes = 0 }: BufferRegion,
    codec: number | undefined,
    isWhole: boolean,
    arena: Arena,
  ): ColumnBuffer {
    const { reader, decompressedBuffers } = this;
    if (length !== 0 && !(start >= 0 && length >= 0 && start + length <= bodyLength))
      throw new Error('a buffer lies outside its message');
    reader.checkRange(bodyStart, bodyLength);
    let decompressed = length === 0 ? new Uint8Array() : decompressedBuffers.get(at);
    if (codec !== undefined && !decompressed) {
      const outputArena = isWhole ? arena : undefined;
      if (length > this.compressed.length) this.compressed = new Uint8Array(length);
      const compressed = reader.readInto(this.compressed.subarray(0, length), bodyStart + start);
      decompressed = decompressBuffer(compressed, codec, outputArena, this.wasmZstd);
      // A buffer that was stored uncompressed is still a view of the reusable buffer, so it must be copied.
      if (decompressed.buffer === compressed.buffer)
        decompressed = outputArena?.copyIn(decompressed) ?? decompressed.slice();
      if (!isWhole) decompressedBuffers.set(at, decompressed);
    }
    const size = decompressed?.length ?? length;
    if (size < minBytes) throw new Error('a buffer is shorter than its column');
    const check = (from: number, count: number): void => {
      if (!(from >= 0 && count >= 0 && from + count <= size)) throw new Error('a column points outside its buffer');
    };
    const read: ColumnBuffer['read'] = (from, count, target) => {
      check(from, count);
      if (decompressed && isWhole && !target && decompressed.byteOffset % ALIGNMENT === 0)
        return decompressed.subarray(from, from + count);
      const bytes = target ?? arena.take(Uint8Array, count);
      if (!decompressed) return reader.readInto(bytes, bodyStart + start + from);
      bytes.set(decompressed.subarray(from, from + count));
      return bytes;
    };
    return { check, read };
  }

  /** Decodes whole columns of the current batch with Arrow JS, and caches them. */
  private async decodeNested(message: FileMessage, fields: readonly Field[]): Promise<void> {
    const isWanted = wantedColumnFlags(this.declared, { fields: [...fields] });
    const { children } = await this.decode(await checkedBatch(message, this.declared, isWanted));
    for (const [at, { name }] of this.declared.fields.entries()) if (isWanted[at]) this.nested.set(name, children[at]);
  }

  /** Uses Arrow JS to decode the file's dictionaries, and then the batch if one is given. */
  private async decode(
    batch: readonly Uint8Array[],
  ): Promise<Pick<RecordBatchReader, 'dictionaries'> & { children: Data[] }> {
    const messages = [this.columns.stream];
    for (const read of this.index.dictionaries) {
      const message = this.columns.readablePart(await read());
      if (message) messages.push(...(await checkedBatch(message, this.declared, [])));
    }
    const reader = RecordBatchReader.from([...messages, ...batch]).open({ autoDestroy: false });
    const { value: first } = reader.next();
    return { dictionaries: reader.dictionaries, children: first?.data.children ?? [] };
  }
}
