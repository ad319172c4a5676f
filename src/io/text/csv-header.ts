// Finds the delimiter and the header of a CSV file from its first rows, below any title.
import { formatCount, quote, RFormulaError } from '../../errors.js';
import * as layout from '../../kernel/csv-layout.js';
import { CsvScanner } from '../../kernel/csv-scanner.js';
import type { Bytes } from '../bytes.js';
import type { Reading } from '../format.js';
import type { CsvLayout } from './csv-rows.js';
import { START_BYTES } from './encoding.js';
import { kindOfWord } from './words.js';

export interface CsvHeader extends CsvLayout {
  /** An empty name stands for a column that has none. */
  readonly names: readonly string[];
  readonly isQuoted: boolean;
  readonly notes: readonly string[];
}

interface Row {
  readonly cells: readonly string[];
  readonly isQuoted: boolean;
  readonly line: number;
  /** The byte after the row, and its line. */
  readonly end: number;
  readonly endLine: number;
}

/** On a tie the first wins: a comma is the likeliest to stand inside a cell. */
const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_ROWS = 200;
const SAMPLE_CELLS = 50_000;
const LONGEST_START = 2 ** 27;
const MOST_COLUMNS = 2 ** 20;
/** Excel reads a first line such as `sep=;` as the delimiter. */
const DELIMITER_LINE = /^"?sep=(?!["\r\n])(\p{ASCII})"?\1*(?:\r\n?|\n)/iu;

export async function findHeader(text: Bytes, reading: Reading, quoting: number): Promise<CsvHeader> {
  for (let length = START_BYTES; ; length *= 4) {
    const start = await text.start(length);
    const isWhole = start.length < length || length > LONGEST_START;
    const [marker = '', marked] = DELIMITER_LINE.exec(new TextDecoder().decode(start.subarray(0, length / 256))) ?? [];
    const skipped = reading.skipLines ?? Number(marker !== '');
    const given = reading.delimiter ?? marked;
    const tables = (given ? [given] : DELIMITERS).map((delimiter) => {
      const rows = sampleRows(start, startOfLine(start, skipped), skipped + 1, delimiter, quoting, isWhole);
      return new Candidate(delimiter, rows, reading.skipLines === undefined && reading.header !== false);
    });
    // A header and a row tell the layout, however long they are.
    if (!isWhole && tables.every(({ rows }) => rows.length < 2) && hasFewLines(start, skipped + 2)) continue;
    const best = tables.reduce((a, b) => (b.score > a.score ? b : a));
    if (best.rows.length > 0)
      return headerOf(best, text.name, reading, quoting, {
        start: startOfLine(start, skipped),
        firstLine: skipped + 1,
      });
    const problem = `line ${formatCount(skipped + 1)} is missing, or has a quote that is out of place`;
    throw new RFormulaError('BAD_FILE', `Cannot read ${text.name} as CSV: ${problem}.`);
  }
}

function hasFewLines(text: Uint8Array, count: number): boolean {
  return startOfLine(text, count) === text.length || text.includes('"'.charCodeAt(0));
}

function startOfLine(text: Uint8Array, skipped: number): number {
  const [RETURN, LINE_FEED] = [13, 10];
  let at = 0;
  for (let lines = 0; lines < skipped && at < text.length; at++) {
    if (text[at] === LINE_FEED || (text[at] === RETURN && text[at + 1] !== LINE_FEED)) lines++;
  }
  return at;
}

function sampleRows(
  text: Uint8Array,
  from: number,
  firstLine: number,
  delimiter: string,
  quoting: number,
  isWhole: boolean,
): Row[] {
  const width = Math.min(text.length + 2, MOST_COLUMNS);
  const scanner = new CsvScanner({ delimiter, quoting, width, leastWidth: layout.ANY_WIDTH, nullValues: [] }, 1);
  const rows: Row[] = [];
  try {
    scanner.append(text.subarray(from));
    for (
      let line = firstLine, cellCount = 0;
      rows.length < SAMPLE_ROWS && (cellCount < SAMPLE_CELLS || rows.length < 3) && scanner.split(isWhole) > 0;
    ) {
      const cells = Array.from({ length: Math.min(width, scanner.state(layout.SCAN_FOUND)) }, (_, column) =>
        scanner.cell(0, column),
      );
      const endLine = line + scanner.state(layout.SCAN_LINE);
      const isQuoted = cells.every(({ quoted }) => quoted);
      rows.push({
        cells: cells.map((cell) => cell.text.trim()),
        isQuoted,
        line: line + scanner.lines[0],
        end: text.length - scanner.pending,
        endLine,
      });
      line = endLine;
      cellCount += cells.length;
    }
  } finally {
    scanner.release();
  }
  return rows;
}

const isNumeric = (cell: string): boolean => /^[-+]?[.,]?\d[\d.,]*(?:e[-+]?\d+)?$/i.test(cell);
const isValue = (cell: string): boolean =>
  isNumeric(cell) || /^(?:true|false)$/i.test(cell) || kindOfWord(cell) === 'date';
const filledIn = ({ cells }: Row): number => cells.filter((cell) => cell !== '').length;

/** The first rows, as one delimiter splits them. */
class Candidate {
  /** The count of cells that most rows have. */
  readonly width: number;
  readonly headerAt: number;
  /** R's `write.table` gives the column of row names no cell in the header. */
  readonly hasRowNames: boolean;
  readonly score: number;

