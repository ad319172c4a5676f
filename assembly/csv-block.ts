// Reads a CSV column whose type is still only a guess. It finds the cells' classes and their values in one pass, so the
// text need not be parsed again if the guess holds. In every function, `cells` is the address of the column's first
// cell, and `width` is the number of cells in a row.
import {
  CELL_LENGTH_MASK,
  CELL_SIZE,
  CLASS_AMBIGUOUS_POINT,
  CLASS_BOOLEAN,
  CLASS_EMPTY,
  CLASS_INT32,
  CLASS_POINT,
  CLASS_REAL,
  CLASS_ZERO_PADDED,
} from '../src/kernel/csv-layout';
import { byteAt, MINUS, POINT, ZERO } from './ascii';
import {
  classOfScanned,
  classOfText,
  copyText,
  end,
  quotedFlag,
  recordClass,
  selectCell,
  selectText,
  start,
  wordValue,
} from './csv-cells';
import { areDigits, EACH_BYTE, GROUP_LENGTH, parseEightDigits, scanNumber } from './csv-number';
import { CELL_BYTES } from './csv-rows';
import { BYTE_BITS, getF64, getI32, I64, I64_BITS, setF64, setI32 } from './memory';
import { nearestDouble } from './nearest-double';

const NOT_SHORT = -1;
/** The bits of a vector's byte mask that belong to its first word. */
const FIRST_WORD_MASK: u32 = 0xff;
const LAST_BYTE = 7;
const POWERS_OF_TEN = memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7]);

/** The value of the number that `classOfShortNumber` classified last. */
let shortValue: f64 = 0;

/**
 * Parses a number such as 42 or -3.25, of up to eight bytes after its sign. Returns its class and sets `shortValue`, or
 * returns `NOT_SHORT`. Most numbers are this short, and the branches of a loop over their digits would often be
 * mispredicted.
 */
function classOfShortNumber(): i32 {
  const isNegative = byteAt(start) === MINUS;
  const first = start + <usize>isNegative;
  const length = <u64>(end - first);
  if (length - 1 >= <u64>I64) return NOT_SHORT;
  // The text is moved to the top of the word, so that zeros can stand in front of it.
  const spareBits = <u64>I64_BITS - <u64>BYTE_BITS * length;
  const text = load<u64>(first) << spareBits;
  const points = <u32>i8x16.bitmask(i8x16.eq(i64x2.splat(text), i8x16.splat(<i8>POINT))) & FIRST_WORD_MASK;
  const fractionLength = points === 0 ? 0 : LAST_BYTE - <i32>ctz(points);
  const wholeLength = <i32>length - fractionLength - <i32>(points !== 0);
  const wholeBits = ((<u64>1) << (<u64>BYTE_BITS * <u64>ctz(points))) - 1;
  // The digits before the point move up one byte to replace it, and the bytes below them become '0'.
  const withoutPoint = select<u64>(
    text,
    ((text & wholeBits) << BYTE_BITS) | (text & (~wholeBits << BYTE_BITS)),
    points === 0,
  );
  const zeros = (<u64>ZERO * EACH_BYTE) & (((<u64>1) << (spareBits + <u64>BYTE_BITS * <u64>(points !== 0))) - 1);
  if (wholeLength === 0 || (points !== 0 && fractionLength === 0) || !inline.always(areDigits(withoutPoint | zeros)))
    return NOT_SHORT;
  // Both operands are exact, so one division rounds correctly.
  const value = <f64>(<i32>inline.always(parseEightDigits(withoutPoint))) / getF64(POWERS_OF_TEN, fractionLength);
  shortValue = isNegative ? -value : value;
  const hasLeadingZero = byteAt(first) === ZERO;
  // In 1.234, the point could also be a thousands separator.
  if (points !== 0)
    return fractionLength === <i32>GROUP_LENGTH && wholeLength <= <i32>GROUP_LENGTH && !hasLeadingZero
      ? CLASS_AMBIGUOUS_POINT
      : CLASS_POINT;
  if (isNegative) return value === 0 ? CLASS_REAL : CLASS_INT32;
  return hasLeadingZero && wholeLength > 1 ? CLASS_ZERO_PADDED : CLASS_INT32;
}

/**
 * Classifies cells as `classifyCells` does, and also writes the value that each has if the decimal mark is a point.
 * That is 0 for a cell that is no number or boolean. Returns how many numbers it could not round, and so wrote as NaN.
 */
export function classifyNumberCells(
  cells: usize,
  width: i32,
  rows: i32,
  powers: usize,
  values: usize,
  classes: usize,
  counts: usize,
): i32 {
  let unrounded = 0;
  for (let row = 0; row < rows; row++, cells += <usize>width * CELL_BYTES) {
    inline.always(selectCell(cells));
    let value: f64 = 0;
    let cellClass = start === end ? CLASS_EMPTY : inline.always(classOfShortNumber());
    if (cellClass === NOT_SHORT) {
      if (inline.always(scanNumber(start, end, POINT))) {
        value = inline.always(nearestDouble(powers));
        unrounded += <i32>Number.isNaN(value);
        cellClass = inline.always(classOfScanned());
      } else {
        cellClass = classOfText();
        if (cellClass === CLASS_BOOLEAN || cellClass === CLASS_REAL) value = wordValue;
      }
    } else if (cellClass !== CLASS_EMPTY) value = shortValue;
    setF64(values, row, value);
    inline.always(recordClass(cellClass | inline.always(quotedFlag(cells)), row, classes, counts));
  }
  return unrounded;
}

/**
 * Appends the cells' texts to those in `bytes`, which end at the first of `offsets`, and writes each cell's
 * `CLASS_QUOTED` flag. Returns how many it appended, which is fewer than `rows` when the next would exceed `capacity`.
 */
export function appendTextCells(
  cells: usize,
  width: i32,
  rows: i32,
  escapeByte: u32,
  offsets: usize,
  bytes: usize,
  capacity: i32,
  flags: usize,
): i32 {
  let used = getI32(offsets, 0);
  for (let row = 0; row < rows; row++, cells += <usize>width * CELL_BYTES) {
    if ((getI32(cells, CELL_SIZE) & CELL_LENGTH_MASK) > capacity - used) return row;
    used = <i32>(inline.always(copyText(cells, bytes + <usize>used, escapeByte)) - bytes);
    setI32(offsets, row + 1, used);
    store<u8>(flags + <usize>row, <u8>inline.always(quotedFlag(cells)));
  }
  return rows;
}

/**
 * Replaces the flags that `appendTextCells` wrote by the texts' classes, and counts those. Equal texts have equal
 * `codes`, so each is classified only once. `classCache` has two bytes for each code, for the text without and with
 * quotes. Each holds the class plus one, or 0 if it is not known yet.
 */
export function classifyTexts(
  offsets: usize,
  bytes: usize,
  rows: i32,
  codes: usize,
  classCache: usize,
  flags: usize,
  counts: usize,
): void {
  for (let row = 0; row < rows; row++) {
    const quoted = <i32>load<u8>(flags + <usize>row);
    const entry = classCache + 2 * <usize>getI32(codes, row) + <usize>(quoted !== 0);
    if (load<u8>(entry) === 0) {
      selectText(bytes + <usize>getI32(offsets, row), bytes + <usize>getI32(offsets, row + 1), quoted !== 0);
      store<u8>(entry, <u8>((classOfText() | quoted) + 1));
    }
    inline.always(recordClass(<i32>load<u8>(entry) - 1, row, flags, counts));
  }
}
