// CSV and TSV. A first pass settles the types for the whole file, and later passes convert the cells.
import type { Schema } from 'apache-arrow';
import { formatCount, quote } from '../../errors.js';
import { QUOTING_BACKSLASH, QUOTING_DOUBLE, QUOTING_NONE, SCAN_EMPTY_ROWS } from '../../kernel/csv-layout.js';
import type { Bytes } from '../bytes.js';
import type { Chunk, FileColumn, OpenFile, Reading } from '../format.js';
import { ClassCounter, cellsOfSplit } from './csv-classes.js';
import { type CsvColumn, decodeSplit } from './csv-decode.js';
import { type CsvHeader, findHeader } from './csv-header.js';
import { rowsInCache, StrayQuote, splitsOf } from './csv-rows.js';
import type { CsvScan } from './csv-scan.js';
import { ColumnSurvey, type Decimal } from './csv-survey.js';
import { textToSurvey } from './encoding.js';
import type { Evidence } from './evidence.js';

export async function openCsv(text: Bytes, reading: Reading): Promise<OpenFile> {
  let stray: StrayQuote | undefined;
  for (const quoting of [QUOTING_DOUBLE, QUOTING_BACKSLASH, QUOTING_NONE]) {
    try {
      const header = await findHeader(text, reading, quoting);
      // Only files with tabs are commonly written with no quoting at all.
      if (quoting === QUOTING_NONE && header.rules.delimiter !== '\t') break;
      return await new CsvFile(text, header, reading).open();
    } catch (error) {
      if (!stray && !(error instanceof StrayQuote)) throw error;
      stray ??= error as StrayQuote;
    }
  }
  throw stray;
}

const QUOTING_NOTES: Readonly<Record<number, string>> = {
  [QUOTING_BACKSLASH]: 'has a backslash before each quote in a cell, as Spark writes it, and is read that way',
  [QUOTING_NONE]: 'has quotes that do not enclose their cells, so all its quotes are read as text',
};

class CsvFile implements OpenFile {
  readonly name: string;
  columns: FileColumn[] = [];
  rows: number | undefined;
  parts: OpenFile['parts'];
  private readonly surveys = new Map<number, ColumnSurvey>();
  private readonly settled = new Map<string, CsvColumn>();

  constructor(
    private readonly text: Bytes,
    private readonly header: CsvHeader,
    private readonly reading: Reading,
  ) {
    this.name = text.name;
  }

  async open(): Promise<this> {
    const { names, notes, rules } = this.header;
    const { wants, note } = this.reading;
    // Spark's names for columns that have none.
    const nameAt = (index: number): string => names[index] || `_c${index}`;
    const wanted = [...names.keys()].filter((index) => wants(nameAt(index)));
    const { rows, emptyRows, parts } = await this.survey(wanted, true);
    this.rows = rows;
    this.parts = parts && ((schema) => parts(schema, this.columnsOf(schema)));
    this.columns = names.flatMap((given, index) => {
      const [name, survey] = [nameAt(index), this.surveys.get(index) as ColumnSurvey];
      if (given === '' && index > 0 && survey?.isEmpty !== false) return [];
      const hidden =
        given === '' && index === 0
          ? `The first column has no name, so it is taken for row labels and left out. To read it, ask for ${quote(name)}.`
          : undefined;
      return [{ name, hidden, evidence: () => this.evidence(name, index) }];
    });
    for (const text of notes) note(text);
    if (rules.quoting in QUOTING_NOTES) note(`${this.name} ${QUOTING_NOTES[rules.quoting]}.`);
    if (emptyRows > 0)
      note(
        `${this.name} has ${formatCount(emptyRows)} ${emptyRows === 1 ? 'row' : 'rows'} with only empty cells, left out.`,
      );
    return this;
  }

  async *chunks(schema: Schema): AsyncGenerator<Chunk> {
    const columns = this.columnsOf(schema);
    let firstRow = 0;
    for await (const split of splitsOf(this.text.chunks(true), this.header)) {
      if (split.scanner.rows > 0) yield decodeSplit(split, columns, schema, { file: this.name, firstRow });
      firstRow += split.scanner.rows;
    }
  }

  private columnsOf({ fields }: Schema): CsvColumn[] {
    return fields.map(({ name }) => this.settled.get(name) as CsvColumn);
  }

  /** @param willBeRead is false for columns that are looked at only for their decimal mark. */
  private async survey(indices: readonly number[], willBeRead: boolean): Promise<CsvScan> {
    const { text, header, reading } = this;
    const surveys = indices.map((index) => new ColumnSurvey(index));
    for (const survey of surveys) this.surveys.set(survey.index, survey);
    if (reading.scanCsv && text.repeatable) return reading.scanCsv({ text, header, surveys, willBeRead }, reading);
    const counters = indices.map(() => new ClassCounter(this.name));
    const { chunks, isWhole } = await textToSurvey(text, true);
    let [rows, emptyRows] = [0, 0];
    for await (const split of splitsOf(chunks, header, { isWhole, mostRows: rowsInCache(header.rules) })) {
      if (split.scanner.rows > 0)
        for (const [at, index] of indices.entries()) counters[at].add(cellsOfSplit(split, index));
      rows += split.scanner.rows;
      emptyRows += split.scanner.state(SCAN_EMPTY_ROWS);
      reading.onSurvey?.(rows);
    }
    for (const [at, survey] of surveys.entries()) survey.add(counters[at].result);
    return { rows: isWhole ? rows : undefined, emptyRows };
  }

  private async evidence(name: string, index: number): Promise<Evidence> {
    const survey = this.surveys.get(index) as ColumnSurvey;
    const decimal = this.reading.decimal ?? survey.decimal ?? (await this.decimalOfFile(survey));
    this.settled.set(name, { index, decimal: decimal ?? '.', hasBareNulls: survey.hasBareNulls(this.header.isQuoted) });
    const evidence = survey.evidence(name, decimal, this.reading.decimal !== undefined);
    evidence.isPartial = this.rows === undefined;
    return evidence;
  }

  /** For a column whose own cells do not show the mark. The answer must not depend on which columns are read. */
  private async decimalOfFile({ doubtful }: ColumnSurvey): Promise<Decimal | undefined> {
    const unseen = [...this.header.names.keys()].filter((index) => !this.surveys.has(index));
    if (!doubtful && this.rows !== undefined) return '.';
    if (unseen.length > 0) await this.survey(unseen, false);
    const marks = new Set(
      [...this.surveys.values()].flatMap(({ isNumeric, decimal }) => (isNumeric && decimal ? [decimal] : [])),
    );
    if (marks.size === 1) return [...marks][0];
    // 1.234 is what most programs write, but those that put semicolons between cells may mean thousands.
    return doubtful && (doubtful.text.includes(',') || this.header.rules.delimiter === ';') ? undefined : '.';
  }
}