  constructor(
    readonly delimiter: string,
    readonly rows: readonly Row[],
    mayHaveTitle: boolean,
  ) {
    const counts = new Map<number, number>();
    for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
    // Lines of a title or of comments can outnumber a short table's rows, but never follow them.
    const last = rows.at(-1)?.cells.length ?? 1;
    this.width =
      last > 1 &&
      (counts.get(last) as number) > 1 &&
      rows.slice(-(counts.get(last) as number)).every(({ cells }) => cells.length === last)
        ? last
        : [...counts].reduce((a, b) => (b[1] > a[1] ? b : a), [1, 0])[0];
    this.headerAt = mayHaveTitle ? this.findHeader() : 0;
    const [header, ...body] = rows.slice(this.headerAt);
    const headerWidth = header?.cells.length ?? 0;
    this.hasRowNames =
      header !== undefined &&
      body.length > 0 &&
      (headerWidth > 1 || header.isQuoted) &&
      body.every(({ cells }) => cells.length === headerWidth + 1) &&
      body.some(({ cells }) => cells[headerWidth] !== '');
    const fitting = body.filter(
      ({ cells }) =>
        Math.abs(cells.length - headerWidth) <=
        Number(this.hasRowNames || cells.at(-1) === '' || header.cells.at(-1) === ''),
    );
    const share = body.length === 0 ? 1 : fitting.length / body.length;
    // A single column is the last resort, and then no delimiter should split its rows.
    this.score =
      headerWidth + Number(this.hasRowNames) > 1
        ? 2 + share - this.headerAt / SAMPLE_ROWS ** 2
        : share + Number(delimiter === ',') / SAMPLE_ROWS ** 2;
  }

  /** The first row, unless a row that is plainly a header follows some that are plainly not. */
  private findHeader(): number {
    const { rows, width } = this;
    const full = rows.filter(({ cells }) => cells.length === width);
    const used = Array.from({ length: width }, (_, column) => column).filter((column) =>
      full.slice(1).some(({ cells }) => cells[column] !== ''),
    );
    const isNames = ({ cells }: Row): boolean =>
      cells.length >= width - 1 &&
      cells.filter((cell) => cell !== '').length >= Math.max(2, used.length - 1) &&
      !cells.some(isValue);
    const standsOverValues = (at: number): boolean =>
      rows.slice(at + 1, at + 4).some(({ cells }) => cells.some(isValue));
    for (const [at, row] of rows.entries()) {
      const isNarrow = row.cells.length < width;
      const isRemark = row.cells[0].startsWith('#') && row.cells[0].length > 1;
      const nextIsHeader = at + 1 < rows.length && isNames(rows[at + 1]) && standsOverValues(at + 1);
      const hasGaps = filledIn(row) < used.length - Number(row.cells[0] === '');
      const isTitle = isNarrow
        ? row.cells.length === 1 || !isNames(row) || nextIsHeader || rows[at + 1]?.cells.length < width
        : (hasGaps && filledIn(row) <= used.length / 2) ||
          ((hasGaps || isRemark) && nextIsHeader) ||
          (row.cells.some(isValue) &&
            rows
              .slice(at + 1, at + 8)
              .some(
                (later, gap) => isNames(later) && standsOverValues(at + gap + 1) && later.line > rows[at + gap].endLine,
              ));
      if (isTitle) continue;
      // Values under a title are data whose header has too few cells. That is an error to report, not a title to drop.
      const isData =
        row.cells.filter(isValue).some((cell) => !/^\d{4}$/.test(cell)) &&
        kindOfWord(row.cells.at(-1) as string) !== 'date';
      return isData || row.cells.every(isNumeric) ? 0 : at;
    }
    return 0;
  }
}

function headerOf(
  table: Candidate,
  file: string,
  reading: Reading,
  quoting: number,
  top: { start: number; firstLine: number },
): CsvHeader {
  const { delimiter, rows, headerAt, hasRowNames } = table;
  const header = rows[headerAt];
  const rulesFor = (width: number, leastWidth: number): CsvLayout['rules'] => ({
    delimiter,
    quoting,
    width,
    leastWidth,
    nullValues: reading.nullValues ?? [],
  });
  if (reading.header === false) {
    const names = header.cells.map((_, column) => `_c${column}`);
    return { file, rules: rulesFor(names.length, names.length), ...top, names, isQuoted: false, notes: [] };
  }
  const names = hasRowNames ? ['', ...header.cells] : header.cells;
  const notes = [];
  const place = `line ${formatCount(header.line)} of ${file}`;
  if (headerAt > 0)
    notes.push(
      `The header is taken from ${place}, and the text above it is left out. If that is wrong, set skipLines.`,
    );
  const value = names.find((name, column) => isNumeric(name) && isNumeric(rows[headerAt + 1]?.cells[column] ?? ''));
  if (value)
    notes.push(
      `The header, on ${place}, has the number ${quote(value)} as a name. If the file has no header, set header to false.`,
    );
  const rules = rulesFor(names.length, names.findLastIndex((name) => name !== '') + 1);
  return { file, rules, start: header.end, firstLine: header.endLine, names, isQuoted: header.isQuoted, notes };
}
