import { type Data, type Field, Schema, Type } from '../../columns/arrow.js';
import { borrowFileKernel, returnFileKernel } from '../../kernel/file-kernel.js';
import { PageWindow } from '../../kernel/page-window.js';
import type { Host } from '../host.js';
import type { Arena } from '../parts/arena.js';
import type { LocalReader } from '../parts/local-reader.js';
import type { GroupPart } from '../parts/part.js';
import { ChunkReader } from './chunk-reader.js';
import { decodeRows, MAX_CALLS_PER_GROUP } from './decode.js';
import { CHUNK, COLUMN, ELEMENT, REPETITION } from './ids.js';
import { decompressorFor, UnsupportedPage } from './page-codecs.js';
import { collectorFor } from './page-values.js';
import { pagesOf } from './pages.js';
import { type ColumnTree, type GroupFile, RowGroups } from './row-groups.js';

/** A row group of up to this size is cheap to copy into the library for each part, compared with decoding the part. */
const CHEAP_COPY_BYTES = 2 ** 24;
/**
 * The library reads DuckDB's delta encoding, but fails with this error when it starts in the middle of it. Such a group
 * is decoded whole.
 */
const CANNOT_SKIP = /cannot skip miniblock/;

/** The parts of the current row group that the library has decoded, as one batch for each part. */
interface DecodedParts {
  /** The names of the columns as JSON, to detect a request for different ones. */
  readonly names: string;
  /** The row group as a standalone Parquet file with only those columns. */
  readonly groupFile: GroupFile;
  /** The index in the group of the first batch's first row. */
  offset: number;
  batches: readonly Data[];
}

/**
 * Reads parts of one Parquet file on one thread. Flat columns of numbers, booleans, dates and strings in plain or
 * dictionary pages are decoded here, and strings keep their dictionaries. The parquet-wasm library decodes any other.
 */
export class ParquetPartReader {
  /** The index of the row group that is being read. */
  private group = -1;
  private window = new PageWindow(borrowFileKernel());
  /** The reader of each column in the current group. The value is undefined for a column that the library reads. */
  private readonly chunkReaders = new Map<string, ChunkReader | undefined>();
  private decoded: DecodedParts | undefined;

  private constructor(
    private readonly reader: LocalReader,
    private readonly groups: RowGroups,
    private readonly host: Host,
  ) {}

  /** Reads the file's footer. */
  static async open(reader: LocalReader, host: Host): Promise<ParquetPartReader> {
    return new ParquetPartReader(reader, await RowGroups.read(reader), host);
  }

  /** Returns the part's rows of each field. The columns are valid until the next call. */
  async read(part: GroupPart, fields: readonly Field[], arena: Arena): Promise<Data[]> {
    if (part.group !== this.group) {
      this.group = part.group;
      for (const reader of this.chunkReaders.values()) reader?.free();
      this.chunkReaders.clear();
      this.window.kernel.reset();
      this.window = new PageWindow(this.window.kernel);
      this.decoded = undefined;
    }
    const fromPages: (Data | undefined)[] = [];
    for (const field of fields) fromPages.push(await this.readPages(part, field, arena));
    const others = fields.filter((_, at) => !fromPages[at]);
    const decoded = others.length > 0 ? [...(await this.readWithLibrary(part, others))] : [];
    return fromPages.map((data) => data ?? (decoded.shift() as Data));
  }

  /** Returns the borrowed kernel. */
  close(): void {
    returnFileKernel(this.window.kernel);
  }

  /** Reads a column with our own page reader. Returns undefined if the library must read it. */
  private async readPages({ offset, rows }: GroupPart, field: Field, arena: Arena): Promise<Data | undefined> {
    const { chunkReaders } = this;
    try {
      // A reader only moves forward, so an earlier part needs a new one.
      if (!chunkReaders.has(field.name) || (chunkReaders.get(field.name)?.row ?? 0) > offset)
        chunkReaders.set(field.name, await this.chunkReader(field));
      return chunkReaders.get(field.name)?.read(offset, rows, arena);
    } catch (error) {
      // A reader that has thrown is left in the middle of a page, and cannot be used again.
      chunkReaders.delete(field.name);
      if (!(error instanceof UnsupportedPage)) throw error;
      chunkReaders.set(field.name, undefined);
      return undefined;
    }
  }

  /** Creates the reader for a column of the current group, or returns undefined if we do not handle that column. */
  private async chunkReader({ name, type }: Field): Promise<ChunkReader | undefined> {
    const { groups, group } = this;
    const [element, ...nested] = (groups.trees.get(name) as ColumnTree).elements;
    const [chunk] = groups.chunks(group, [name]);
    const repetition = element.has(ELEMENT.repetition) ? element.number(ELEMENT.repetition) : undefined;
    const isNullable = repetition === REPETITION.optional;
    if (nested.length > 0 || !(isNullable || repetition === REPETITION.required) || chunk.has(CHUNK.path))
      return undefined;
    const column = chunk.struct(CHUNK.metadata);
    const physicalType = element.number(ELEMENT.physicalType);
    if (column.number(COLUMN.physicalType) !== physicalType) return undefined;
    const collector = collectorFor(physicalType, type, this.window);
    if (!collector) return undefined;
    const pages = pagesOf(this.reader, chunk, isNullable, await decompressorFor(column.number(COLUMN.codec)));
    return new ChunkReader(pages, groups.rows[group], collector, this.window, type.typeId === Type.Bool);
  }

  /** Reads columns with the library. In a large group it decodes several parts in one call, and caches them. */
  private async readWithLibrary({ file, offset, step }: GroupPart, fields: readonly Field[]): Promise<readonly Data[]> {
    const { groups, group } = this;
    const names = JSON.stringify(fields.map(({ name }) => name));
    if (this.decoded?.names !== names) {
      const schema = new Schema([...fields]);
      this.decoded = { names, groupFile: await groups.extractGroup(group, schema, this.host), offset: 0, batches: [] };
    }
    const { decoded } = this;
    if (!decoded.batches[(offset - decoded.offset) / step]) {
      const rows = groups.rows[group];
      const parts = Math.ceil(
        Math.min(rows / step / MAX_CALLS_PER_GROUP, decoded.groupFile.bytes.length / CHEAP_COPY_BYTES),
      );
      const range = { offset, limit: Math.min(parts * step, rows - offset), batchSize: step };
      try {
        decoded.batches = await decodeRows(this.host, file, decoded.groupFile, range);
        decoded.offset = offset;
      } catch (error) {
        if (!CANNOT_SKIP.test(String(error))) throw error;
        decoded.batches = await decodeRows(this.host, file, decoded.groupFile, { ...range, offset: 0, limit: rows });
        decoded.offset = 0;
      }
    }
    return decoded.batches[(offset - decoded.offset) / step].children;
  }
}
