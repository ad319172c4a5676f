// Finds the cells of a column that might change if they were read as numbers or booleans and written again, as `1.10`
// would. It only skips the cells that are sure not to, and src/io/text/spelling.ts decides about the others.
import {
  CELL_LENGTH_MASK,
  CELL_SIZE,
  CELL_START,
  CLASS_ERROR,
  CLASS_NULL_WORD,
  EXACT_DIGITS,
} from '../src/kernel/csv-layout';
import { byteAt, isDigit, MINUS, POINT, ZERO } from './ascii';
import { classOfWord, end, FALSE, selectText, start, TRUE } from './csv-cells';
import { CELL_BYTES } from './csv-rows';
import { getI32 } from './memory';

/** "0.000000" as a little-endian integer. A number that starts so is written with an exponent. */
const TINY_START: u64 = 0x3030303030302e30;
const TRUE_LENGTH: usize = 4;
const FALSE_LENGTH: usize = 5;
const FIVE_BYTES: u64 = 0xffffffffff;

function skipDigits(at: usize): usize {
  while (at < end && isDigit(byteAt(at))) at++;
  return at;
}

/** Tells whether the selected text is a decimal with no needless zero or sign, and few enough digits to be exact. */
function isPlainNumber(integerDigits: usize): bool {
  const first = start + <usize>(byteAt(start) === MINUS);
  const point = skipDigits(first);
  if (point === first || (point - first > 1 && byteAt(first) === ZERO)) return false;
  if (point === end) return end - first <= integerDigits;
  if (byteAt(point) !== POINT || point + 1 === end || skipDigits(point + 1) !== end) return false;
  return byteAt(end - 1) !== ZERO && end - first - 1 <= <usize>EXACT_DIGITS && load<u64>(first) !== TINY_START;
}

/** Tells whether the selected text is a boolean in lower case, or a missing value. */
function isPlainWord(): bool {
  if (end - start === TRUE_LENGTH && <u64>load<u32>(start) === TRUE) return true;
  if (end - start === FALSE_LENGTH && (load<u64>(start) & FIVE_BYTES) === FALSE) return true;
  const cellClass = classOfWord();
  return cellClass === CLASS_NULL_WORD || cellClass === CLASS_ERROR;
}

/**
 * Returns how many of a column's cells, from the one at `cells` on, are sure to read back as they are written. An
 * integer may have up to `integerDigits` digits.
 */
export function countPlainCells(cells: usize, width: i32, rows: i32, integerDigits: i32): i32 {
  for (let row = 0; row < rows; row++, cells += <usize>width * CELL_BYTES) {
    const first = <usize>getI32(cells, CELL_START);
    selectText(first, first + <usize>(getI32(cells, CELL_SIZE) & CELL_LENGTH_MASK), false);
    if (start !== end && !isPlainNumber(<usize>integerDigits) && !isPlainWord()) return row;
  }
  return rows;
}
