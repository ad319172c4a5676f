// Whether a column's cells would come out as they went in, if they were read as numbers or booleans and written again.
// `7` and `1.5` would, but `007`, `1.10`, `1e3` and `TRUE` would not. A kept column with such a cell is read as text.
import { EXACT_DIGITS } from '../../kernel/csv-layout.js';
import type { CsvScanner } from '../../kernel/csv-scanner.js';

/** Every cell reads back the same. */
export const PLAIN = 0;
/** Every cell reads back the same from a 64-bit integer, but not from a double. */
const LONG_INTEGERS = 1;
/** Some cell would be written otherwise. */
export const REWRITTEN = 2;
/** How a column's cells are spelled. That of a whole column is the highest of those of its parts. */
export type Spelling = typeof PLAIN | typeof LONG_INTEGERS | typeof REWRITTEN;

const INT64_DIGITS = 19;

/** The spelling of one number or boolean. Any other text is `REWRITTEN`. */
export function spellingOf(text: string): Spelling {
  if (String(Number(text)) === text || text === '-0' || text === 'true' || text === 'false') return PLAIN;
  return /^-?[1-9]\d*$/.test(text) ? LONG_INTEGERS : REWRITTEN;
}

/** The spelling of a column that consists of two parts. */
export const joinSpellings = (a: Spelling, b: Spelling): Spelling => (a > b ? a : b);

/** The spelling of a CSV column after the rows that the scanner has just split, given that of the rows `before`. */
export function spellingAfter(before: Spelling, scanner: CsvScanner, column: number): Spelling {
  let spelling = before;
  for (let row = 0; spelling !== REWRITTEN; row++) {
    row = scanner.findUnplainCell(column, row, spelling === PLAIN ? EXACT_DIGITS : INT64_DIGITS);
    if (row === scanner.rows) break;
    spelling = joinSpellings(spelling, spellingOf(scanner.cell(row, column).text));
  }
  return spelling;
}
