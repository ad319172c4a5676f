// Presents one or more open files as one table. It has the columns of all of them, each with one type.
import { Schema } from 'apache-arrow';
import { ROW_LABELS_KEY } from '../columns/arrow-types.js';
import { indexByName } from '../columns/frame.js';
import { rowLabelsNote } from '../fit/notes.js';
import { NameFinder } from '../formula/name-finder.js';
import { Conversion, converted } from './conversion.js';
import { openFile } from './detect.js';
import type { FileColumn, LocatedBatch, ReadContext } from './format.js';
import type { SourceFile } from './host.js';
import { keptName } from './kept-names.js';
import { unnamedColumnNote } from './pandas-columns.js';
import { withPartition } from './partitions.js';
import type { Part } from './parts/part.js';
import type { TextType } from './read-options.js';
import { type ResolvedColumn, TableColumn, type TableFile } from './table-column.js';
import { checkResponse, numbersLookLike, type TypeHint } from './text/infer-field.js';

/** Some columns of a table, ready to be read. */
export interface Selection {
  readonly schema: Schema;
  /** The names of the fields to copy to the output. */
  readonly kept: readonly string[];
  /** The number of rows, or undefined if it is not known before they are read. */
  readonly rows: number | undefined;
  chunks(): AsyncIterable<LocatedBatch>;
  /**
   * Gives the rows as parts for any thread to decode. A file that has no parts gives batches instead, with only the
   * columns in `read`.
   */
  parts(read: Schema): AsyncIterable<Part | LocatedBatch>;
}

/** How the caller will use columns of text files, by name. */
export type TypeHints = ReadonlyMap<string, TypeHint>;

/** The columns of some files. `select` chooses some of them and determines their types. */
export class FileTable {
  /** Resolves a name that the user wrote to the files' spelling of it. */
  readonly finder: NameFinder;
  /** The table's columns by name, each from the first file that has it. */
  private readonly columnsByName = new Map<string, FileColumn>();

  private constructor(
    private readonly files: readonly TableFile[],
    private readonly context: ReadContext,
  ) {
    for (const { columns } of files)
      for (const [name, column] of columns) if (!this.columnsByName.has(name)) this.columnsByName.set(name, column);
    this.finder = new NameFinder({ has: (name) => this.columnsByName.has(name), names: () => this.names });
  }

  /** Opens the files in order. For a text file, that includes its first pass. */
  static async open(sources: readonly SourceFile[], context: ReadContext): Promise<FileTable> {
    const files = [];
    let rowsBefore = 0;
    for (const { bytes, partition, note } of sources) {
      if (note) context.note(note);
      const onScanProgress = (rows: number): void => context.onScanProgress?.(rowsBefore + rows);
      const file = await openFile(bytes, { ...context, onScanProgress });
      files.push({ file: partition ? withPartition(file, partition, context) : file, isRepeatable: bytes.repeatable });
      rowsBefore += file.rows ?? 0;
    }
    return new FileTable(matchColumns(files), context);
  }

  /** Returns the same table with only these columns. */
  only(names: readonly string[]): FileTable {
    const chosen = new Set(names.map((name) => this.finder.require(name)));
    const table = new FileTable(this.files, this.context);
    for (const [name, column] of this.columnsByName) {
      // Row labels that were asked for are a column like any other.
      if (chosen.has(name)) table.columnsByName.set(name, { ...column, isRowLabels: false });
      else table.columnsByName.delete(name);
    }
    return table;
  }

  get names(): string[] {
    return [...this.columnsByName.keys()];
  }

  /** Whether the column's type is inferred from text, as in CSV, and not declared by its file. */
  isText(name: string): boolean {
    return new TableColumn(name, this.files).isText;
  }

  /** What all the cells of a text file's column of numbers look like. */
  async numbersLookLike(name: string): Promise<ReturnType<typeof numbersLookLike>> {
    return numbersLookLike(await new TableColumn(name, this.files).typeStats());
  }

  /** Whether `.` leaves the column out whatever its type, as it does row labels. */
  isLeftOut(name: string): boolean {
    const { hidden, isRowLabels = false } = this.columnsByName.get(name) as FileColumn;
    return hidden !== undefined || isRowLabels;
  }

