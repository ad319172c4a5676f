// Finds the delimiter and the header of a CSV file from its first rows.
//
// A file states neither. The header may stand below a title, and a likely delimiter may also occur inside cells:
//
//     Sales report
//     city;price;sold
//     Oslo;1,5;12
//     Rome;2,25;7
//
// So the rows are split with each possible delimiter, and each such `Candidate` finds its header and gets a score.
//
//     delimiter    cells in each row    header    rows below that fit it
//     ;            1, 3, 3, 3           line 2    all
//     ,            1, 1, 2, 2           line 3    all
//     tab or |     1, 1, 1, 1           line 1    all
//
// Several columns beat a single one. Next, the larger share of fitting rows wins, and then the earlier header. Here
// that is `;`. The names are city, price and sold, and a note tells the user that the title was left out.

import { optionName, setOption } from '../../advice.js';
import { formatCount, quote, RFormulaError } from '../../errors.js';
import type { ByteSource } from '../bytes.js';
import type { ReadOptions } from '../read-options.js';
import { withoutLikelyFootnotes } from './csv-footnotes.js';
import type { CsvLayout } from './csv-rows.js';
import { countFilledCells, isNumeric, isValue, type Row, SAMPLE_ROWS, sampleRows } from './csv-sample.js';
import { START_BYTES } from './encoding.js';
import { kindOfWord } from './words.js';

/** A CSV file's layout, with what its header says. */
export interface CsvHeader extends CsvLayout {
  /** The names of the columns. An empty string stands for a column that has none. */
  readonly names: readonly string[];
  /** Whether every name is in quotes, as R writes them. */
  readonly isQuoted: boolean;
  /** The first rows of the table. */
  readonly sample: readonly Row[];
  /** Notes for the user about guesses that may be wrong. */
  readonly notes: readonly string[];
}

/** The delimiters to try. On a tie the first wins, so the comma, which often occurs inside cells, comes late. */
const DELIMITERS = ['\t', ';', ',', '|'];
/** The search for a header and one row stops growing its sample past this size. */
const MAX_SAMPLE_BYTES = 2 ** 27;
/** Excel reads a first line such as `sep=;` as the delimiter. */
const DELIMITER_LINE = /^"?sep=(?!["\r\n])(\p{ASCII})"?\1*(?:\r\n?|\n)/iu;

/** Finds a file's layout and the names of its columns. `quoting` is one of the kernel's `QUOTING_` constants. */
export async function findHeader(text: ByteSource, options: ReadOptions, quoting: number): Promise<CsvHeader> {
  for (let length = START_BYTES; ; length *= 4) {
    const start = await text.start(length);
    const isWhole = start.length < length || length > MAX_SAMPLE_BYTES;
    const [delimiterLine = '', declaredDelimiter] =
      DELIMITER_LINE.exec(new TextDecoder().decode(start.subarray(0, length / 256))) ?? [];
    const skipped = options.skipLines ?? Number(delimiterLine !== '');
    const given = options.delimiter ?? declaredDelimiter;
    const candidateFor = (delimiter: string): Candidate => {
      const rows = sampleRows(start, startOfLine(start, skipped), skipped + 1, delimiter, quoting, isWhole);
      const mayHaveTitle = options.skipLines === undefined && options.header !== false;
      return new Candidate(delimiter, withoutLikelyFootnotes(rows), mayHaveTitle);
    };
    const candidates = (given ? [given] : DELIMITERS).map(candidateFor);
    // Spaces are in so many cells that they are tried only if no other delimiter makes a table.
    const spaced = given || candidates.some(({ isTable }) => isTable) ? undefined : candidateFor(' ');
    if (spaced?.isSpacedTable) candidates.unshift(spaced);
    // A header and one row are needed to tell the layout, so read more if they may be longer than the sample.
    if (!isWhole && candidates.every(({ rows }) => rows.length < 2) && hasFewLines(start, skipped + 2)) continue;
    const best = candidates.reduce((a, b) => (b.score > a.score ? b : a));
    if (best.rows.length > 0)
      return headerOf(best, text.name, options, quoting, {
        start: startOfLine(start, skipped),
        firstLine: skipped + 1,
      });
    const problem = `line ${formatCount(skipped + 1)} is missing, or has a quote that is out of place`;
    throw new RFormulaError('BAD_FILE', `Cannot read ${text.name} as CSV: ${problem}.`);
  }
}

/** Whether the text may end before `count` rows do. With quotes it always may, since a row can then span lines. */
function hasFewLines(text: Uint8Array, count: number): boolean {
  return startOfLine(text, count) === text.length || text.includes('"'.charCodeAt(0));
}

/** Returns the offset after the first `skipped` lines, or the text's length if it has fewer. */
function startOfLine(text: Uint8Array, skipped: number): number {
  const [RETURN, LINE_FEED] = [13, 10];
  let at = 0;
  for (let lines = 0; lines < skipped && at < text.length; at++) {
    if (text[at] === LINE_FEED || (text[at] === RETURN && text[at + 1] !== LINE_FEED)) lines++;
  }
  return at;
}

/**
 * One possible reading of the first rows: how a delimiter splits them, where the header then is, and how well it fits.
 */
