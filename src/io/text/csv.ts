// The reader of CSV and TSV.
//
// A CSV file declares no types, and its last row can change the type of a column. So the file is read twice.
//
//     id;price;zip
//     1;1,5;01234
//     2;NA;90210
//
// 1. csv-header.ts finds the delimiter `;` and the three names, and csv-footer.ts takes off any footnotes.
// 2. The first pass splits the rows (csv-rows.ts) and counts each column's cells by class (csv-classes.ts). `id` has
//    two small integers, `price` a number with a decimal comma and a word for a missing value, and `zip` an integer and
//    digits with a leading zero.
// 3. The counts give the types (csv-column-stats.ts, infer-field.ts): Int32, Float64 with a decimal comma, and Utf8,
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
import { ownName } from '../kept-names.js';
import { ClassCounter, cellsOfSplit } from './csv-classes.js';
import type { CsvColumn } from './csv-column.js';
import { CsvColumnStats } from './csv-column-stats.js';
import { DecimalMarks } from './csv-decimal-mark.js';
import { decodeSplit } from './csv-decode.js';
import { withoutFootnotes } from './csv-footer.js';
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
      return await new CsvFile(await withoutFootnotes(text, header, context.note), header, context).open();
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
  private readonly marks: DecimalMarks;

  constructor(
    private readonly text: ByteSource,
    private readonly header: CsvHeader,
    private readonly context: ReadContext,
  ) {
    this.name = text.name;
    this.marks = new DecimalMarks(header, () => this.allColumnStats());
  }

  /** Makes the first pass and lists the columns. */
  async open(): Promise<this> {
    const { names, notes, rules } = this.header;
    const { wants, note } = this.context;
    // pandas writes a column with no name for each level of its index.
    const firstNamed = names.findIndex((name) => name !== '');
    const wanted = [...names.keys()].filter((index) => wants(this.nameAt(index)));
    const { rows, emptyRows, parts } = await this.scanColumns(wanted, true);
    this.rows = rows;
    this.parts = parts && ((schema) => parts(schema, this.columnsOf(schema)));
    this.columns = names.flatMap((given, index): FileColumn[] => {
      const [name, stats] = [this.nameAt(index), this.statsByIndex.get(index) as CsvColumnStats];
      // A delimiter at the end of each line makes a column with no name and no values, which is dropped.
      if (given === '' && index > 0 && stats?.isEmpty !== false) return [];
      const hidden =
        given === '' && index === 0
          ? `The first column has no name, so it is taken for row labels and left out. ${askForColumn(name)}.`
          : undefined;
      const isRowLabels = index > 0 && index < firstNamed;
      return [{ name, hidden, isRowLabels, typeStats: () => this.typeStats(name, index) }];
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
    return fields.map(({ name }) => this.csvColumns.get(ownName(name)) as CsvColumn);
  }

  /**
   * Makes a first pass over these columns, and stores their statistics.
   * @param willBeRead False for columns that are scanned only for their decimal mark.
   */
  private async scanColumns(indices: readonly number[], willBeRead: boolean): Promise<CsvScan> {
    const { text, header, context } = this;
    const columnStats = indices.map(
      (index) => new CsvColumnStats(index, context.checksSpelling?.(this.nameAt(index)) ?? false),
    );
    for (const stats of columnStats) this.statsByIndex.set(stats.index, stats);
    if (context.scanCsv && text.repeatable) return context.scanCsv({ text, header, columnStats, willBeRead }, context);
    const counters = columnStats.map((stats) => new ClassCounter(this.name, stats));
    const { chunks, isWhole } = await textForFirstPass(text, true);
    let [rows, emptyRows] = [0, 0];
    for await (const split of splitsOf(chunks, header, { isWhole, maxRows: rowsInCache(header.rules) })) {
      for (const [at, index] of split.scanner.rows > 0 ? indices.entries() : []) {
        counters[at].checkSpelling(split.scanner, index);
        counters[at].add(cellsOfSplit(split, index));
      }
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
    const isPartial = this.rows === undefined;
    const decimal = this.context.decimal ?? (await this.marks.of(stats, isPartial));
    const typeStats = stats.toTypeStats(name, decimal, this.context.decimal !== undefined);
    typeStats.isPartial = isPartial;
    this.csvColumns.set(name, {
      index,
      decimal: decimal ?? '.',
      sign: typeStats.currency?.sign,
      hasBareNulls: stats.hasBareNulls(this.header.isQuoted),
    });
    return typeStats;
  }

  /** Returns the statistics of every column, after a pass over those that were not requested. */
  private async allColumnStats(): Promise<CsvColumnStats[]> {
    const unseen = [...this.header.names.keys()].filter((index) => !this.statsByIndex.has(index));
    if (unseen.length > 0) await this.scanColumns(unseen, false);
    return [...this.statsByIndex.values()];
  }

  /** A column's name. One that has none gets the name that Spark gives it. */
  private nameAt(index: number): string {
    return this.header.names[index] || `_c${index}`;
  }
}
