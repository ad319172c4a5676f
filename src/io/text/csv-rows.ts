// Feeds a scanner with a file's text, and turns its faults into refusals.
import { formatCount, RFormulaError } from '../../errors.js';
import * as layout from '../../kernel/csv-layout.js';
import { CsvScanner, maxSplitRows, type RowRules } from '../../kernel/csv-scanner.js';
import { clamp } from '../../kernel/kernel.js';
import { TextWindow } from '../../kernel/text-window.js';

/** Where a table lies in its file, and how it is written. Plain data. */
export interface CsvLayout {
  readonly file: string;
  readonly rules: RowRules;
  /** The first row's byte in the UTF-8 text, and its line. */
  readonly start: number;
  readonly firstLine: number;
}

/** A scanner that has just split some rows. It is valid until the next are asked for. */
export interface Split {
  readonly scanner: CsvScanner;
  /** Add it to the scanner's lines. */
  readonly firstLine: number;
}

/** Another way of quoting may make sense of the file. */
export class StrayQuote extends RFormulaError {}

/** Enough rows for a row group of Parquet, and few enough to stay in the cache. */
const BLOCK_BYTES = 2 ** 22;
const LONGEST_ROW = 2 ** 29;

/** Splits all the whole rows that the scanner holds, of which the first is on `firstLine`. Returns the next line. */
export function* splitPending(
  scanner: CsvScanner,
  csv: CsvLayout,
  firstLine: number,
  isLast: boolean,
): Generator<Split, number> {
  let line = firstLine;
  for (let rows = 1; rows > 0; ) {
    rows = scanner.split(isLast);
    const lines = scanner.state(layout.SCAN_LINE);
    checkFault(scanner, csv, line + lines);
    yield { scanner, firstLine: line };
    line += lines;
  }
  if (scanner.pending > LONGEST_ROW)
    throw new RFormulaError('LIMIT', `Line ${formatCount(line)} of ${csv.file} is longer than 512 MB.`);
  return line;
}

/** Splits a file's text from its first row on. Unless it `isWhole`, the text may end in the middle of a row. */
export async function* splitsOf(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  csv: CsvLayout,
  { isWhole = true, mostRows }: { isWhole?: boolean; mostRows?: number } = {},
): AsyncGenerator<Split> {
  const scanner = new CsvScanner(csv.rules, mostRows);
  let { firstLine, start: toSkip } = csv;
  try {
    let enough = BLOCK_BYTES;
    for await (const chunk of chunks) {
      scanner.append(chunk.subarray(toSkip));
      toSkip = Math.max(0, toSkip - chunk.length);
      if (scanner.pending < enough) continue;
      firstLine = yield* splitPending(scanner, csv, firstLine, false);
      // A row that is not yet whole is scanned again, so the text must grow quickly.
      enough = Math.max(BLOCK_BYTES, 2 * scanner.pending);
    }
    yield* splitPending(scanner, csv, firstLine, isWhole);
  } finally {
    scanner.release();
  }
}

const CACHED_CELLS = 2 ** 15;
const MIN_CACHED_ROWS = 256;

/** Cells are looked at column by column, which is fast for as many rows as stay in the cache. */
export function rowsInCache({ width }: RowRules): number {
  const rows = clamp(Math.ceil(CACHED_CELLS / width), MIN_CACHED_ROWS, TextWindow.ROWS);
  return Math.min(rows, maxSplitRows(width));
}

function checkFault(scanner: CsvScanner, { file, rules }: CsvLayout, line: number): void {
  const fault = scanner.state(layout.SCAN_FAULT);
  if (fault === layout.FAULT_NONE) return;
  const opening = `Cannot read line ${formatCount(line)} of ${file}`;
  if (fault === layout.FAULT_LONG_CELL)
    throw new RFormulaError('LIMIT', `${opening}: a cell is longer than 64 MB, or a quote is never closed.`);
  if (fault === layout.FAULT_OPEN_QUOTE)
    throw new RFormulaError('BAD_FILE', `${opening}: a quote is never closed. The file may be cut off.`);
  if (fault === layout.FAULT_STRAY_QUOTE)
    throw new StrayQuote('BAD_FILE', `${opening}: text follows a closing quote. Inside quotes, write a quote twice.`);
  const found = scanner.state(layout.SCAN_FOUND);
  const expected = found < rules.width ? rules.leastWidth : rules.width;
  const advice =
    found < rules.width
      ? 'The file may be cut off, or the line may be no part of the table'
      : `Put quotes around a cell that holds ${JSON.stringify(rules.delimiter)}`;
  throw new RFormulaError(
    'BAD_FILE',
    `${opening}: it has ${formatCount(found)} ${found === 1 ? 'cell' : 'cells'}, but the table has ${formatCount(expected)}. ${advice}.`,
  );
}