class Candidate {
  /** The number of columns: the width of the last rows if they form a table, and otherwise the commonest width. */
  readonly width: number;
  /** The index of the header in `rows`. */
  readonly headerAt: number;
  /** Whether each row has one more cell than the header. R's `write.table` writes row names that way. */
  readonly hasRowNames: boolean;
  /** The candidate with the highest score is chosen. */
  readonly score: number;
  /** Whether there are several columns, and rows below the header that all fit it. */
  readonly isTable: boolean;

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
    this.headerAt = mayHaveTitle ? this.findHeaderRow() : 0;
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
    this.isTable = headerWidth + Number(this.hasRowNames) > 1 && body.length > 0 && share === 1;
    // Several columns score about 2 to 3, and a single column about 0 to 1, by the share of rows that fit the header.
    // The small terms only break ties: for the earlier header, or among single columns for the comma.
    this.score =
      headerWidth + Number(this.hasRowNames) > 1
        ? 2 + share - this.headerAt / SAMPLE_ROWS ** 2
        : share + Number(delimiter === ',') / SAMPLE_ROWS ** 2;
  }

  /**
   * Whether the rows, split at spaces, are a table as R's `write.table` writes it, and not one column of phrases. Its
   * names must be in quotes, or else each row must have numbers.
   */
  get isSpacedTable(): boolean {
    const [header, ...body] = this.rows;
    if (!this.isTable || this.headerAt > 0) return false;
    if (header.isQuoted) return header.cells.length > 1 || body.every(({ startsQuoted }) => startsQuoted);
    const hasNumbers = ({ cells }: Row): boolean =>
      cells.slice(Number(this.hasRowNames)).filter((cell) => isNumeric(cell) || cell === 'NA').length >=
      (cells.length > 2 ? 1 : 2);
    return !header.cells.some((cell) => /[,;|\t]/.test(cell)) && body.every(hasNumbers);
  }

  /**
   * Returns the index of the header. It is 0, unless a clear header follows rows that are clearly titles or comments.
   */
  private findHeaderRow(): number {
    const { rows, width } = this;
    const full = rows.filter(({ cells }) => cells.length === width);
    // These are the columns that have a value in some full row after the first.
    const used = Array.from({ length: width }, (_, column) => column).filter((column) =>
      full.slice(1).some(({ cells }) => cells[column] !== ''),
    );
    const looksLikeNames = ({ cells }: Row): boolean =>
      cells.length >= width - 1 &&
      cells.filter((cell) => cell !== '').length >= Math.max(2, used.length - 1) &&
      !cells.some(isValue);
    const hasValuesBelow = (at: number): boolean => rows.slice(at + 1, at + 4).some(({ cells }) => cells.some(isValue));
    for (const [at, row] of rows.entries()) {
      const isNarrow = row.cells.length < width;
      const isComment = row.cells[0].startsWith('#') && row.cells[0].length > 1;
      const nextIsHeader = at + 1 < rows.length && looksLikeNames(rows[at + 1]) && hasValuesBelow(at + 1);
      const hasGaps = countFilledCells(row) < used.length - Number(row.cells[0] === '');
      // A narrow row is a title unless it looks like the names of the rows below it. A full row is a title if it is
      // mostly empty, if it has gaps or is a comment and the header comes next, or if it has values and a header soon
      // follows a blank line.
      const isTitle = isNarrow
        ? row.cells.length === 1 || !looksLikeNames(row) || nextIsHeader || rows[at + 1]?.cells.length < width
        : (hasGaps && countFilledCells(row) <= used.length / 2) ||
          ((hasGaps || isComment) && nextIsHeader) ||
          (row.cells.some(isValue) &&
            rows
              .slice(at + 1, at + 8)
              .some(
                (later, gap) =>
                  looksLikeNames(later) && hasValuesBelow(at + gap + 1) && later.line > rows[at + gap].endLine,
              ));
      if (isTitle) continue;
      // If the first row after the titles is data, the "title" was a header with too few cells. Returning 0 gets that
      // reported as an error. Years, and a row that ends with a date, can still be names.
      const isData =
        row.cells.filter(isValue).some((cell) => !/^\d{4}$/.test(cell)) &&
        kindOfWord(row.cells.at(-1) as string) !== 'date';
      return isData || row.cells.every(isNumeric) ? 0 : at;
    }
    return 0;
  }
}

/** Builds the header from the winning candidate. `top` is where the rows start if the file has no header. */
function headerOf(
  candidate: Candidate,
  file: string,
  options: ReadOptions,
  quoting: number,
  top: { start: number; firstLine: number },
): CsvHeader {
  const { delimiter, rows, headerAt, hasRowNames } = candidate;
  const header = rows[headerAt];
  const rulesFor = (width: number, requiredCells: number): CsvLayout['rules'] => ({
    delimiter,
    quoting,
    width,
    minWidth: options.shortRows ? 1 : requiredCells,
    nullValues: options.nullValues ?? [],
  });
  if (options.header === false) {
    const width = Math.max(...(options.shortRows ? rows : [header]).map(({ cells }) => cells.length));
    const names = Array.from({ length: width }, (_, column) => `_c${column}`);
    return { file, rules: rulesFor(width, width), ...top, names, isQuoted: false, sample: rows, notes: [] };
  }
  const names = hasRowNames ? ['', ...header.cells] : header.cells;
  const notes = [];
  const place = `line ${formatCount(header.line)} of ${file}`;
  if (delimiter === ' ' && !options.delimiter && !header.isQuoted)
    notes.push(`${file} is read with spaces between its cells. If it has one column, ${setOption('delimiter', ',')}.`);
  if (headerAt > 0)
    notes.push(
      `The header is taken from ${place}, and the text above it is left out. If that is wrong, set ${optionName('skipLines')}.`,
    );
  const value = names.find((name, column) => isNumeric(name) && isNumeric(rows[headerAt + 1]?.cells[column] ?? ''));
  if (value)
    notes.push(
      `The header, on ${place}, has the number ${quote(value)} as a name. If the file has no header, ${setOption('header', false)}.`,
    );
  const rules = rulesFor(names.length, names.findLastIndex((name) => name !== '') + 1);
  const { end: start, endLine: firstLine, isQuoted } = header;
  return { file, rules, start, firstLine, names, isQuoted, sample: rows.slice(headerAt + 1), notes };
}
