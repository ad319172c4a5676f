// Finds a Parquet file's row groups and columns in its footer, and extracts a row group for parquet-wasm to decode.
import { type Schema, Struct } from 'apache-arrow';
import { allocate } from '../../errors.js';
import { schemaToStream } from '../arrow/streams.js';
import { base64Of, type RandomAccess, readWithin } from '../bytes.js';
import type { Host } from '../host.js';
import { isInterval } from './annotations.js';
import { verifyChunk } from './checksums.js';
import { extentOf, MAGIC, MAGIC_BYTES, movedGroup, readFooter, serializeFooter } from './footer.js';
import { ARROW_SCHEMA_KEY, CHUNK, COLUMN, ELEMENT, ENCODING, FILE, GROUP, PAIR } from './ids.js';
import { ThriftStruct } from './thrift.js';
import { widened } from './wide-deltas.js';

/** One top-level column of the schema, with all that is nested in it. */
export interface ColumnTree {
  /** Its schema elements, depth first. */
  readonly elements: ThriftStruct[];
  /** For each of its leaves, the index of that leaf's column chunk within a row group. */
  readonly leaves: number[];
}

/** One row group as a Parquet file of its own. */
export interface GroupFile {
  readonly bytes: Uint8Array;
  /** The columns' own types, if the file gives some of them wider ones. See wide-deltas.ts. */
  readonly narrowTo: Struct | undefined;
}

/** Adjacent chunks are joined into one read until it reaches this size. */
const MAX_JOINED_BYTES = 2 ** 22;

/** The row groups of one Parquet file. */
export class RowGroups {
  /** The number of rows in each group. */
  readonly rows: readonly number[];
  /** The top-level columns, by name. */
  readonly trees: ReadonlyMap<string, ColumnTree>;
  private readonly groups: readonly ThriftStruct[];
  private readonly footerCache = new WeakMap<Schema, ThriftStruct>();

  private constructor(
    private readonly stored: RandomAccess,
    readonly footer: ThriftStruct,
  ) {
    this.groups = footer.structs(FILE.rowGroups);
    this.rows = this.groups.map((group) => Math.max(0, group.number(GROUP.rows)));
    this.trees = columnTrees(footer.structs(FILE.schema));
    if (this.rows.reduce((sum, rows) => sum + rows, 0) !== footer.number(FILE.rows))
      throw new Error('its counts of rows disagree');
  }

  /** Reads the footer of a file. */
  static async read(stored: RandomAccess): Promise<RowGroups> {
    return new RowGroups(stored, await readFooter(stored));
  }

  /** Returns the footer entries of the named columns' chunks in a group. A nested column has one for each leaf. */
  chunks(group: number, names: readonly string[]): ThriftStruct[] {
    const all = this.groups[group].structs(GROUP.columns);
    return names.flatMap((name) => {
      const { leaves } = this.trees.get(name) as ColumnTree;
      // Without this check, Arrow would silently fill such a column with nulls.
      if (leaves.length === 0) throw new Error('a column has no values of any type');
      return leaves.map((leaf) => all[leaf]);
    });
  }

  /** Whether a flat column has a dictionary page in any group. */
  hasDictionaryPages(name: string): boolean {
    const hasPage = (chunk: ThriftStruct): boolean =>
      chunk
        .struct(CHUNK.metadata)
        .numbers(COLUMN.encodings)
        .some((id) => id === ENCODING.dictionary || id === ENCODING.plainDictionary);
    return this.groups.length === 0 || this.groups.some((_, group) => this.chunks(group, [name]).some(hasPage));
  }

  /** Estimates the decoded size of the named columns in a group. */
  decodedBytes(group: number, names: readonly string[]): number {
    return this.chunks(group, names).reduce((sum, chunk) => sum + extentOf(chunk).decodedBytes, 0);
  }

