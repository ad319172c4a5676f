// Reads the cells of a column whose type is only guessed: it finds their classes and their values in one walk.
// `cells` is the column's first cell, and `width` the cells in a row.
import {
  CELL_LENGTH_MASK,
  CELL_SIZE,
  CLASS_BOOLEAN,
  CLASS_DOUBTFUL_POINT,
  CLASS_EMPTY,
  CLASS_INT32,
  CLASS_PADDED,
  CLASS_POINT,
  CLASS_REAL,
} from '../src/kernel/csv-layout';
import { byteAt, MINUS, POINT, ZERO } from './ascii';
import {
  classOfScanned,
  classOfText,
  copyText,
  end,
  openCell,
  openText,
  quotedFlag,
  recordClass,
  start,
  wordValue,
} from './csv-cells';
import { areDigits, EACH_BYTE, eightDigits, nearestDouble, scanNumber } from './csv-number';
import { CELL_BYTES } from './csv-rows';
import { getF64, getI32, I64, setF64, setI32 } from './memory';

const NOT_SHORT = -1;
const POWERS_OF_TEN = memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7]);

let shortValue: f64 = 0;

/**
 * The class of a number such as 42 or -3.25, of up to eight bytes after its sign, whose value it leaves in
 * `shortValue`. Most numbers that people write are such, and a loop over their digits would often be mispredicted.
 */
function classOfShortNumber(): i32 {
  const isNegative = byteAt(start) === MINUS;
  const first = start + <usize>isNegative;
  const length = <u64>(end - first);
  if (length - 1 >= <u64>I64) return NOT_SHORT;
  // The text is moved to the top of the word, so that zeros can stand in front of it.
  const spareBits = 64 - 8 * length;
  const text = load<u64>(first) << spareBits;
  const points = <u32>i8x16.bitmask(i8x16.eq(i64x2.splat(text), i8x16.splat(<i8>POINT))) & 0xff;
  const fraction = points === 0 ? 0 : 7 - <i32>ctz(points);
  const whole = <i32>length - fraction - <i32>(points !== 0);
  const wholeBits = ((<u64>1) << (8 * <u64>ctz(points))) - 1;
  const joined = select<u64>(text, ((text & wholeBits) << 8) | (text & (~wholeBits << 8)), points === 0);
  const zeros = (<u64>ZERO * EACH_BYTE) & (((<u64>1) << (spareBits + 8 * <u64>(points !== 0))) - 1);
  if (whole === 0 || (points !== 0 && fraction === 0) || !inline.always(areDigits(joined | zeros))) return NOT_SHORT;
  // Both are exact, so one division rounds correctly.
  const value = <f64>(<i32>inline.always(eightDigits(joined))) / getF64(POWERS_OF_TEN, fraction);
  shortValue = isNegative ? -value : value;
  const hasLeadingZero = byteAt(first) === ZERO;
  if (points !== 0) return fraction === 3 && whole <= 3 && !hasLeadingZero ? CLASS_DOUBTFUL_POINT : CLASS_POINT;
  if (isNegative) return value === 0 ? CLASS_REAL : CLASS_INT32;
  return hasLeadingZero && whole > 1 ? CLASS_PADDED : CLASS_INT32;
}

/**
 * As `classifyCells`, but it also writes the value that each cell has if the decimal mark is a point. That is 0 for a
 * cell that is no number or boolean. Returns how many numbers it could not round, and so wrote as NaN.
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
  let hard = 0;
  for (let row = 0; row < rows; row++, cells += <usize>width * CELL_BYTES) {
    inline.always(openCell(cells));
    let value: f64 = 0;
    let found = start === end ? CLASS_EMPTY : inline.always(classOfShortNumber());
    if (found === NOT_SHORT) {
      if (inline.always(scanNumber(start, end, POINT))) {
        value = inline.always(nearestDouble(powers));
        hard += <i32>Number.isNaN(value);
        found = inline.always(classOfScanned());
      } else {
        found = classOfText();
        if (found === CLASS_BOOLEAN || found === CLASS_REAL) value = wordValue;
      }
    } else if (found !== CLASS_EMPTY) value = shortValue;
    setF64(values, row, value);
    inline.always(recordClass(found | inline.always(quotedFlag(cells)), row, classes, counts));
  }
  return hard;
}

/**
 * Adds the cells' texts to those in `bytes`, which end at the first of `offsets`, and writes their flags for quotes.
 * Returns how many it has done, which is fewer than `rows` when the next would pass `capacity`.
 */
export function appendTextCells(
  cells: usize,
  width: i32,
  rows: i32,
  escaper: u32,
  offsets: usize,
  bytes: usize,
  capacity: i32,
  flags: usize,
): i32 {
  let used = getI32(offsets, 0);
  for (let row = 0; row < rows; row++, cells += <usize>width * CELL_BYTES) {
    if ((getI32(cells, CELL_SIZE) & CELL_LENGTH_MASK) > capacity - used) return row;
    used = <i32>(inline.always(copyText(cells, bytes + <usize>used, escaper)) - bytes);
    setI32(offsets, row + 1, used);
    store<u8>(flags + <usize>row, <u8>inline.always(quotedFlag(cells)));
  }
  return rows;
}

/**
 * Replaces the flags of appended texts by their classes, and counts those. Equal texts have equal `codes`, so each is
 * looked at only once: `known` has two bytes for each code, for the text without quotes and in them, which hold its
 * class plus one, or 0 if it has not been met.
 */
export function classifyTexts(
  offsets: usize,
  bytes: usize,
  rows: i32,
  codes: usize,
  known: usize,
  flags: usize,
  counts: usize,
): void {
  for (let row = 0; row < rows; row++) {
    const quoted = <i32>load<u8>(flags + <usize>row);
    const entry = known + 2 * <usize>getI32(codes, row) + <usize>(quoted !== 0);
    if (load<u8>(entry) === 0) {
      openText(bytes + <usize>getI32(offsets, row), bytes + <usize>getI32(offsets, row + 1), quoted !== 0);
      store<u8>(entry, <u8>((classOfText() | quoted) + 1));
    }
    inline.always(recordClass(<i32>load<u8>(entry) - 1, row, flags, counts));
  }
}
