// Presents one or more open files as one table, in which every file has the same columns and each column has one type.
import { type Field, Schema, Type } from 'apache-arrow';
import { describeField } from '../columns/arrow-types.js';
import { indexByName } from '../columns/frame.js';
import { quote, RFormulaError } from '../errors.js';
import { NameFinder } from '../formula/name-finder.js';
import { openFile } from './detect.js';
import type { FileColumn, LocatedBatch, OpenFile, ReadContext } from './format.js';
import type { SourceFile } from './host.js';
import { withPartition } from './partitions.js';
import type { Part } from './parts/part.js';
import type { TextType } from './read-options.js';
import { inferField, TypeStats } from './text/type-stats.js';

/** Some columns of a table, ready to be read. */
export interface Selection {
  readonly schema: Schema;
  /** The number of rows, or undefined if it is not known before they are read. */
  readonly rows: number | undefined;
  chunks(): AsyncIterable<LocatedBatch>;
  /**
   * Gives the rows as parts for any thread to decode. A file that has no parts gives batches instead, with only the
   * columns in `read`.
   */
  parts(read: Schema): AsyncIterable<Part | LocatedBatch>;
}

/**
 * How the caller will use columns of text files, by name: as a given type, or `carried`, which means that the column is
 * only copied to the output and must lose no digit.
 */
export type TypeHints = ReadonlyMap<string, TextType | 'carried'>;

/** The columns of some files. `select` chooses some of them and determines their types. */
export class FileTable {
  /** Resolves a name that the user wrote to the files' spelling of it. */
  readonly finder: NameFinder;
  /** The columns of each file, by name. */
  private readonly columnsByFile: readonly ReadonlyMap<string, FileColumn>[];
  /** The table's columns by name, each from the first file that has it. */
  private readonly columnsByName = new Map<string, FileColumn>();

  private constructor(
    private readonly files: readonly OpenFile[],
    private readonly context: ReadContext,
  ) {
    this.columnsByFile = files.map(({ columns }) => new Map(columns.map((column) => [column.name, column])));
    for (const { columns } of files)
      for (const column of columns)
        if (!this.columnsByName.has(column.name)) this.columnsByName.set(column.name, column);
    this.finder = new NameFinder({ has: (name) => this.columnsByName.has(name), names: () => this.names });
  }

  /** Opens the files in order. For a text file, that includes its first pass. */
  static async open(sources: readonly SourceFile[], context: ReadContext): Promise<FileTable> {
    const files: OpenFile[] = [];
    for (const { bytes, partition } of sources) {
      const before = files.reduce((sum, { rows = 0 }) => sum + rows, 0);
      const file = await openFile(bytes, {
        ...context,
        onScanProgress: (rows) => context.onScanProgress?.(before + rows),
      });
      files.push(partition ? withPartition(file, partition) : file);
    }
    return new FileTable(files, context);
  }

  /** Returns the same table with only these columns. */
  only(names: readonly string[]): FileTable {
    const chosen = new Set(names.map((name) => this.finder.require(name)));
    const table = new FileTable(this.files, this.context);
    for (const name of this.names) if (!chosen.has(name)) table.columnsByName.delete(name);
    return table;
  }

  get names(): string[] {
    return [...this.columnsByName.keys()];
  }

  /** Whether the column's type is inferred from text, as in CSV, and not declared by its file. */
  isText(name: string): boolean {
    return this.columnsByName.get(name)?.field === undefined;
  }

  /** Whether the column is left out unless it is named, as row labels are. */
  isHidden(name: string): boolean {
    return this.columnsByName.get(name)?.hidden !== undefined;
  }

  /**
   * Lists the columns that are read by default, and any hidden ones in `named`. It gives a note for each that is left
   * out.
   */
  defaultNames(named: readonly string[] = []): string[] {
    const isLeftOut = ({ name, hidden }: FileColumn): boolean => hidden !== undefined && !named.includes(name);
    for (const column of this.columnsByName.values()) if (isLeftOut(column)) this.context.note(column.hidden as string);
    return [...this.columnsByName.values()].filter((column) => !isLeftOut(column)).map(({ name }) => name);
  }

  /** Prepares to read the named columns, in the order of the files. `names` must be spelled as the files spell them. */
  async select(names: readonly string[], hints: TypeHints = new Map()): Promise<Selection> {
    const { files } = this;
    const chosen = new Set(names);
    // This throws if a file has two columns with a chosen name.
    for (const { columns } of files) indexByName(columns.map(({ name }) => name).filter((name) => chosen.has(name)));
    const asked = new Map(
      Object.entries(this.context.types ?? {}).map(([name, type]) => [this.finder.require(name), type]),
    );
    const fields = [];
    for (const name of this.names)
      if (chosen.has(name)) fields.push(await this.fieldFor(name, asked.get(name), hints.get(name)));
    const schema = new Schema(fields, files[0].metadata);
    const counts = files.map(({ rows }) => rows);
    return {
      schema,
      rows: counts.includes(undefined) ? undefined : (counts as number[]).reduce((sum, rows) => sum + rows, 0),
      async *chunks() {
        for (const file of files) yield* file.chunks(schema);
      },
      async *parts(read) {
        for (const file of files) yield* file.parts?.(schema) ?? file.chunks(read);
      },
    };
  }

  /**
   * Determines one column's type across all the files, and throws if they disagree. `asked` comes from the `types`
   * option.
   */
  private async fieldFor(
    name: string,
    asked: TextType | undefined,
    hint: TextType | 'carried' | undefined,
  ): Promise<Field> {
    const stats = new TypeStats();
    const declared: [OpenFile, Field][] = [];
    let textFile: OpenFile | undefined;
    for (const [index, file] of this.files.entries()) {
      const column = this.columnsByFile[index].get(name);
      if (!column && !file.mayOmitColumns) {
        const other = this.files[this.columnsByFile.findIndex((columns) => columns.has(name))];
        throw new RFormulaError(
          'COLUMN_NOT_FOUND',
          `Column ${quote(name)} is in ${other.name}, but not in ${file.name}. Files that make one table need the same columns.`,
          { column: name },
        );
      }
      if (column?.field) declared.push([file, column.field]);
      else textFile ??= file;
      if (column?.typeStats) stats.merge(await column.typeStats());
    }
    // A libsvm file shows only the largest index that it uses, so the widest file goes first and gives the field.
    declared.sort(([a], [b]) => (b.minVectorWidth ?? 0) - (a.minVectorWidth ?? 0));
    if (textFile) declared.push([textFile, inferField(name, stats, asked ?? hint, this.context.note)]);
    const [[firstFile, first]] = declared;
    const [otherFile, other] = declared.find(([, { type }]) => String(type) !== String(first.type)) ?? [];
    if (other) {
      const message = `Column ${quote(name)} has the type ${first.type} in ${firstFile.name}, but ${other.type} in ${otherFile?.name}. Files that make one table need the same types.`;
      throw new RFormulaError('COLUMN_TYPE', message, { column: name });
    }
    if (asked && !textFile && first.typeId !== Type.Null && describeField(first).type !== asked) {
      const message = `Column ${quote(name)} has the type ${first.type} in ${firstFile.name}. Only the columns of CSV and JSON files can be given another.`;
      throw new RFormulaError('COLUMN_TYPE', message, { column: name });
    }
    return declared.some(([, { nullable }]) => nullable) && !first.nullable ? first.clone({ nullable: true }) : first;
  }
}