  /**
   * Builds a standalone Parquet file in memory, for the library, with one group and only the schema's columns. Throws if
   * a page does not match its checksum.
   */
  async extractGroup(group: number, schema: Schema, { crc32 }: Host): Promise<GroupFile> {
    const chunks = this.chunks(group, schema.names as string[]);
    const ranges: { start: number; length: number }[] = [];
    for (const { start, length } of chunks.map(extentOf)) {
      const last = ranges.at(-1);
      if (last && last.start + last.length === start && last.length < MAX_JOINED_BYTES && length >= 0)
        last.length += length;
      else ranges.push({ start, length });
    }
    const size = ranges.reduce((sum, { length }) => sum + Math.abs(length), MAGIC.length);
    if (size > this.stored.size) throw new Error('a row group is larger than the file');
    const moved = movedGroup(this.groups[group], chunks, MAGIC.length);
    const footer = this.footerFor(schema).with({ [FILE.rows]: this.rows[group], [FILE.rowGroups]: [moved] });
    const wide = widened(footer, schema);
    const end = serializeFooter(
      wide?.footer.with({ [FILE.metadata]: [arrowSchemaPair(schemaToStream(wide.schema))] }) ?? footer,
    );
    const file = allocate('a row group', () => new Uint8Array(size + end.length));
    file.set(MAGIC_BYTES);
    let at = MAGIC.length;
    for (const { start, length } of ranges) {
      file.set(await readWithin(this.stored, start, length), at);
      at += length;
    }
    file.set(end, at);
    for (const { start, length } of moved.structs(GROUP.columns).map(extentOf))
      verifyChunk(file.subarray(start, start + length), crc32);
    return { bytes: file, narrowTo: wide && new Struct(schema.fields) };
  }

  /**
   * Returns a footer for the library, with this metadata and only the named columns, or all of them. An interval becomes
   * plain bytes, since the library would drop its months.
   */
  projectedFooter(names: readonly string[] | undefined, metadata: readonly ThriftStruct[]): ThriftStruct {
    const [root, ...all] = this.footer.structs(FILE.schema);
    const elements = names?.flatMap((name) => (this.trees.get(name) as ColumnTree).elements) ?? all;
    return this.footer.with({
      [FILE.schema]: [
        names ? root.with({ [ELEMENT.children]: names.length }) : root,
        ...elements.map((element) =>
          isInterval(element) ? element.with({ [ELEMENT.convertedType]: undefined }) : element,
        ),
      ],
      [FILE.metadata]: metadata,
      [FILE.columnOrders]: undefined,
    });
  }

  /** Returns the footer for a file with only these columns. Its metadata tells the library which types to produce. */
  private footerFor(schema: Schema): ThriftStruct {
    const footer =
      this.footerCache.get(schema) ??
      this.projectedFooter(schema.names as string[], [arrowSchemaPair(schemaToStream(schema))]);
    this.footerCache.set(schema, footer);
    return footer;
  }
}

/** Builds the footer's metadata entry for an Arrow schema, which is given as a stream with no batches. */
export function arrowSchemaPair(stream: Uint8Array): ThriftStruct {
  return new ThriftStruct().with({ [PAIR.key]: ARROW_SCHEMA_KEY, [PAIR.value]: base64Of(stream) });
}

/** Groups the schema's elements by top-level column. The footer lists them depth first, starting with the root. */
function columnTrees([, ...elements]: readonly ThriftStruct[]): Map<string, ColumnTree> {
  const trees = new Map<string, ColumnTree>();
  let tree: ColumnTree = { elements: [], leaves: [] };
  let [elementsLeft, leaf] = [0, 0];
  for (const element of elements) {
    if (elementsLeft === 0) {
      tree = { elements: [], leaves: [] };
      trees.set(element.text(ELEMENT.name), tree);
      elementsLeft = 1;
    }
    const children = element.has(ELEMENT.children) ? element.number(ELEMENT.children) : 0;
    tree.elements.push(element);
    if (children === 0 && element.has(ELEMENT.physicalType)) tree.leaves.push(leaf++);
    elementsLeft += children - 1;
  }
  return trees;
}
