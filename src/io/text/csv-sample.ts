// The first rows of a CSV file as strings, and tests of what their cells look like. The header and the footnotes are
// found with them.
import * as layout from '../../kernel/csv-layout.js';
import { CsvScanner } from '../../kernel/csv-scanner.js';
import { kindOfWord } from './words.js';

/** One row of the sample, with its cells trimmed. */
export interface Row {
  readonly cells: readonly string[];
  /** Whether all its cells are in quotes, and whether the first is. */
  readonly isQuoted: boolean;
  readonly startsQuoted: boolean;
  readonly line: number;
  /** The offset of the byte after the row, and the line on which that byte lies. */
  readonly end: number;
  readonly endLine: number;
}

/** The most rows that a sample has. */
export const SAMPLE_ROWS = 200;
/** A sample of wide rows ends at this many cells, once it has `MIN_SAMPLE_ROWS`. */
const SAMPLE_CELLS = 50_000;
const MIN_SAMPLE_ROWS = 3;
const MAX_COLUMNS = 2 ** 20;

/**
 * Splits the first rows with one delimiter. They may differ in width, and the sample ends at a malformed row.
 * @param isWhole says that the text is all of the file, so that a last row without a line end is complete.
 */
export function sampleRows(
  text: Uint8Array,
  from: number,
  firstLine: number,
  delimiter: string,
  quoting: number,
  isWhole: boolean,
): Row[] {
  // The scanner splits one row at a time, with space for more cells than the text could hold.
  const width = Math.min(text.length + 2, MAX_COLUMNS);
  const scanner = new CsvScanner({ delimiter, quoting, width, minWidth: layout.ANY_WIDTH, nullValues: [] }, 1);
  const rows: Row[] = [];
  try {
    scanner.append(text.subarray(from));
    for (
      let line = firstLine, cellCount = 0;
      rows.length < SAMPLE_ROWS &&
      (cellCount < SAMPLE_CELLS || rows.length < MIN_SAMPLE_ROWS) &&
      scanner.split(isWhole) > 0;
    ) {
      const cells = Array.from({ length: Math.min(width, scanner.state(layout.SCAN_CELL_COUNT)) }, (_, column) =>
        scanner.cell(0, column),
      );
      const endLine = line + scanner.state(layout.SCAN_LINE);
      const isQuoted = cells.every(({ quoted }) => quoted);
      rows.push({
        cells: cells.map((cell) => cell.text.trim()),
        isQuoted,
        startsQuoted: cells[0].quoted,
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

/** Whether a cell looks like a number, with either decimal mark. */
export const isNumeric = (cell: string): boolean => /^[-+]?[.,]?\d[\d.,]*(?:e[-+]?\d+)?$/i.test(cell);
/** Whether a cell looks like data and not like a name: a number, a boolean or a date. */
export const isValue = (cell: string): boolean =>
  isNumeric(cell) || /^(?:true|false)$/i.test(cell) || kindOfWord(cell) === 'date';
/** The number of a row's cells that are not empty. */
export const countFilledCells = ({ cells }: Pick<Row, 'cells'>): number => cells.filter((cell) => cell !== '').length;
