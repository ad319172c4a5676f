// Classifies and converts the cells that csv-rows.ts found, one column at a time. A cell's class says what its text
// could be, such as an integer or a word, and type inference counts the classes. In every function, `cells` is the
// address of the column's first cell, and `width` is the number of cells in a row.
import {
  CELL_ESCAPED,
  CELL_LENGTH_MASK,
  CELL_QUOTED,
  CELL_SIZE,
  CELL_START,
  CLASS_AMBIGUOUS_COMMA,
  CLASS_AMBIGUOUS_POINT,
  CLASS_BOOLEAN,
  CLASS_COMMA,
  CLASS_EMPTY,
  CLASS_ERROR,
  CLASS_GROUPED,
  CLASS_INT32,
  CLASS_INT64,
  CLASS_LONG_INTEGER,
  CLASS_NULL_WORD,
  CLASS_POINT,
  CLASS_QUOTED,
  CLASS_REAL,
  CLASS_WORD,
  CLASS_ZERO_PADDED,
  OUTCOME_MISSING,
  OUTCOME_NOT_A_NUMBER,
  OUTCOME_UNROUNDED,
  OUTCOME_VALUE,
} from '../src/kernel/csv-layout';
import {
  byteAt,
  COMMA,
  HASH,
  LETTER_A,
  LETTER_E,
  LETTER_Z,
  LOWER_CASE,
  MINUS,
  NINE,
  POINT,
  QUOTE,
  SPACE,
  ZERO,
} from './ascii';
import {
  digits,
  EACH_BYTE,
  fractionLength,
  GROUP_LENGTH,
  hasDecimalMark,
  isInteger,
  isNegative,
  isTruncated,
  isZeroPadded,
  scanNumber,
  scanSign,
  separator,
} from './csv-number';
import { CELL_BYTES } from './csv-rows';
import { BYTE_BITS, getI32, I64, setF64, setI32, V128 } from './memory';
import { nearestDouble } from './nearest-double';

// The special words in lower case, as little-endian integers, so that one comparison matches a whole word.
const NA: u64 = 0x616e;
const N_SLASH_A: u64 = 0x612f6e;
const HASH_N_SLASH_A: u64 = 0x612f6e23;
const NULL: u64 = 0x6c6c756e;
export const TRUE: u64 = 0x65757274;
export const FALSE: u64 = 0x65736c6166;
const NAN: u64 = 0x6e616e;
const INF: u64 = 0x666e69;
const INFINITY: u64 = 0x7974696e69666e69;

/** Returns a text of up to eight bytes in lower case, as an integer. Returns 0 if it is empty or longer. */
function lowerCaseWord(start: usize, end: usize): u64 {
  if (end <= start || end - start > I64) return 0;
  const spareBits = <u64>(I64 - (end - start)) * BYTE_BITS;
  return ((load<u64>(start) | (<u64>LOWER_CASE * EACH_BYTE)) << spareBits) >> spareBits;
}

/** The address of the selected text, which the `classOf` functions examine. */
export let start: usize = 0;
/** The address after the selected text. */
export let end: usize = 0;
/** The numeric value of the word that `classOfWord` classified last: 1 or 0 for a boolean, NaN or an infinity. */
export let wordValue: f64 = 0;

/** Sets `start` and `end` to a cell's text, without any spaces just inside its quotes. */
export function selectCell(cell: usize): void {
  const size = getI32(cell, CELL_SIZE);
  const first = <usize>getI32(cell, CELL_START);
  inline.always(selectText(first, first + <usize>(size & CELL_LENGTH_MASK), (size & CELL_QUOTED) !== 0));
}

/** Sets `start` and `end` to a range of text. Quoted text is trimmed of spaces, as other text already was. */
export function selectText(first: usize, last: usize, isQuoted: bool): void {
  start = first;
  end = last;
  if (!isQuoted) return;
  while (start < end && byteAt(start) === SPACE) start++;
  while (start < end && byteAt(end - 1) === SPACE) end--;
}

let errorTexts: usize = 0;

/** Sets the texts of a spreadsheet's error cells. Each follows a byte with its length, and a 0 ends the list. */
export function setErrorTexts(address: usize): void {
  errorTexts = address;
}

/** Tells whether the selected text is one of the error texts, which all start with #. */
function isErrorText(): bool {
  if (byteAt(start) !== HASH) return false;
  for (let at = errorTexts; byteAt(at) !== 0; at += 1 + <usize>byteAt(at)) {
    if (<usize>byteAt(at) === end - start && memory.compare(at + 1, start, end - start) === 0) return true;
  }
  return false;
}

/**
 * Classifies text that is not written in digits: an error cell, a null word, a boolean, NaN, an infinity or any other
 * word.
 */
