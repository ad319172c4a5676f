// The CSV scanner: splits delimited text into rows of cells.
//
// The text arrives in blocks that can end in the middle of a row, and a quoted cell can hold delimiters and line ends.
// Making a string of each cell would cost more than all the rest. So the scanner copies nothing. It records where each
// cell's text lies, and stops before an incomplete row, which it scans again when more text has come. For example:
//
//     text    7,"a,""b"""\n8,c\n9,"d
//     row 0   (start 0, length 1)    (start 3, length 7, quoted, escaped)
//     row 1   (start 12, length 1)   (start 14, length 1)
//     The position stays at 16, since the last row is incomplete. Real starts are addresses, not offsets.
//
// Each row is first tried by `scanPlainRow`, which is fast but handles only simple rows such as row 1, and otherwise by
// `scanRow`. csv-cells.ts then converts the cells. A line feed must follow the text, so that every search ends.
import {
  ANY_WIDTH,
  CELL_ESCAPED,
  CELL_LENGTH_MASK,
  CELL_QUOTED,
  CELL_SIZE,
  CELL_START,
  CELL_WORDS,
  FAULT_LONG_CELL,
  FAULT_NONE,
  FAULT_OPEN_QUOTE,
  FAULT_STRAY_QUOTE,
  FAULT_WIDTH,
  MAX_CELL_BYTES,
  QUOTING_BACKSLASH,
  QUOTING_NONE,
  SCAN_CELL_COUNT,
  SCAN_DELIMITER,
  SCAN_EMPTY_ROWS,
  SCAN_FAULT,
  SCAN_LINE,
  SCAN_MIN_WIDTH,
  SCAN_POSITION,
  SCAN_QUOTING,
  SCAN_WIDTH,
} from '../src/kernel/csv-layout';
import { BACKSLASH, byteAt, LINE_FEED, QUOTE, RETURN, SPACE, TAB } from './ascii';
import { getI32, I32, setI32, V128 } from './memory';

/** The size of a cell's record. */
export const CELL_BYTES: usize = <usize>CELL_WORDS * I32;
/** What a scan returns instead of an address when the row is incomplete or has a fault. */
const STOP: usize = 0;

// The settings and the state of the current `splitRows` call.
let delimiter: u32 = 0;
let quoting: i32 = 0;
let end: usize = 0;
/** Whether the text is the end of the file, so that no more will come. */
let isLast: bool = false;
let line: i32 = 0;
let fault: i32 = FAULT_NONE;
// The cell that was scanned last: the address of its text, and its length with its flags.
let cellStart: usize = 0;
let cellSize: i32 = 0;

/** Returns the first address from `at` on that holds `a`, `b` or a line end. */
function findByte(at: usize, a: u32, b: u32): usize {
  while (true) {
    const bytes = v128.load(at);
    const wanted = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>a)), i8x16.eq(bytes, i8x16.splat(<i8>b)));
    const ends = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>LINE_FEED)), i8x16.eq(bytes, i8x16.splat(<i8>RETURN)));
    const matches = i8x16.bitmask(v128.or(wanted, ends));
    if (matches !== 0) return at + <usize>ctz(matches);
    at += V128;
  }
}

/** Tells whether a byte is a space or a tab that is trimmed from the ends of a cell. */
function isPadding(byte: u32): bool {
  return byte <= SPACE && (byte === SPACE || byte === TAB) && byte !== delimiter;
}

function stopWithFault(reason: i32): usize {
  fault = reason;
  return STOP;
}

/** Scans a cell without quotes. Returns the address of the delimiter or line end after it, or `STOP`. */
function scanUnquoted(start: usize): usize {
  const stop = inline.always(findByte(start, delimiter, delimiter));
  let last = stop;
  while (last > start && inline.always(isPadding(byteAt(last - 1)))) last--;
  if (last - start > <usize>MAX_CELL_BYTES) return stopWithFault(FAULT_LONG_CELL);
  cellStart = start;
  cellSize = <i32>(last - start);
  return stop;
}

/**
 * Scans a cell from just after its opening quote. Returns the address of the delimiter or line end after it, or `STOP`.
 */