  /**
   * Lists the columns that are read by default, and any hidden ones in `named`. It gives a note for each that is left
   * out, and for each that probably should be.
   */
  defaultNames(named: readonly string[] = []): string[] {
    const isNamed = new Set(named);
    for (const [name, { hidden, isRowLabels }] of this.columnsByName) {
      const note = isNamed.has(name) ? undefined : (hidden ?? (isRowLabels ? rowLabelsNote : unnamedColumnNote)(name));
      if (note) this.context.note(note);
    }
    return this.names.filter((name) => isNamed.has(name) || this.columnsByName.get(name)?.hidden === undefined);
  }

  /** Throws if a response is read as text although it was meant to hold numbers, unless its type was asked for. */
  async checkResponse(name: string): Promise<void> {
    const column = new TableColumn(name, this.files);
    if (column.isText && !this.askedTypes().has(name)) checkResponse(name, await column.typeStats());
  }

  /**
   * Prepares to read the named columns, in the order of the files. Names must be spelled as the files spell them.
   * @param kept lists columns to copy to the output. Those of text files are added as fields with a `keptName`.
   */
  async select(
    names: readonly string[],
    hints: TypeHints = new Map(),
    kept: readonly string[] = [],
  ): Promise<Selection> {
    const { files, context } = this;
    const asked = this.askedTypes();
    // A column that the user asks for as numbers or booleans is kept as those.
    const copied = new Set(kept.filter((name) => this.isText(name) && (asked.get(name) ?? 'string') === 'string'));
    const chosen = new Set([...names, ...kept.filter((name) => !copied.has(name))]);
    // This throws if a file has two columns with a chosen name.
    for (const { file } of files)
      indexByName(file.columns.map(({ name }) => name).filter((name) => chosen.has(name) || copied.has(name)));
    const resolve = (name: string, hint: TypeHint | undefined, isKept: boolean): Promise<ResolvedColumn> =>
      new TableColumn(name, files).resolve(asked.get(name), hint, isKept, context.note);
    const columns: ResolvedColumn[] = [];
    for (const name of this.names) if (chosen.has(name)) columns.push(await resolve(name, hints.get(name), false));
    for (const { field } of columns)
      if (this.columnsByName.get(field.name)?.isRowLabels && names.includes(field.name))
        field.metadata.set(ROW_LABELS_KEY, 'true');
    for (const { field } of columns)
      if (kept.includes(field.name) && !this.isText(field.name))
        await new TableColumn(field.name, files).noteRewriting(field, context.note);
    for (const name of copied) columns.push(await resolve(name, context.keepsTypes ? 'keptTyped' : 'kept', true));
    const schema = new Schema(
      columns.map(({ field }) => field),
      files[0].file.metadata,
    );
    const readers = files.map(({ file }, at) => {
      const differing = columns.filter(({ field, ownFields }) => ownFields[at] !== field);
      const own = new Map(differing.map(({ field, ownFields }) => [field.name, ownFields[at]]));
      return own.size === 0 ? file : converted(file, new Conversion(own));
    });
    const counts = files.map(({ file }) => file.rows);
    return {
      schema,
      kept: kept.map((name) => (copied.has(name) ? keptName(name) : name)),
      rows: counts.includes(undefined) ? undefined : (counts as number[]).reduce((sum, rows) => sum + rows, 0),
      async *chunks() {
        for (const reader of readers) yield* reader.chunks(schema);
      },
      async *parts(read) {
        for (const reader of readers) yield* reader.parts?.(schema) ?? reader.chunks(read);
      },
    };
  }

  /** The `types` option, by the files' spelling of each name. */
  private askedTypes(): Map<string, TextType> {
    return new Map(Object.entries(this.context.types ?? {}).map(([name, type]) => [this.finder.require(name), type]));
  }
}

/**
 * Matches the columns of the files by name. One that differs only in case from a column of an earlier file is that
 * column, as in DuckDB and Spark, unless its own file has both.
 */
function matchColumns(files: readonly Omit<TableFile, 'columns'>[]): TableFile[] {
  const known = new Set<string>();
  const byLowerCase = new Map<string, string>();
  return files.map((entry) => {
    const own = new Set(entry.file.columns.map(({ name }) => name));
    const columns = new Map<string, FileColumn>();
    for (const column of entry.file.columns) {
      const like = known.has(column.name) ? undefined : byLowerCase.get(column.name.toLowerCase());
      const name = like === undefined || own.has(like) || columns.has(like) ? column.name : like;
      columns.set(name, column);
      known.add(name);
      byLowerCase.set(name.toLowerCase(), name);
    }
    return { ...entry, columns };
  });
}