export function classOfWord(): i32 {
  if (inline.always(isErrorText())) return CLASS_ERROR;
  const word = lowerCaseWord(start, end);
  if (word === NA || word === N_SLASH_A || word === HASH_N_SLASH_A || word === NULL) return CLASS_NULL_WORD;
  wordValue = word === TRUE ? 1 : 0;
  if (word === TRUE || word === FALSE) return CLASS_BOOLEAN;
  const unsigned = lowerCaseWord(scanSign(start), end);
  wordValue = unsigned === NAN ? NaN : isNegative ? -Infinity : Infinity;
  return unsigned === NAN || unsigned === INF || unsigned === INFINITY ? CLASS_REAL : CLASS_WORD;
}

function groupedFlag(): i32 {
  return separator === 0 ? 0 : CLASS_GROUPED;
}

function classOfInteger(): i32 {
  if (isZeroPadded) return CLASS_ZERO_PADDED;
  // An integer type would lose the sign of -0.
  if (digits === 0 && isNegative) return CLASS_REAL;
  if (isTruncated || digits > <u64>i64.MAX_VALUE) return CLASS_LONG_INTEGER;
  return digits > <u64>i32.MAX_VALUE ? CLASS_INT64 : CLASS_INT32;
}

/** Returns a bit for each of 32 bytes from `start` that lies from `low` to `high` once `caseBit` is set in it. */
function bitsBetween(low: u32, high: u32, caseBit: u32): u32 {
  const lows = i8x16.splat(<i8>low);
  const span = i8x16.splat(<i8>(high - low));
  const cases = i8x16.splat(<i8>caseBit);
  const first = i8x16.le_u(i8x16.sub(v128.or(v128.load(start), cases), lows), span);
  const second = i8x16.le_u(i8x16.sub(v128.or(v128.load(start, V128), cases), lows), span);
  return <u32>i8x16.bitmask(first) | ((<u32>i8x16.bitmask(second)) << (<u32>V128));
}

const UNDECIDED = -1;

/**
 * Classifies plain decimals and plain words, which most cells are, with masks instead of a loop over their bytes.
 * Returns `UNDECIDED` for anything else.
 */
function quickClassOfText(): i32 {
  const length = <u32>(end - start);
  if (length >= 2 * <u32>V128) return UNDECIDED;
  const inside = ((<u32>1) << length) - 1;
  const letters = inline.always(bitsBetween(LETTER_A, LETTER_Z, LOWER_CASE)) & inside;
  if (letters !== 0) {
    const isExponent = (letters & (letters - 1)) === 0 && (byteAt(start + ctz(letters)) | LOWER_CASE) === LETTER_E;
    return isExponent ? UNDECIDED : classOfWord();
  }
  const others = ~inline.always(bitsBetween(ZERO, NINE, 0)) & inside & ~(<u32>(byteAt(start) === MINUS));
  const fraction = length - 1 - ctz(others);
  const isDecimal =
    popcnt(others) === 1 && byteAt(start + ctz(others)) === POINT && fraction !== 0 && fraction !== <u32>GROUP_LENGTH;
  return isDecimal ? CLASS_POINT : UNDECIDED;
}

/** Returns the class of the selected text, without the flag for quotes. */
export function classOfText(): i32 {
  if (start === end) return CLASS_EMPTY;
  const quickClass = inline.always(quickClassOfText());
  if (quickClass !== UNDECIDED) return quickClass;
  if (scanNumber(start, end, POINT)) return classOfScanned();
  return scanNumber(start, end, COMMA) ? CLASS_COMMA | groupedFlag() : classOfWord();
}

/** Returns the class of text that `scanNumber` has just accepted with a decimal point. */
export function classOfScanned(): i32 {
  const grouped = groupedFlag();
  if (!hasDecimalMark && separator !== COMMA) return (isInteger ? classOfInteger() : CLASS_REAL) | grouped;
  const ambiguous = hasDecimalMark ? CLASS_AMBIGUOUS_POINT : CLASS_AMBIGUOUS_COMMA;
  const mayBeAmbiguous = !hasDecimalMark || fractionLength === <i32>GROUP_LENGTH;
  return mayBeAmbiguous && scanNumber(start, end, COMMA) ? ambiguous : CLASS_POINT | grouped;
}

/** Returns `CLASS_QUOTED` if the cell had quotes, and otherwise 0. */
export function quotedFlag(cell: usize): i32 {
  return (getI32(cell, CELL_SIZE) & CELL_QUOTED) === 0 ? 0 : CLASS_QUOTED;
}

/** Writes a row's class, and adds one to that class's count. */
export function recordClass(cellClass: i32, row: i32, classes: usize, counts: usize): void {
  store<u8>(classes + <usize>row, <u8>cellClass);
  setI32(counts, cellClass, getI32(counts, cellClass) + 1);
}

