// Splits delimited text into cells. The text must be followed by a line feed, which ends every search.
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
  LONGEST_CELL,
  QUOTING_BACKSLASH,
  QUOTING_NONE,
  SCAN_DELIMITER,
  SCAN_EMPTY_ROWS,
  SCAN_FAULT,
  SCAN_FOUND,
  SCAN_LEAST_WIDTH,
  SCAN_LINE,
  SCAN_POSITION,
  SCAN_QUOTING,
  SCAN_WIDTH,
} from '../src/kernel/csv-layout';
import { BACKSLASH, byteAt, LINE_FEED, QUOTE, RETURN, SPACE, TAB } from './ascii';
import { getI32, I32, setI32, V128 } from './memory';

export const CELL_BYTES: usize = <usize>CELL_WORDS * I32;
/** The address that stands for a row that the text does not hold whole, or that has a fault. */
const STOP: usize = 0;

let delimiter: u32 = 0;
let quoting: i32 = 0;
let end: usize = 0;
let isLast: bool = false;
let line: i32 = 0;
let fault: i32 = FAULT_NONE;
let cellStart: usize = 0;
let cellSize: i32 = 0;

/** The first address from `at` on that holds `a`, `b` or a line end. */
function find(at: usize, a: u32, b: u32): usize {
  while (true) {
    const bytes = v128.load(at);
    const wanted = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>a)), i8x16.eq(bytes, i8x16.splat(<i8>b)));
    const ends = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>LINE_FEED)), i8x16.eq(bytes, i8x16.splat(<i8>RETURN)));
    const found = i8x16.bitmask(v128.or(wanted, ends));
    if (found !== 0) return at + <usize>ctz(found);
    at += V128;
  }
}

function isPadding(byte: u32): bool {
  return byte <= SPACE && (byte === SPACE || byte === TAB) && byte !== delimiter;
}

function stopFor(reason: i32): usize {
  fault = reason;
  return STOP;
}

function scanBare(start: usize): usize {
  const stop = inline.always(find(start, delimiter, delimiter));
  let last = stop;
  while (last > start && inline.always(isPadding(byteAt(last - 1)))) last--;
  if (last - start > <usize>LONGEST_CELL) return stopFor(FAULT_LONG_CELL);
  cellStart = start;
  cellSize = <i32>(last - start);
  return stop;
}

