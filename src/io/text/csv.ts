// The reader of CSV and TSV.
//
// A CSV file declares no types, and its last row can change the type of a column. So the file is read twice.
//
//     id;price;zip
//     1;1,5;01234
//     2;NA;90210
//
// 1. csv-header.ts finds the delimiter `;` and the three names.
// 2. The first pass splits the rows (csv-rows.ts) and counts each column's cells by class (csv-classes.ts). `id` has
//    two small integers, `price` a number with a decimal comma and a word for a missing value, and `zip` an integer and
//    digits with a leading zero.
// 3. The counts give the types (csv-column-stats.ts, type-stats.ts): Int32, Float64 with a decimal comma, and Utf8,
//    because a number would lose the zero.
// 4. Each later pass splits the rows again, and converts the cells to those types (csv-decode.ts).
//
// A stream can be read only once, so its first pass sees only its start. csv-block-scan.ts is a first pass that runs on
// threads and keeps the cells, which saves step 4.
import type { Schema } from 'apache-arrow';
import { askForColumn } from '../../advice.js';
import { formatCount } from '../../errors.js';
import { QUOTING_BACKSLASH, QUOTING_DOUBLE, QUOTING_NONE, SCAN_EMPTY_ROWS } from '../../kernel/csv-layout.js';
import type { ByteSource } from '../bytes.js';
import type { FileColumn, LocatedBatch, OpenFile, ReadContext } from '../format.js';
import { ClassCounter, cellsOfSplit } from './csv-classes.js';
import type { CsvColumn, DecimalMark } from './csv-column.js';
import { CsvColumnStats } from './csv-column-stats.js';
import { decodeSplit } from './csv-decode.js';
import { type CsvHeader, findHeader } from './csv-header.js';
import { rowsInCache, StrayQuoteError, splitsOf } from './csv-rows.js';
import type { CsvScan } from './csv-scan.js';
import { textForFirstPass } from './encoding.js';
import type { TypeStats } from './type-stats.js';

/**
 * Opens a CSV file and makes its first pass. It assumes the standard quoting, where a quote in a cell is doubled. If it
 * meets a stray quote, it tries backslash escapes and then no quoting. If none works, it throws the first error.
 */
export async function openCsv(text: ByteSource, context: ReadContext): Promise<OpenFile> {
  let stray: StrayQuoteError | undefined;
  for (const quoting of [QUOTING_DOUBLE, QUOTING_BACKSLASH, QUOTING_NONE]) {
    try {
      const header = await findHeader(text, context, quoting);
      // Only files with tabs are commonly written with no quoting at all.
      if (quoting === QUOTING_NONE && header.rules.delimiter !== '\t') break;
      return await new CsvFile(text, header, context).open();
    } catch (error) {
      if (!stray && !(error instanceof StrayQuoteError)) throw error;
      stray ??= error as StrayQuoteError;
    }
  }
  throw stray;
}

/** What the user is told about a file whose quoting is not the standard one. */
const QUOTING_NOTES: Readonly<Record<number, string>> = {
  [QUOTING_BACKSLASH]: 'has a backslash before each quote in a cell, as Spark writes it, and is read that way',
  [QUOTING_NONE]: 'has quotes that do not enclose their cells, so all its quotes are read as text',
};

class CsvFile implements OpenFile {
  readonly name: string;
  columns: FileColumn[] = [];
  rows: number | undefined;
  parts: OpenFile['parts'];
  /** What the first pass found, by the column's index. */
  private readonly statsByIndex = new Map<number, CsvColumnStats>();
  /** How to read each column, by name. `typeStats` adds the entry, so it must be called before a column is read. */
  private readonly csvColumns = new Map<string, CsvColumn>();

  constructor(
    private readonly text: ByteSource,
    private readonly header: CsvHeader,
    private readonly context: ReadContext,
  ) {
    this.name = text.name;
  }