function scanQuoted(start: usize): usize {
  const escapeByte = quoting === QUOTING_BACKSLASH ? BACKSLASH : QUOTE;
  let flags = CELL_QUOTED;
  let at = start;
  while (true) {
    at = findByte(at, QUOTE, escapeByte);
    if (at - start > <usize>MAX_CELL_BYTES) return stopWithFault(FAULT_LONG_CELL);
    if (at >= end) return stopWithFault(isLast ? FAULT_OPEN_QUOTE : FAULT_NONE);
    const byte = byteAt(at);
    const next = byteAt(at + 1);
    if (byte === escapeByte && (next === QUOTE || next === escapeByte)) {
      flags |= CELL_ESCAPED;
      at++;
    } else if (byte === QUOTE) break;
    else if (byte === LINE_FEED || (byte === RETURN && next !== LINE_FEED)) line++;
    at++;
  }
  cellStart = start;
  cellSize = <i32>(at - start) | flags;
  at++;
  while (isPadding(byteAt(at))) at++;
  const after = byteAt(at);
  return after === delimiter || after === LINE_FEED || after === RETURN ? at : stopWithFault(FAULT_STRAY_QUOTE);
}

function setCell(row: usize, column: i32, start: usize, size: i32): void {
  const cell = row + <usize>column * CELL_BYTES;
  setI32(cell, CELL_START, <i32>start);
  setI32(cell, CELL_SIZE, size);
}

/** The number of cells in the row that was scanned last. */
let cellCount: i32 = 0;
/** The number of cells in that row up to the last one that is not empty. */
let filledCount: i32 = 0;

/** Returns the address after the line end at `at`, or `STOP` if more text could still extend the row. */
function endRow(at: usize): usize {
  if (byteAt(at) === RETURN && byteAt(at + 1) === LINE_FEED) at++;
  if (at >= end && !isLast) return STOP;
  line++;
  return min(at + 1, end);
}

/** Scans any row, cell by cell, into the records at `row`. Returns the address of the next row, or `STOP`. */
function scanRow(at: usize, row: usize, width: i32): usize {
  let count = 0;
  let used = 0;
  for (; ; at++) {
    while (inline.always(isPadding(byteAt(at)))) at++;
    at = byteAt(at) === QUOTE && quoting !== QUOTING_NONE ? scanQuoted(at + 1) : inline.always(scanUnquoted(at));
    if (at === STOP) return STOP;
    if (count < width) inline.always(setCell(row, count, cellStart, cellSize));
    count++;
    if ((cellSize & CELL_LENGTH_MASK) !== 0) used = count;
    if (byteAt(at) !== delimiter) break;
  }
  cellCount = count;
  // With one column, "" is how a missing value differs from a blank line.
  filledCount = width === 1 && count === 1 && cellSize !== 0 ? 1 : used;
  return endRow(at);
}

/** How many bytes of text one 64-bit mask covers, and how many of its bits one vector gives. */
const MASK_BYTES: usize = 64;
const VECTOR_MASK_BITS = <u64>V128;

function bitsOfVector(at: usize, a: v128, b: v128, c: v128): u64 {
  const bytes = v128.load(at);
  return <u64>(<u32>i8x16.bitmask(v128.or(v128.or(i8x16.eq(bytes, a), i8x16.eq(bytes, b)), i8x16.eq(bytes, c))));
}

/** Returns a bit for each of 64 bytes that equals `a`, `b` or `c`. Each of those has one byte in all its lanes. */
function bitsOfAny(at: usize, a: v128, b: v128, c: v128): u64 {
  const low =
    inline.always(bitsOfVector(at, a, b, c)) | (inline.always(bitsOfVector(at + V128, a, b, c)) << VECTOR_MASK_BITS);
  const third = inline.always(bitsOfVector(at + 2 * V128, a, b, c));
  return (
    low |
    (third << (2 * VECTOR_MASK_BITS)) |
    (inline.always(bitsOfVector(at + 3 * V128, a, b, c)) << (3 * VECTOR_MASK_BITS))
  );
}

/**
 * Scans a row that has exactly `width` cells, no padding, and no quotes but pairs around whole cells. Returns the
 * address of the next row, or `STOP` for any other row. It finds all the delimiters of 64 bytes with one mask, so no
 * cell waits for the search of the one before.
 */
