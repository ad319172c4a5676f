// Tells the footnotes under a CSV file's table from its last rows.
//
//     city,y,n
//     Leeds,1.5,3
//     York,,             a row with missing values, which must stay
//
//     Source: made up    a footnote
//
// A last line with too few cells may also be a row that was cut off, which must be an error. So text is a footnote only
// if it cannot be a row, and either a blank line sets it apart or it starts as footnotes do.
import type { RowRules } from '../../kernel/csv-scanner.js';
import { countFilledCells, isNumeric, isValue, type Row } from './csv-sample.js';

/** The starts of footnotes and comments, the count of rows that a database client prints, and the end of a code fence. */
const FOOTNOTE_START =
  /^(?:```$|(?:[*†‡]+|#+ |©|\(?\d\) |\[\d\]) ?\S*[a-z]|\(\d+ rows?(?: affected)?\)$|(?:data )?(?:sources?|notes?|footnotes?|quellen?|fuentes?|fonte|bron) ?\d? ?:)/i;
const TOTAL =
  /^(?:(?:grand |sub-?)?total(?:s|e|es)?\b|(?:sum|summe|gesamt\w*|insgesamt|totaal|all|合[计計]|итого):?$)/i;
/** The label of a row of totals stands in one of this many first cells. */
const LABEL_CELLS = 3;
/** A row with no such label is taken for totals only under this many numbers, and if it is this near their sum. */
const MIN_SUMMED = 3;
const SUM_TOLERANCE = 1e-9;
/** Where the rows are too many to add up, a total must be this many times as large as any number that was seen. */
const MIN_TOTAL_RATIO = 10;

const isMarked = (cells: readonly string[]): boolean => FOOTNOTE_START.test(cells.find((cell) => cell !== '') ?? '');

/**
 * Drops the last rows of a sample if they look like footnotes, so that they do not count when the delimiter and the
 * header are chosen. It is only a guess, since the table's shape is not known yet.
 */
export function withoutLikelyFootnotes(rows: readonly Row[]): readonly Row[] {
  let end = rows.length;
  for (let at = rows.length - 1; at >= 2; at--) {
    const [{ cells, line }, above] = [rows[at], rows[at - 1]];
    const isLone = countFilledCells(rows[at]) === 1;
    const isApart = line > above.endLine && (isLone || cells.length !== above.cells.length);
    if ((isMarked(cells) || isApart) && countFilledCells(above) > 1) end = at;
    if (!isLone && !isMarked(cells)) break;
  }
  return rows.slice(0, end);
}

/** Judges the last lines of a file by the shape of its table. */
export class FootnoteRules {
  /** For each column, whether most of its first cells are numbers, booleans or dates. */
  private readonly holdsValues: readonly boolean[];
  /** Whether the table's own rows have blank lines between them, or start as footnotes do. Then that shows nothing. */
  private readonly rowsAreApart: boolean;
  private readonly rowsAreMarked: boolean;

  constructor(
    private readonly rules: RowRules,
    sample: readonly Row[],
  ) {
    this.holdsValues = Array.from({ length: rules.width }, (_, column) => {
      const filled = sample.flatMap(({ cells }) => cells[column] || []);
      return filled.filter(isValue).length > filled.length / 2;
    });
    this.rowsAreApart = sample.length > 1 && sample.slice(1).every(({ line }, at) => line > sample[at].endLine);
    this.rowsAreMarked = sample.some((row) => isMarked(row.cells) && countFilledCells(row) > 1);
  }

  /** Whether a line is surely a row, so that no footnote lies above it. */
  isRow(cells: readonly string[]): boolean {
    const { holdsValues } = this;
    if (!this.hasRightWidth(cells)) return false;
    if (!holdsValues.includes(true)) return countFilledCells({ cells }) > 1 && !this.isMarked(cells);
    const expected = cells.filter((cell, column) => holdsValues[column] && cell !== '');
    return expected.some(isValue) && (expected.every(isValue) || !this.isMarked(cells));
  }

  /** Whether the footnotes begin with a line that `isRow` has not accepted. */
  startsFootnotes(cells: readonly string[], isAfterBlank: boolean): boolean {
    const first = cells.find((cell) => cell !== '') as string;
    const [isLone, isRagged] = [countFilledCells({ cells }) === 1, !this.hasRightWidth(cells)];
    const isApart = isAfterBlank && !this.rowsAreApart;
    const isOnlyText = this.rules.width === 1 && !this.holdsValues[0];
    if (this.isMarked(cells)) return isApart || ((isLone || isRagged) && !isOnlyText);
    const hasValues = cells.some((cell, column) => this.holdsValues[column] && isValue(cell));
    if (isOnlyText || isValue(first) || !/\p{L}/u.test(first)) return false;
    const isSentence = /\S\s+\S+\s+\S|:\s/.test(first);
    if (!isApart) return isRagged && isSentence && this.holdsValues[0];
    return isRagged ? isSentence || !hasValues : isSentence && (isLone || this.holdsValues[0]);
  }

  private hasRightWidth(cells: readonly string[]): boolean {
    return cells.length >= this.rules.minWidth && cells.findLastIndex((cell) => cell !== '') < this.rules.width;
  }

  private isMarked(cells: readonly string[]): boolean {
    return !this.rowsAreMarked && isMarked(cells);
  }
}

/** Returns the cell that calls a row a total, if it has one and numbers too. */
export function totalLabelOf(cells: readonly string[]): string | undefined {
  const label = cells.slice(0, LABEL_CELLS).find((cell) => TOTAL.test(cell));
  return label && cells.some((cell) => /\d/.test(cell)) ? label : undefined;
}

const numberIn = (cell = ''): number => (isNumeric(cell) ? Number(cell.replace(/^([-+]?\d*),(\d+)$/, '$1.$2')) : 0);

/**
 * Whether the last row of a long table has the look of totals: most of its numbers are many times the largest in some
 * other rows. One such number may be an outlier, unless the row also lacks a cell that all the others have.
 */
export function isFarLarger(last: readonly string[], others: readonly Pick<Row, 'cells'>[]): boolean {
  const columns = [...last.keys()].filter((column) => isNumeric(last[column]));
  const larger = columns.filter((column) => {
    const sizes = others.map(({ cells }) => Math.abs(numberIn(cells[column])));
    return sizes.some(Boolean) && Math.abs(numberIn(last[column])) > MIN_TOTAL_RATIO * Math.max(...sizes);
  });
  return larger.length > (lacksCell(last, others) ? 0 : 1) && larger.length >= columns.length / 2;
}

function lacksCell(last: readonly string[], others: readonly Pick<Row, 'cells'>[]): boolean {
  return last.some((cell, column) => cell === '' && others.every(({ cells }) => cells[column]));
}

/** Whether each number in the last of some rows is the sum of those above it, by more than chance. */
export function endsWithSums(rows: readonly Row[]): boolean {
  const [above, last] = [rows.slice(0, -1), rows.at(-1)?.cells ?? []];
  const isSum = (column: number): boolean => {
    const terms = above.map(({ cells }) => numberIn(cells[column])).filter((term) => term !== 0);
    const sum = terms.reduce((a, b) => a + b, 0);
    return terms.length >= MIN_SUMMED && Math.abs(sum / numberIn(last[column]) - 1) < SUM_TOLERANCE;
  };
  const columns = [...last.keys()].filter((column) => isNumeric(last[column]));
  // One sum may be chance, unless the row also lacks a cell that all the others have.
  return columns.length > (lacksCell(last, above) ? 0 : 1) && columns.every(isSum);
}