/** Writes the class of each cell, and adds it to `counts`. */
export function classifyCells(cells: usize, width: i32, rows: i32, classes: usize, counts: usize): void {
  for (let row = 0; row < rows; row++, cells += <usize>width * CELL_BYTES) {
    inline.always(selectCell(cells));
    inline.always(recordClass(classOfText() | quotedFlag(cells), row, classes, counts));
  }
}

/**
 * Writes each cell's value, with booleans as 0 and 1, and its outcome. `mark` is the decimal mark, and `powers` is the
 * table of powers of ten. Returns how many outcomes are not `OUTCOME_VALUE`.
 */
export function readNumberCells(
  cells: usize,
  width: i32,
  rows: i32,
  mark: u32,
  powers: usize,
  values: usize,
  outcomes: usize,
): i32 {
  let nonValues = 0;
  for (let row = 0; row < rows; row++, cells += <usize>width * CELL_BYTES) {
    inline.always(selectCell(cells));
    let value: f64 = 0;
    let outcome = OUTCOME_VALUE;
    if (start === end) outcome = OUTCOME_MISSING;
    else if (scanNumber(start, end, mark)) {
      value = inline.always(nearestDouble(powers));
      if (Number.isNaN(value)) outcome = OUTCOME_UNROUNDED;
    } else {
      const cellClass = classOfWord();
      if (cellClass === CLASS_NULL_WORD || cellClass === CLASS_ERROR) outcome = OUTCOME_MISSING;
      else if (cellClass === CLASS_WORD) outcome = OUTCOME_NOT_A_NUMBER;
      else value = wordValue;
    }
    setF64(values, row, value);
    store<u8>(outcomes + <usize>row, <u8>outcome);
    nonValues += <i32>(outcome !== OUTCOME_VALUE);
  }
  return nonValues;
}

function copyUnescaped(to: usize, from: usize, last: usize, escapeByte: u32): usize {
  for (let at = from; at < last; at++) {
    const next = byteAt(at + 1);
    if (byteAt(at) === escapeByte && at + 1 < last && (next === QUOTE || next === escapeByte)) at++;
    store<u8>(to++, load<u8>(at));
  }
  return to;
}

/** Copies a cell's text without its escapes, and returns the address after the copy. */
export function copyText(cell: usize, to: usize, escapeByte: u32): usize {
  const size = getI32(cell, CELL_SIZE);
  const length = <usize>(size & CELL_LENGTH_MASK);
  const from = <usize>getI32(cell, CELL_START);
  if ((size & CELL_ESCAPED) !== 0) return copyUnescaped(to, from, from + length, escapeByte);
  // Two vectors hold nearly any level, so the loop is rarely entered, and rarely mispredicted.
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, V128), V128);
  for (let done: usize = 2 * V128; done < length; done += V128) v128.store(to + done, v128.load(from + done));
  return to + length;
}

/**
 * Copies the cells' texts end to end, and returns how many are missing. An empty cell is missing. With `bareNulls` so
 * is a null word such as NA that has no quotes, and with `errorNulls` an error cell.
 */
export function readTextCells(
  cells: usize,
  width: i32,
  rows: i32,
  escapeByte: u32,
  bareNulls: bool,
  errorNulls: bool,
  offsets: usize,
  bytes: usize,
  outcomes: usize,
): i32 {
  let missing = 0;
  let to = bytes;
  setI32(offsets, 0, 0);
  for (let row = 0; row < rows; row++, cells += <usize>width * CELL_BYTES) {
    const size = getI32(cells, CELL_SIZE);
    const length = <usize>(size & CELL_LENGTH_MASK);
    inline.always(selectCell(cells));
    const isMissing =
      length === 0 ||
      (bareNulls && (size & CELL_QUOTED) === 0 && classOfWord() === CLASS_NULL_WORD) ||
      (errorNulls && inline.always(isErrorText()));
    if (isMissing) missing++;
    else to = inline.always(copyText(cells, to, escapeByte));
    store<u8>(outcomes + <usize>row, <u8>(isMissing ? OUTCOME_MISSING : OUTCOME_VALUE));
    setI32(offsets, row + 1, <i32>(to - bytes));
  }
  return missing;
}

/** Empties each of `count` cells that holds exactly this text. That is how the user's null values are applied. */
export function blankCells(cells: usize, count: i32, text: usize, length: i32): void {
  for (let index = 0; index < count; index++, cells += CELL_BYTES) {
    if ((getI32(cells, CELL_SIZE) & CELL_LENGTH_MASK) !== length) continue;
    if (memory.compare(<usize>getI32(cells, CELL_START), text, <usize>length) === 0) setI32(cells, CELL_SIZE, 0);
  }
}