function scanPlainRow(start: usize, row: usize, width: i32): usize {
  const delimiters = i8x16.splat(<i8>delimiter);
  const escapeBytes = i8x16.splat(<i8>(quoting === QUOTING_BACKSLASH ? BACKSLASH : QUOTE));
  const lastCell = row + <usize>(width - 1) * CELL_BYTES;
  let cell = row;
  let filledBits: usize = 0;
  // The number of quotes and escape bytes in the row, less those that enclose a cell.
  let unexplainedQuotes: u64 = 0;
  let block = start;
  while (true) {
    const quotes = inline.always(bitsOfAny(block, i8x16.splat(<i8>QUOTE), escapeBytes, escapeBytes));
    let separators = inline.always(bitsOfAny(block, delimiters, i8x16.splat(<i8>LINE_FEED), i8x16.splat(<i8>RETURN)));
    for (; separators !== 0; separators &= separators - 1) {
      const stop = block + <usize>ctz(separators);
      let length = stop - start;
      // Every cell but the last must end at a delimiter, and the last at a line end.
      if (length > <usize>MAX_CELL_BYTES || (byteAt(stop) === delimiter) === (cell === lastCell)) return STOP;
      // Spaces and tabs sort below the quote, so one comparison rules out all three at both ends of the cell.
      if (min(byteAt(start), byteAt(stop - 1)) <= QUOTE && length > 0) {
        if (byteAt(start) !== QUOTE || byteAt(stop - 1) !== QUOTE || length < 2 || quoting === QUOTING_NONE)
          return STOP;
        length -= 2;
        unexplainedQuotes -= 2;
        inline.always(setCell(cell, 0, start + 1, <i32>length | CELL_QUOTED));
      } else inline.always(setCell(cell, 0, start, <i32>length));
      filledBits |= length;
      if (cell === lastCell) {
        cellCount = filledCount = width;
        unexplainedQuotes += popcnt(quotes & ((separators & -separators) - 1));
        return filledBits === 0 || unexplainedQuotes !== 0 ? STOP : endRow(stop);
      }
      cell += CELL_BYTES;
      start = stop + 1;
    }
    unexplainedQuotes += popcnt(quotes);
    block += MASK_BYTES;
  }
}

/**
 * Scans up to `maxRows` rows from the position in the `scan` record, and returns their count. It stops before a row
 * that is incomplete or has a fault, and skips empty rows. `lines` gets the line on which each row begins.
 */
export function splitRows(
  scan: usize,
  text: usize,
  length: i32,
  last: bool,
  maxRows: i32,
  cells: usize,
  lines: usize,
): i32 {
  inline.always(loadState(scan, text + <usize>length, last));
  const width = getI32(scan, SCAN_WIDTH);
  const minWidth = getI32(scan, SCAN_MIN_WIDTH);
  let at = text + <usize>getI32(scan, SCAN_POSITION);
  let rows = 0;
  while (rows < maxRows && at < end) {
    const firstLine = line;
    const row = cells + <usize>rows * <usize>width * CELL_BYTES;
    let next = scanPlainRow(at, row, width);
    if (next === STOP) next = scanRow(at, row, width);
    if (next !== STOP && filledCount > 0 && (filledCount > width || cellCount < minWidth)) {
      next = stopWithFault(FAULT_WIDTH);
    }
    if (next === STOP) {
      line = firstLine;
      break;
    }
    at = next;
    if (filledCount > 0) {
      if (minWidth !== ANY_WIDTH) for (let column = cellCount; column < width; column++) setCell(row, column, at, 0);
      setI32(lines, rows++, firstLine);
    } else if (cellCount > 1) setI32(scan, SCAN_EMPTY_ROWS, getI32(scan, SCAN_EMPTY_ROWS) + 1);
  }
  inline.always(saveState(scan, <i32>(at - text)));
  return rows;
}

function loadState(scan: usize, textEnd: usize, last: bool): void {
  delimiter = <u32>getI32(scan, SCAN_DELIMITER);
  quoting = getI32(scan, SCAN_QUOTING);
  end = textEnd;
  isLast = last;
  fault = FAULT_NONE;
  line = getI32(scan, SCAN_LINE);
}

function saveState(scan: usize, position: i32): void {
  setI32(scan, SCAN_POSITION, position);
  setI32(scan, SCAN_LINE, line);
  setI32(scan, SCAN_FAULT, fault);
  setI32(scan, SCAN_CELL_COUNT, cellCount);
}