function scanQuoted(start: usize): usize {
  const escaper = quoting === QUOTING_BACKSLASH ? BACKSLASH : QUOTE;
  let flags = CELL_QUOTED;
  let at = start;
  while (true) {
    at = find(at, QUOTE, escaper);
    if (at - start > <usize>LONGEST_CELL) return stopFor(FAULT_LONG_CELL);
    if (at >= end) return stopFor(isLast ? FAULT_OPEN_QUOTE : FAULT_NONE);
    const byte = byteAt(at);
    const next = byteAt(at + 1);
    if (byte === escaper && (next === QUOTE || next === escaper)) {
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
  return after === delimiter || after === LINE_FEED || after === RETURN ? at : stopFor(FAULT_STRAY_QUOTE);
}

function setCell(row: usize, column: i32, start: usize, size: i32): void {
  const cell = row + <usize>column * CELL_BYTES;
  setI32(cell, CELL_START, <i32>start);
  setI32(cell, CELL_SIZE, size);
}

let found: i32 = 0;
/** The count of cells up to the last that is not empty. */
let filled: i32 = 0;

/** Returns the address after the line end at `at`. */
function endRow(at: usize): usize {
  if (byteAt(at) === RETURN && byteAt(at + 1) === LINE_FEED) at++;
  if (at >= end && !isLast) return STOP;
  line++;
  return min(at + 1, end);
}

function scanRow(at: usize, row: usize, width: i32): usize {
  let count = 0;
  let used = 0;
  for (; ; at++) {
    while (inline.always(isPadding(byteAt(at)))) at++;
    at = byteAt(at) === QUOTE && quoting !== QUOTING_NONE ? scanQuoted(at + 1) : inline.always(scanBare(at));
    if (at === STOP) return STOP;
    if (count < width) inline.always(setCell(row, count, cellStart, cellSize));
    count++;
    if ((cellSize & CELL_LENGTH_MASK) !== 0) used = count;
    if (byteAt(at) !== delimiter) break;
  }
  found = count;
  // With one column, "" is how a missing value differs from a blank line.
  filled = width === 1 && count === 1 && cellSize !== 0 ? 1 : used;
  return endRow(at);
}

const MASK_BYTES: usize = 64;

function bitsOfVector(at: usize, a: v128, b: v128, c: v128): u64 {
  const bytes = v128.load(at);
  return <u64>(<u32>i8x16.bitmask(v128.or(v128.or(i8x16.eq(bytes, a), i8x16.eq(bytes, b)), i8x16.eq(bytes, c))));
}

/** A bit for each of 64 bytes that is `a`, `b` or `c`, which fill their vectors. */
function bitsOfAny(at: usize, a: v128, b: v128, c: v128): u64 {
  const low = inline.always(bitsOfVector(at, a, b, c)) | (inline.always(bitsOfVector(at + V128, a, b, c)) << 16);
  const third = inline.always(bitsOfVector(at + 2 * V128, a, b, c));
  return low | (third << 32) | (inline.always(bitsOfVector(at + 3 * V128, a, b, c)) << 48);
}

/**
 * Scans a full row whose cells have no padding, and no quotes but a pair around the whole cell, or else gives STOP.
 * It takes all the delimiters of 64 bytes from one mask, so a cell does not wait for the search of the one before.
 */
function scanPlainRow(start: usize, row: usize, width: i32): usize {
  const delimiters = i8x16.splat(<i8>delimiter);
  const escapers = i8x16.splat(<i8>(quoting === QUOTING_BACKSLASH ? BACKSLASH : QUOTE));
  const lastCell = row + <usize>(width - 1) * CELL_BYTES;
  let cell = row;
  let filledBits: usize = 0;
  // The row's quotes and escapers, less those that enclose a cell.
  let strays: u64 = 0;
  let block = start;
  while (true) {
    const quotes = inline.always(bitsOfAny(block, i8x16.splat(<i8>QUOTE), escapers, escapers));
    let marks = inline.always(bitsOfAny(block, delimiters, i8x16.splat(<i8>LINE_FEED), i8x16.splat(<i8>RETURN)));
    for (; marks !== 0; marks &= marks - 1) {
      const stop = block + <usize>ctz(marks);
      let length = stop - start;
      if (length > <usize>LONGEST_CELL || (byteAt(stop) === delimiter) === (cell === lastCell)) return STOP;
      if (min(byteAt(start), byteAt(stop - 1)) <= QUOTE && length > 0) {
        if (byteAt(start) !== QUOTE || byteAt(stop - 1) !== QUOTE || length < 2 || quoting === QUOTING_NONE)
          return STOP;
        length -= 2;
        strays -= 2;
        inline.always(setCell(cell, 0, start + 1, <i32>length | CELL_QUOTED));
      } else inline.always(setCell(cell, 0, start, <i32>length));
      filledBits |= length;
      if (cell === lastCell) {
        found = filled = width;
        strays += popcnt(quotes & ((marks & -marks) - 1));
        return filledBits === 0 || strays !== 0 ? STOP : endRow(stop);
      }
      cell += CELL_BYTES;
      start = stop + 1;
    }
    strays += popcnt(quotes);
    block += MASK_BYTES;
  }
}

/**
 * Scans up to `mostRows` rows from the scanner's position on, and returns their count. It stops before a row that
 * is not whole or has a fault. `lines` gets the line on which each row begins. Empty rows are passed over.
 */
export function splitRows(
  scan: usize,
  text: usize,
  length: i32,
  last: bool,
  mostRows: i32,
  cells: usize,
  lines: usize,
): i32 {
  delimiter = <u32>getI32(scan, SCAN_DELIMITER);
  quoting = getI32(scan, SCAN_QUOTING);
  end = text + <usize>length;
  isLast = last;
  fault = FAULT_NONE;
  line = getI32(scan, SCAN_LINE);
  const width = getI32(scan, SCAN_WIDTH);
  const leastWidth = getI32(scan, SCAN_LEAST_WIDTH);
  let at = text + <usize>getI32(scan, SCAN_POSITION);
  let rows = 0;
  while (rows < mostRows && at < end) {
    const firstLine = line;
    const row = cells + <usize>rows * <usize>width * CELL_BYTES;
    let next = scanPlainRow(at, row, width);
    if (next === STOP) next = scanRow(at, row, width);
    if (next !== STOP && filled > 0 && (filled > width || found < leastWidth)) {
      next = stopFor(FAULT_WIDTH);
    }
    if (next === STOP) {
      line = firstLine;
      break;
    }
    at = next;
    if (filled > 0) {
      if (leastWidth !== ANY_WIDTH) for (let column = found; column < width; column++) setCell(row, column, at, 0);
      setI32(lines, rows++, firstLine);
    } else if (found > 1) setI32(scan, SCAN_EMPTY_ROWS, getI32(scan, SCAN_EMPTY_ROWS) + 1);
  }
  setI32(scan, SCAN_POSITION, <i32>(at - text));
  setI32(scan, SCAN_LINE, line);
  setI32(scan, SCAN_FAULT, fault);
  setI32(scan, SCAN_FOUND, found);
  return rows;
}
