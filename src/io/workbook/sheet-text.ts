// Writes the cells of a sheet as CSV. Numbers get all their digits, and not those that their format shows.
import { formatCount, RFormulaError } from '../../errors.js';
import { LINE_FEED } from '../ascii.js';
import { ByteBuffer } from '../byte-buffer.js';

/** A sheet as CSV. */
export interface SheetText {
  /** A line for each row of the sheet, down to the last with a value. It is empty if no cell has one. */
  readonly text: Uint8Array;
  /** The text of each date cell, with its milliseconds since 1970. */
  readonly dates: ReadonlyMap<string, number>;
  /** Whether a number cell has a fraction, and whether one such as 1.234 could be taken for thousands. */
  readonly points: 'none' | 'clear' | 'ambiguous';
}

/** A row as the library gives it. Its index counts from 0, and rows without cells are left out. */
interface SheetRow {
  readonly index: number;
  readonly values: readonly unknown[];
}

const MAX_ROWS = 2 ** 20;
/** The limit on rows times columns. Two cells in opposite corners of a sheet span 17 billion. */
const MAX_CELLS = 2 ** 26;
/** The limit on the text. Many cells can share one long string. */
const MAX_TEXT_BYTES = 2 ** 30;
/** The text that CSV must quote. A bare NA among quoted text would be missing, as in the files of R. */
const NEEDS_QUOTES = /[",\r\n]|^(?:NA|N\/A|null)$/i;

/** Converts the rows. Columns in which no cell has a value are left out, such as a margin on the left. */
export async function sheetText(rows: AsyncIterable<SheetRow>, file: string): Promise<SheetText> {
  const dates = new Map<string, number>();
  const lines: string[][] = [];
  const isUsed: boolean[] = [];
  let points: SheetText['points'] = 'none';
  for await (const { index, values } of rows) {
    const cells = values.map((value) => cellText(value, dates));
    cells.length = cells.findLastIndex((cell) => cell !== '') + 1;
    if (cells.length === 0) continue;
    if (!(index >= lines.length && index < MAX_ROWS)) throw new Error('a row is out of place');
    lines[index] = cells;
    for (const [column, cell] of cells.entries()) {
      isUsed[column] ||= cell !== '';
      if (points !== 'ambiguous' && typeof values[column] === 'number' && cell.includes('.'))
        points = /^-?\d{1,3}\.\d{3}$/.test(cell) ? 'ambiguous' : 'clear';
    }
    if (lines.length * isUsed.length > MAX_CELLS) throw tooLargeError(file, `${formatCount(MAX_CELLS)} cells`);
  }
  const columns = [...isUsed.keys()].filter((column) => isUsed[column]);
  const out = new ByteBuffer();
  for (const cells of lines) {
    // In a table of one column an empty line would be no row at all, and a missing value would be lost.
    const empty = columns.length === 1 && out.length > 0 ? '""' : '';
    out.appendText(columns.map((column) => cells?.[column] ?? '').join(',') || empty);
    out.appendByte(LINE_FEED);
    if (out.length > MAX_TEXT_BYTES) throw tooLargeError(file, '1 GiB of text');
  }
  return { text: out.contents(), dates, points };
}

function cellText(value: unknown, dates: Map<string, number>): string {
  if (value instanceof Date) {
    // Excel shows a date that is out of range as ####.
    if (Number.isNaN(value.getTime())) return '';
    const text = value.toISOString().replace(/(T00:00:00\.000|\.000)?Z$/, '');
    dates.set(text, value.getTime());
    return text;
  }
  if (typeof value !== 'string') return String(value ?? '');
  return NEEDS_QUOTES.test(value) ? `"${value.replaceAll('"', '""')}"` : value;
}

function tooLargeError(file: string, limit: string): RFormulaError {
  return new RFormulaError('LIMIT', `Cannot read ${file}: its sheet spans more than ${limit}. Save it as CSV.`);
}
