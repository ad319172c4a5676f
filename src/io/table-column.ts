// One column of a table, across the files that have it. It finds the one type that the column has in the table.
import { Field, Null, Schema, Type } from 'apache-arrow';
import { describeField } from '../columns/arrow-types.js';
import { pluralize, quote, RFormulaError } from '../errors.js';
import { commonType, isSameType } from './common-type.js';
import type { FileColumn, OpenFile, ReadContext } from './format.js';
import { keptName } from './kept-names.js';
import type { TextType } from './read-options.js';
import { inferField, type TypeHint } from './text/infer-field.js';
import { REWRITTEN } from './text/spelling.js';
import { TypeStats } from './text/type-stats.js';

/** A file of a table. */
export interface TableFile {
  readonly file: OpenFile;
  readonly isRepeatable: boolean;
  /** The file's columns, by the table's names for them. */
  readonly columns: ReadonlyMap<string, FileColumn>;
}

/** A column's field in the table, and the field as which each file must read it, if it has the column. */
export interface ResolvedColumn {
  readonly field: Field;
  readonly ownFields: readonly (Field | undefined)[];
}

/** A file and its field for the column. */
interface Holder {
  readonly from: TableFile;
  readonly field: Field;
}

/** A column of a table. It is made when the column is selected. */
export class TableColumn {
  /** The column in each file. */
  private readonly columns: readonly (FileColumn | undefined)[];

  constructor(
    private readonly name: string,
    private readonly files: readonly TableFile[],
  ) {
    this.columns = files.map(({ columns }) => columns.get(name));
  }

  /** Whether only text files have the column, so that its type is inferred. */
  get isText(): boolean {
    return this.columns.every((column) => !column?.field);
  }

  /** Adds up the cells of all the text files. */
  async typeStats(): Promise<TypeStats> {
    const stats = new TypeStats();
    for (const column of this.columns) if (column?.typeStats) stats.merge(await column.typeStats());
    return stats;
  }

  /**
   * Determines the column's type, and throws if the files' types do not go together.
   * @param asked comes from the `types` option.
   * @param isKept asks for the column as it is copied to the output by `keep`, which is a field of its own, with a
   *   `keptName`. It may be set only if `isText`.
   */
  async resolve(
    asked: TextType | undefined,
    hint: TypeHint | undefined,
    isKept: boolean,
    note: ReadContext['note'],
  ): Promise<ResolvedColumn> {
    const { name, files, columns } = this;
    const refusal = columns.find((column) => column?.refusal)?.refusal;
    if (refusal && hint !== 'unused') throw refusal;
    // A formula that only removes the column needs its name, and none of its cells.
    if (refusal) return { field: new Field(name, new Null(), true), ownFields: files.map(() => undefined) };
    const hasText = columns.some((column) => column?.typeStats);
    // What another file declares to be text is text, even if all the cells of a CSV file look like numbers.
    const declared = columns.some((column) => column?.field && describeField(column.field).type === 'string');
    const use = asked ?? (declared ? 'string' : hint);
    const inferred = hasText ? inferField(name, await this.typeStats(), use, note) : undefined;
    const named = (field: Field, own: string): Field =>
      isKept ? field.clone({ name: keptName(own) }) : own === field.name ? field : field.clone({ name: own });
    const own = columns.map((column, at) => {
      // A stream of JSON may have the column further on.
      const isRead = column !== undefined || files[at].file.mayOmitColumns;
      return column?.field ?? (inferred && isRead ? named(inferred, column?.name ?? name) : undefined);
    });
    this.noteMissing(note);
    const holders = own.flatMap((field, at) => (field ? { from: files[at], field } : []));
    // A libsvm file shows only the largest index that it uses, so the widest file goes first and gives the field.
    holders.sort((a, b) => (b.from.file.minVectorWidth ?? 0) - (a.from.file.minVectorWidth ?? 0));
    const { from, field: first } = await this.unify(holders, note);
    if (asked && !hasText && first.typeId !== Type.Null && describeField(first).type !== asked) {
      const message = `Column ${quote(name)} has the type ${first.type} in ${from.file.name}. Only the columns of CSV and JSON files can be given another.`;
      throw new RFormulaError('COLUMN_TYPE', message, { column: name });
    }
    const mayLackValues = own.some((field) => !field || field.nullable);
    const nullable = mayLackValues && !first.nullable ? first.clone({ nullable: true }) : first;
    const field = first.name === (isKept ? keptName(name) : name) ? nullable : named(nullable, name);
    const isAlike = (other: Field): boolean => other.name === field.name && isSameType(other.type, field.type);
    return { field, ownFields: own.map((other) => (other && isAlike(other) ? field : other)) };
  }

