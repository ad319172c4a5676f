// Reads a CSV column whose type is still only a guess. It finds the cells' classes and their values in one pass, so the
// text need not be parsed again if the guess holds. In every function, `cells` is the address of the column's first
// cell, and `width` is the number of cells in a row.
import { CELL_LENGTH_MASK, CELL_SIZE, CLASS_BOOLEAN, CLASS_EMPTY, CLASS_REAL } from '../src/kernel/csv-layout';
import { POINT } from './ascii';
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
import { classOfPlainNumber, MAX_PENDING, NOT_PLAIN, roundPending } from './csv-decimal';
import { scanNumber } from './csv-number';
import { CELL_BYTES } from './csv-rows';
import { F64, getI32, setI32 } from './memory';
import { nearestDouble } from './nearest-double';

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
  for (let row = 0; row < rows; ) {
    for (const last = min(rows, row + MAX_PENDING); row < last; row++, cells += <usize>width * CELL_BYTES) {
      inline.always(selectCell(cells));
      const out = values + <usize>row * F64;
      let cellClass = start === end ? NOT_PLAIN : inline.always(classOfPlainNumber(start, end, out));
      if (cellClass === NOT_PLAIN) {
        cellClass = classOfOtherCell(out, powers);
        unrounded += <i32>isUnrounded;
      }
      inline.always(recordClass(cellClass | inline.always(quotedFlag(cells)), row, classes, counts));
    }
    unrounded += roundPending(powers);
  }
  return unrounded;
}

/** Whether the cell that `classOfOtherCell` read last is a number that it could not round. */
let isUnrounded = false;

/** Returns the class of the selected text, whatever it is, and writes its value at the address `out`. */
function classOfOtherCell(out: usize, powers: usize): i32 {
  isUnrounded = false;
  store<f64>(out, 0);
  if (start === end) return CLASS_EMPTY;
  if (inline.always(scanNumber(start, end, POINT))) {
    store<f64>(out, nearestDouble(powers));
    isUnrounded = Number.isNaN(load<f64>(out));
    return inline.always(classOfScanned());
  }
  const cellClass = classOfText();
  if (cellClass === CLASS_BOOLEAN || cellClass === CLASS_REAL) store<f64>(out, wordValue);
  return cellClass;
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
