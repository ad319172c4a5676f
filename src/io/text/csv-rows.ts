// Splits a CSV file's text into rows and cells with the kernel's scanner, and turns the scanner's faults into errors.
//
// The text arrives in chunks that can end anywhere, and a quoted cell can hold delimiters and line ends:
//
//     chunk 1    1,Oslo\n2,"Rome,
//     chunk 2    \nItaly"\n3,Bern\n
//
// So chunks are appended to the scanner, which splits only whole rows and keeps the rest as `pending`. After chunk 1 it
// can give the row on line 1, and keeps `2,"Rome,`. After chunk 2 it scans that row again from its start, and gives the
// rows that begin on lines 2 and 4. Cells stay in the kernel as ranges of bytes until a caller reads a column.
import { setOption } from '../../advice.js';
import { formatCount, RFormulaError } from '../../errors.js';
import * as layout from '../../kernel/csv-layout.js';
import { CsvScanner, maxSplitRows, type RowRules } from '../../kernel/csv-scanner.js';
import { clamp } from '../../kernel/kernel.js';
import { TextWindow } from '../../kernel/text-window.js';

/** Where a table lies in its file, and how it is written. It is plain data, so it can be sent to a worker. */
export interface CsvLayout {
  /** The file's name, for messages. */
  readonly file: string;
  readonly rules: RowRules;
  /** The offset of the first row in the UTF-8 text, and the line on which that row begins. */
  readonly start: number;
  readonly firstLine: number;
}

/** The rows that a scanner has just split. They are valid only until the next split is requested. */
export interface Split {
  readonly scanner: CsvScanner;
  /** The line of the file from which the scanner's `lines` are counted. */
  readonly firstLine: number;
}

/** The error for text after a closing quote. It has its own class so that `openCsv` can try another way of quoting. */
export class StrayQuoteError extends RFormulaError {}

/**
 * How much text is collected before it is split: enough for a row group of Parquet, yet little enough for the cache.
 */
const BLOCK_BYTES = 2 ** 22;
const MAX_ROW_BYTES = 2 ** 29;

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
  if (scanner.pending > MAX_ROW_BYTES)
    throw new RFormulaError('LIMIT', `Line ${formatCount(line)} of ${csv.file} is longer than 512 MB.`);
  return line;
}

/**
 * Splits a file's text from its first row on. If `isWhole` is false, the text is only a start, and a last row that is
 * cut off is ignored.
 */
export async function* splitsOf(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  csv: CsvLayout,
  { isWhole = true, maxRows }: { isWhole?: boolean; maxRows?: number } = {},
): AsyncGenerator<Split> {
  const scanner = new CsvScanner(csv.rules, maxRows);
  let { firstLine, start: toSkip } = csv;
  try {
    let minPendingBytes = BLOCK_BYTES;
    for await (const chunk of chunks) {
      scanner.append(chunk.subarray(toSkip));
      toSkip = Math.max(0, toSkip - chunk.length);
      if (scanner.pending < minPendingBytes) continue;
      firstLine = yield* splitPending(scanner, csv, firstLine, false);
      // An incomplete row is scanned again from its start, so wait for twice as much text to keep the time linear.
      minPendingBytes = Math.max(BLOCK_BYTES, 2 * scanner.pending);
    }
    yield* splitPending(scanner, csv, firstLine, isWhole);
  } finally {
    scanner.release();
  }
}

const CACHED_CELLS = 2 ** 15;
const MIN_CACHED_ROWS = 256;

/**
 * Returns how many rows to split at a time. Cells are read column by column, which is fast only while the rows stay in
 * the cache.
 */
export function rowsInCache({ width }: RowRules): number {
  const rows = clamp(Math.ceil(CACHED_CELLS / width), MIN_CACHED_ROWS, TextWindow.ROWS);
  return Math.min(rows, maxSplitRows(width));
}

/** Throws if the scanner stopped at a malformed row, which begins on `line`. */
function checkFault(scanner: CsvScanner, { file, rules }: CsvLayout, line: number): void {
  const fault = scanner.state(layout.SCAN_FAULT);
  if (fault === layout.FAULT_NONE) return;
  const opening = `Cannot read line ${formatCount(line)} of ${file}`;
  if (fault === layout.FAULT_LONG_CELL)
    throw new RFormulaError('LIMIT', `${opening}: a cell is longer than 64 MB, or a quote is never closed.`);
  if (fault === layout.FAULT_OPEN_QUOTE)
    throw new RFormulaError('BAD_FILE', `${opening}: a quote is never closed. The file may be cut off.`);
  if (fault === layout.FAULT_STRAY_QUOTE)
    throw new StrayQuoteError(
      'BAD_FILE',
      `${opening}: text follows a closing quote. Inside quotes, write a quote twice.`,
    );
  const found = scanner.state(layout.SCAN_CELL_COUNT);
  const expected = found < rules.width ? rules.minWidth : rules.width;
  const advice =
    found < rules.width
      ? `The file may be cut off. If rows leave out their last cells, ${setOption('shortRows')}`
      : `Put quotes around a cell that holds ${JSON.stringify(rules.delimiter)}`;
  throw new RFormulaError(
    'BAD_FILE',
    `${opening}: it has ${formatCount(found)} ${found === 1 ? 'cell' : 'cells'}, but the table has ${formatCount(expected)}. ${advice}.`,
  );
}