  /** Makes the first pass and lists the columns. */
  async open(): Promise<this> {
    const { names, notes, rules } = this.header;
    const { wants, note } = this.context;
    // Spark's names for columns that have none.
    const nameAt = (index: number): string => names[index] || `_c${index}`;
    const wanted = [...names.keys()].filter((index) => wants(nameAt(index)));
    const { rows, emptyRows, parts } = await this.scanColumns(wanted, true);
    this.rows = rows;
    this.parts = parts && ((schema) => parts(schema, this.columnsOf(schema)));
    this.columns = names.flatMap((given, index): FileColumn[] => {
      const [name, stats] = [nameAt(index), this.statsByIndex.get(index) as CsvColumnStats];
      // A delimiter at the end of each line makes a column with no name and no values, which is dropped.
      if (given === '' && index > 0 && stats?.isEmpty !== false) return [];
      const hidden =
        given === '' && index === 0
          ? `The first column has no name, so it is taken for row labels and left out. ${askForColumn(name)}.`
          : undefined;
      return [{ name, hidden, typeStats: () => this.typeStats(name, index) }];
    });
    for (const text of notes) note(text);
    if (rules.quoting in QUOTING_NOTES) note(`${this.name} ${QUOTING_NOTES[rules.quoting]}.`);
    if (emptyRows > 0)
      note(
        `${this.name} has ${formatCount(emptyRows)} ${emptyRows === 1 ? 'row' : 'rows'} with only empty cells, left out.`,
      );
    return this;
  }

  async *chunks(schema: Schema): AsyncGenerator<LocatedBatch> {
    const columns = this.columnsOf(schema);
    let firstRow = 0;
    for await (const split of splitsOf(this.text.chunks(true), this.header)) {
      if (split.scanner.rows > 0) yield decodeSplit(split, columns, schema, { file: this.name, firstRow });
      firstRow += split.scanner.rows;
    }
  }

  private columnsOf({ fields }: Schema): CsvColumn[] {
    return fields.map(({ name }) => this.csvColumns.get(name) as CsvColumn);
  }

  /**
   * Makes a first pass over these columns, and stores their statistics.
   * @param willBeRead False for columns that are scanned only for their decimal mark.
   */
  private async scanColumns(indices: readonly number[], willBeRead: boolean): Promise<CsvScan> {
    const { text, header, context } = this;
    const columnStats = indices.map((index) => new CsvColumnStats(index));
    for (const stats of columnStats) this.statsByIndex.set(stats.index, stats);
    if (context.scanCsv && text.repeatable) return context.scanCsv({ text, header, columnStats, willBeRead }, context);
    const counters = indices.map(() => new ClassCounter(this.name));
    const { chunks, isWhole } = await textForFirstPass(text, true);
    let [rows, emptyRows] = [0, 0];
    for await (const split of splitsOf(chunks, header, { isWhole, maxRows: rowsInCache(header.rules) })) {
      if (split.scanner.rows > 0)
        for (const [at, index] of indices.entries()) counters[at].add(cellsOfSplit(split, index));
      rows += split.scanner.rows;
      emptyRows += split.scanner.state(SCAN_EMPTY_ROWS);
      context.onScanProgress?.(rows);
    }
    for (const [at, stats] of columnStats.entries()) stats.add(counters[at].result);
    return { rows: isWhole ? rows : undefined, emptyRows };
  }

  /** Decides a column's decimal mark, and returns the counts from which its type is inferred. */
  private async typeStats(name: string, index: number): Promise<TypeStats> {
    const stats = this.statsByIndex.get(index) as CsvColumnStats;
    const decimal = this.context.decimal ?? stats.decimal ?? (await this.decimalOfFile(stats));
    this.csvColumns.set(name, {
      index,
      decimal: decimal ?? '.',
      hasBareNulls: stats.hasBareNulls(this.header.isQuoted),
    });
    const typeStats = stats.toTypeStats(name, decimal, this.context.decimal !== undefined);
    typeStats.isPartial = this.rows === undefined;
    return typeStats;
  }

  /**
   * Finds the decimal mark for a column whose own cells do not show it, or returns undefined if it stays ambiguous. It
   * may scan columns that were not requested, because the answer must not depend on which columns are read.
   */
  private async decimalOfFile({ ambiguous }: CsvColumnStats): Promise<DecimalMark | undefined> {
    const unseen = [...this.header.names.keys()].filter((index) => !this.statsByIndex.has(index));
    if (!ambiguous && this.rows !== undefined) return '.';
    if (unseen.length > 0) await this.scanColumns(unseen, false);
    const marks = new Set(
      [...this.statsByIndex.values()].flatMap(({ isNumeric, decimal }) => (isNumeric && decimal ? [decimal] : [])),
    );
    if (marks.size === 1) return [...marks][0];
    // Most programs mean a fraction by 1.234, but those that put semicolons between cells may mean thousands.
    return ambiguous && (ambiguous.text.includes(',') || this.header.rules.delimiter === ';') ? undefined : '.';
  }
}
