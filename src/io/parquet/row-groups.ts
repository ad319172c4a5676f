// A Parquet file's row groups and columns, as its footer lists them.
import type { Schema } from 'apache-arrow';
import { allocate } from '../../errors.js';
import { schemaStream } from '../arrow/streams.js';
import { base64Of, readWithin, type Stored } from '../bytes.js';
import { extentOf, fileEnd, MAGIC, MAGIC_BYTES, movedGroup, readFooter } from './footer.js';
import { ARROW_SCHEMA_KEY, ELEMENT, FILE, GROUP, PAIR } from './ids.js';
import { Struct } from './thrift.js';

/** A column's elements of the schema, and the places of its chunks in a row group. */
export interface ColumnTree {
  readonly elements: Struct[];
  readonly leaves: number[];
}

/** Neighbouring chunks are read in one go up to this size. */
const MAX_JOINED_BYTES = 2 ** 22;

export class RowGroups {
  /** The count of rows in each group. */
  readonly rows: readonly number[];
  readonly trees: ReadonlyMap<string, ColumnTree>;
  private readonly groups: readonly Struct[];
  private readonly outlines = new WeakMap<Schema, Struct>();

  private constructor(
    private readonly stored: Stored,
    readonly footer: Struct,
  ) {
    this.groups = footer.structs(FILE.rowGroups);
    this.rows = this.groups.map((group) => Math.max(0, group.number(GROUP.rows)));
    this.trees = columnTrees(footer.structs(FILE.schema));
    if (this.rows.reduce((sum, rows) => sum + rows, 0) !== footer.number(FILE.rows))
      throw new Error('its counts of rows disagree');
  }

  static async read(stored: Stored): Promise<RowGroups> {
    return new RowGroups(stored, await readFooter(stored));
  }

  /** The chunks of some columns in a group. A nested column has one for each of its leaves. */
  chunks(group: number, names: readonly string[]): Struct[] {
    const all = this.groups[group].structs(GROUP.columns);
    return names.flatMap((name) => {
      const { leaves } = this.trees.get(name) as ColumnTree;
      // Arrow would fill such a column with nulls.
      if (leaves.length === 0) throw new Error('a column has no values of any type');
      return leaves.map((leaf) => all[leaf]);
    });
  }

  /** About how many bytes some columns of a group take once they are decoded. */
  decodedBytes(group: number, names: readonly string[]): number {
    return this.chunks(group, names).reduce((sum, chunk) => sum + extentOf(chunk).decodedBytes, 0);
  }

  /** A small file of its own, for the library: one group, with only the schema's columns. */
  async cutOut(group: number, schema: Schema): Promise<Uint8Array> {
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
    const end = fileEnd(this.outline(schema).with({ [FILE.rows]: this.rows[group], [FILE.rowGroups]: [moved] }));
    const cut = allocate('a row group', () => new Uint8Array(size + end.length));
    cut.set(MAGIC_BYTES);
    let at = MAGIC.length;
    for (const { start, length } of ranges) {
      cut.set(await readWithin(this.stored, start, length), at);
      at += length;
    }
    cut.set(end, at);
    return cut;
  }

  /** The footer of a file with only these columns. Its metadata tells the library which Arrow types to make. */
  private outline(schema: Schema): Struct {
    let outline = this.outlines.get(schema);
    if (outline) return outline;
    const wanted = schema.fields.map(({ name }) => this.trees.get(name) as ColumnTree);
    const root = this.footer.structs(FILE.schema)[0].with({ [ELEMENT.children]: wanted.length });
    outline = this.footer.with({
      [FILE.schema]: [root, ...wanted.flatMap(({ elements }) => elements)],
      [FILE.metadata]: [arrowSchemaPair(schemaStream(schema))],
      [FILE.columnOrders]: undefined,
    });
    this.outlines.set(schema, outline);
    return outline;
  }
}

/** The entry of a footer's metadata that holds an Arrow schema, given as a stream with no batch. */
export function arrowSchemaPair(stream: Uint8Array): Struct {
  return new Struct().with({ [PAIR.key]: ARROW_SCHEMA_KEY, [PAIR.value]: base64Of(stream) });
}

/** The schema lists a tree depth first, from its root. */
export function columnTrees([, ...elements]: readonly Struct[]): Map<string, ColumnTree> {
  const trees = new Map<string, ColumnTree>();
  let tree: ColumnTree = { elements: [], leaves: [] };
  let [awaited, leaf] = [0, 0];
  for (const element of elements) {
    if (awaited === 0) {
      tree = { elements: [], leaves: [] };
      trees.set(element.text(ELEMENT.name), tree);
      awaited = 1;
    }
    const children = element.has(ELEMENT.children) ? element.number(ELEMENT.children) : 0;
    tree.elements.push(element);
    if (children === 0 && element.has(ELEMENT.physicalType)) tree.leaves.push(leaf++);
    awaited += children - 1;
  }
  return trees;
}