  /** For a column copied to the output, notes the text cells that are rewritten because other files declare numbers. */
  async noteRewriting(field: Field, note: ReadContext['note']): Promise<void> {
    if (describeField(field).type !== 'number' || (await this.typeStats()).spelling !== REWRITTEN) return;
    note(
      `Column ${quote(this.name)} is kept as numbers, as some files declare it, so a cell of the others such as 1.10 becomes 1.1. If those are ids, save them as text in every file.`,
    );
  }

  /** Notes the files that lack the column. One that has nothing in common with the others is no part of the table. */
  private noteMissing(note: ReadContext['note']): void {
    const { name, files, columns } = this;
    const lacking = files.filter(({ file }, at) => !columns[at] && file.rows !== 0);
    if (lacking.length === 0) return;
    const holder = files[columns.findIndex((column) => column !== undefined)];
    const sharesColumn = (other: TableFile): boolean =>
      [...other.columns].some(([known, { isPartition }]) => !isPartition && holder.columns.has(known));
    const unrelated = lacking.find((other) => !other.file.mayOmitColumns && !sharesColumn(other));
    if (unrelated) {
      const message = `Column ${quote(name)} is in ${holder.file.name}, but not in ${unrelated.file.name}, and they have no column in common. Files that make one table need some.`;
      throw new RFormulaError('COLUMN_NOT_FOUND', message, { column: name });
    }
    note(`Column ${quote(name)} is not in ${describeFiles(lacking)}, so its cells there are missing.`);
  }

  /** Returns the first file that has values in the column, with its field in the type that suits all the files. */
  private async unify(all: readonly Holder[], note: ReadContext['note']): Promise<Holder> {
    const typeOf = (some: readonly Holder[]) => commonType(some.map(({ field }) => field.type));
    let holders = all.filter(({ field }) => field.typeId !== Type.Null);
    if (holders.length > 0 && !typeOf(holders)) {
      // pandas and others give a column that has no values a type of numbers, whatever it is meant to hold.
      const filled = [];
      for (const holder of holders) if (await hasValues(holder)) filled.push(holder);
      holders = filled;
    }
    if (holders.length === 0) return all[0];
    const [first] = holders;
    const type = typeOf(holders);
    if (!type) {
      const other = holders.find((holder) => !typeOf([first, holder])) ?? holders[holders.length - 1];
      const message = `Column ${quote(this.name)} has the type ${first.field.type} in ${first.from.file.name}, but ${other.field.type} in ${other.from.file.name}. Give the files one type.`;
      throw new RFormulaError('COLUMN_TYPE', message, { column: this.name });
    }
    const filled = new Set(holders);
    const empty = all.flatMap((holder) => (filled.has(holder) || holder.from.file.rows === 0 ? [] : holder.from));
    if (empty.length > 0) note(`Column ${quote(this.name)} has only missing values in ${describeFiles(empty)}.`);
    return type === first.field.type ? first : { ...first, field: first.field.clone({ type }) };
  }
}

/** Whether a file has any value in the column. It reads no further than the first. A stream is taken to have some. */
async function hasValues({ from, field }: Holder): Promise<boolean> {
  if (!from.isRepeatable) return true;
  for await (const { batch } of from.file.chunks(new Schema([field])))
    if (batch.data.children[0].nullCount < batch.numRows) return true;
  return false;
}

function describeFiles([first, ...others]: readonly TableFile[]): string {
  return first.file.name + (others.length > 0 ? ` and ${pluralize(others.length, 'other file')}` : '');
}
