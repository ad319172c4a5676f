// One or more files as one table: the same columns, each with one type.
import { type Field, Schema, Type } from 'apache-arrow';
import { describeField } from '../columns/arrow-types.js';
import { indexByName } from '../columns/frame.js';
import { quote, RFormulaError } from '../errors.js';

import { NameFinder } from '../formula/name-finder.js';
import { openFile } from './detect.js';
import type { Chunk, FileColumn, OpenFile, Reading } from './format.js';
import type { SourceFile } from './host.js';
import { withPartition } from './partitions.js';
import type { Part } from './parts/part.js';
import type { TextType } from './read-options.js';
import { Evidence, fieldOf } from './text/evidence.js';

/** Some columns of a table, ready to be read. */
export interface Selection {
  readonly schema: Schema;
  /** Undefined where only reading can tell. */
  readonly rows: number | undefined;
  chunks(): AsyncIterable<Chunk>;
  /** The same rows, as parts where their file has them. The others come as chunks, with only the columns in `read`. */
  parts(read: Schema): AsyncIterable<Part | Chunk>;
}

/** For a column of a text file: a type, or that it is only carried along and must lose nothing. */
export type Hints = ReadonlyMap<string, TextType | 'carried'>;

export class FileTable {
  readonly finder: NameFinder;
  private readonly columnsOf: readonly ReadonlyMap<string, FileColumn>[];
  private readonly all = new Map<string, FileColumn>();

  private constructor(
    private readonly files: readonly OpenFile[],
    private readonly reading: Reading,
  ) {
    this.columnsOf = files.map(({ columns }) => new Map(columns.map((column) => [column.name, column])));
    for (const { columns } of files)
      for (const column of columns) if (!this.all.has(column.name)) this.all.set(column.name, column);
    this.finder = new NameFinder({ has: (name) => this.all.has(name), names: () => this.names });
  }

  static async open(sources: readonly SourceFile[], reading: Reading): Promise<FileTable> {
    const files: OpenFile[] = [];
    for (const { bytes, partition } of sources) {
      const before = files.reduce((sum, { rows = 0 }) => sum + rows, 0);
      const file = await openFile(bytes, { ...reading, onSurvey: (rows) => reading.onSurvey?.(before + rows) });
      files.push(partition ? withPartition(file, partition) : file);
    }
    return new FileTable(files, reading);
  }

  /** The same table without its other columns. */
  only(names: readonly string[]): FileTable {
    const chosen = new Set(names.map((name) => this.finder.require(name)));
    const table = new FileTable(this.files, this.reading);
    for (const name of this.names) if (!chosen.has(name)) table.all.delete(name);
    return table;
  }

  get names(): string[] {
    return [...this.all.keys()];
  }

  isHidden(name: string): boolean {
    return this.all.get(name)?.hidden !== undefined;
  }

  /** The columns that are read when none are named. A note tells of the others. */
  defaultNames(named: readonly string[] = []): string[] {
    const isLeftOut = ({ name, hidden }: FileColumn): boolean => hidden !== undefined && !named.includes(name);
    for (const column of this.all.values()) if (isLeftOut(column)) this.reading.note(column.hidden as string);
    return [...this.all.values()].filter((column) => !isLeftOut(column)).map(({ name }) => name);
  }

  /** The columns keep the order of the files. `names` are spelled as the files do. */
  async select(names: readonly string[], hints: Hints = new Map()): Promise<Selection> {
    const { files } = this;
    const chosen = new Set(names);
    for (const { columns } of files) indexByName(columns.map(({ name }) => name).filter((name) => chosen.has(name)));
    const asked = new Map(
      Object.entries(this.reading.types ?? {}).map(([name, type]) => [this.finder.require(name), type]),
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

  private async fieldFor(
    name: string,
    asked: TextType | undefined,
    hint: TextType | 'carried' | undefined,
  ): Promise<Field> {
    const evidence = new Evidence();
    const declared: [OpenFile, Field][] = [];
    let textFile: OpenFile | undefined;
    for (const [index, file] of this.files.entries()) {
      const column = this.columnsOf[index].get(name);
      if (!column && !file.mayOmitColumns) {
        const other = this.files[this.columnsOf.findIndex((columns) => columns.has(name))];
        throw new RFormulaError(
          'COLUMN_NOT_FOUND',
          `Column ${quote(name)} is in ${other.name}, but not in ${file.name}. Files that make one table need the same columns.`,
          { column: name },
        );
      }
      if (column?.field) declared.push([file, column.field]);
      else textFile ??= file;
      if (column?.evidence) evidence.merge(await column.evidence());
    }
    // A libsvm file shows only the largest index that it uses.
    declared.sort(([a], [b]) => (b.leastWidth ?? 0) - (a.leastWidth ?? 0));
    if (textFile) declared.push([textFile, fieldOf(name, evidence, asked ?? hint, this.reading.note)]);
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
