// Classes and values of one column's cells. `cells` is the column's first cell, and `width` the cells in a row.
import {
  CELL_ESCAPED,
  CELL_LENGTH_MASK,
  CELL_QUOTED,
  CELL_SIZE,
  CELL_START,
  CLASS_BOOLEAN,
  CLASS_COMMA,
  CLASS_DOUBTFUL_COMMA,
  CLASS_DOUBTFUL_POINT,
  CLASS_EMPTY,
  CLASS_GROUPED,
  CLASS_INT32,
  CLASS_INT64,
  CLASS_LONG_INTEGER,
  CLASS_NULL_WORD,
  CLASS_PADDED,
  CLASS_POINT,
  CLASS_QUOTED,
  CLASS_REAL,
  CLASS_WORD,
  OUTCOME_HARD,
  OUTCOME_MISFIT,
  OUTCOME_MISSING,
  OUTCOME_VALUE,
} from '../src/kernel/csv-layout';
import { byteAt, COMMA, LETTER_A, LETTER_E, LETTER_Z, LOWER_CASE, MINUS, POINT, QUOTE, SPACE, ZERO } from './ascii';
import {
  digits,
  fractionLength,
  hasMark,
  isCut,
  isInteger,
  isNegative,
  isPadded,
  nearestDouble,
  scanNumber,
  scanSign,
  separator,
} from './csv-number';
import { CELL_BYTES } from './csv-rows';
import { getI32, I64, setF64, setI32, V128 } from './memory';

// Words in small letters, as little-endian integers.
const NA: u64 = 0x616e;
const N_SLASH_A: u64 = 0x612f6e;
const HASH_N_SLASH_A: u64 = 0x612f6e23;
const NULL: u64 = 0x6c6c756e;
const TRUE: u64 = 0x65757274;
const FALSE: u64 = 0x65736c6166;
const NAN: u64 = 0x6e616e;
const INF: u64 = 0x666e69;
const INFINITY: u64 = 0x7974696e69666e69;

/** A text of up to eight bytes in small letters, or 0. */
function wordOf(start: usize, end: usize): u64 {
  if (end <= start || end - start > I64) return 0;
  const spareBits = <u64>(I64 - (end - start)) * 8;
  return ((load<u64>(start) | (<u64>LOWER_CASE * 0x0101010101010101)) << spareBits) >> spareBits;
}

export let start: usize = 0;
export let end: usize = 0;
/** The value of the word that `classOfWord` last met. */
export let wordValue: f64 = 0;

/** Sets `start` and `end` to a cell's text, without the spaces that quotes have kept. */
export function openCell(cell: usize): void {
  const size = getI32(cell, CELL_SIZE);
  const first = <usize>getI32(cell, CELL_START);
  inline.always(openText(first, first + <usize>(size & CELL_LENGTH_MASK), (size & CELL_QUOTED) !== 0));
}

export function openText(first: usize, last: usize, isQuoted: bool): void {
  start = first;
  end = last;
  if (!isQuoted) return;
  while (start < end && byteAt(start) === SPACE) start++;
  while (start < end && byteAt(end - 1) === SPACE) end--;
}

function classOfWord(): i32 {
  const word = wordOf(start, end);
  if (word === NA || word === N_SLASH_A || word === HASH_N_SLASH_A || word === NULL) return CLASS_NULL_WORD;
  wordValue = word === TRUE ? 1 : 0;
  if (word === TRUE || word === FALSE) return CLASS_BOOLEAN;
  const unsigned = wordOf(scanSign(start), end);
  wordValue = unsigned === NAN ? NaN : isNegative ? -Infinity : Infinity;
  return unsigned === NAN || unsigned === INF || unsigned === INFINITY ? CLASS_REAL : CLASS_WORD;
}

function groupedFlag(): i32 {
  return separator === 0 ? 0 : CLASS_GROUPED;
}

function classOfInteger(): i32 {
  if (isPadded) return CLASS_PADDED;
  // An integer type would lose the sign of -0.
  if (digits === 0 && isNegative) return CLASS_REAL;
  if (isCut || digits > <u64>i64.MAX_VALUE) return CLASS_LONG_INTEGER;
  return digits > <u64>i32.MAX_VALUE ? CLASS_INT64 : CLASS_INT32;
}

/** A bit for each of 32 bytes from `start` that lies in the range. */
function bitsBetween(low: u32, high: u32, caseBit: u32): u32 {
  const lows = i8x16.splat(<i8>low);
  const span = i8x16.splat(<i8>(high - low));
  const cases = i8x16.splat(<i8>caseBit);
  const first = i8x16.le_u(i8x16.sub(v128.or(v128.load(start), cases), lows), span);
  const second = i8x16.le_u(i8x16.sub(v128.or(v128.load(start, V128), cases), lows), span);
  return <u32>i8x16.bitmask(first) | ((<u32>i8x16.bitmask(second)) << 16);
}

const UNSURE = -1;

/** Most cells are plain decimals or plain words, which masks tell without a walk over their bytes. */
function classAtSight(): i32 {
  const length = <u32>(end - start);
  if (length >= 2 * <u32>V128) return UNSURE;
  const inside = ((<u32>1) << length) - 1;
  const letters = inline.always(bitsBetween(LETTER_A, LETTER_Z, LOWER_CASE)) & inside;
  if (letters !== 0) {
    const isExponent = (letters & (letters - 1)) === 0 && (byteAt(start + ctz(letters)) | LOWER_CASE) === LETTER_E;
    return isExponent ? UNSURE : classOfWord();
  }
  const others = ~inline.always(bitsBetween(ZERO, ZERO + 9, 0)) & inside & ~(<u32>(byteAt(start) === MINUS));
  const fraction = length - 1 - ctz(others);
  const isDecimal = popcnt(others) === 1 && byteAt(start + ctz(others)) === POINT && fraction !== 0 && fraction !== 3;
  return isDecimal ? CLASS_POINT : UNSURE;
}

export function classOfText(): i32 {
  if (start === end) return CLASS_EMPTY;
  const atSight = inline.always(classAtSight());
  if (atSight !== UNSURE) return atSight;
  if (scanNumber(start, end, POINT)) return classOfScanned();
  return scanNumber(start, end, COMMA) ? CLASS_COMMA | groupedFlag() : classOfWord();
}

/** The class of a cell that has just been scanned as a number with a decimal point. */
export function classOfScanned(): i32 {
  const grouped = groupedFlag();
  if (!hasMark && separator !== COMMA) return (isInteger ? classOfInteger() : CLASS_REAL) | grouped;
  const doubtful = hasMark ? CLASS_DOUBTFUL_POINT : CLASS_DOUBTFUL_COMMA;
  const mayBeOther = !hasMark || fractionLength === 3;
  return mayBeOther && scanNumber(start, end, COMMA) ? doubtful : CLASS_POINT | grouped;
}

export function quotedFlag(cell: usize): i32 {
  return (getI32(cell, CELL_SIZE) & CELL_QUOTED) === 0 ? 0 : CLASS_QUOTED;
}

export function recordClass(found: i32, row: i32, classes: usize, counts: usize): void {
  store<u8>(classes + <usize>row, <u8>found);
  setI32(counts, found, getI32(counts, found) + 1);
}

/** Writes the class of each cell, and adds it to `counts`. */
export function classifyCells(cells: usize, width: i32, rows: i32, classes: usize, counts: usize): void {
  for (let row = 0; row < rows; row++, cells += <usize>width * CELL_BYTES) {
    inline.always(openCell(cells));
    inline.always(recordClass(classOfText() | quotedFlag(cells), row, classes, counts));
  }
}

/** Reads numbers, and booleans as 0 and 1. Returns how many of the outcomes are not a value. */
export function readNumberCells(
  cells: usize,
  width: i32,
  rows: i32,
  mark: u32,
  powers: usize,
  values: usize,
  outcomes: usize,
): i32 {
  let others = 0;
  for (let row = 0; row < rows; row++, cells += <usize>width * CELL_BYTES) {
    inline.always(openCell(cells));
    let value: f64 = 0;
    let outcome = OUTCOME_VALUE;
    if (start === end) outcome = OUTCOME_MISSING;
    else if (scanNumber(start, end, mark)) {
      value = inline.always(nearestDouble(powers));
      if (Number.isNaN(value)) outcome = OUTCOME_HARD;
    } else {
      const found = classOfWord();
      if (found === CLASS_NULL_WORD) outcome = OUTCOME_MISSING;
      else if (found === CLASS_WORD) outcome = OUTCOME_MISFIT;
      else value = wordValue;
    }
    setF64(values, row, value);
    store<u8>(outcomes + <usize>row, <u8>outcome);
    others += <i32>(outcome !== OUTCOME_VALUE);
  }
  return others;
}

function copyUnescaped(to: usize, from: usize, last: usize, escaper: u32): usize {
  for (let at = from; at < last; at++) {
    const next = byteAt(at + 1);
    if (byteAt(at) === escaper && at + 1 < last && (next === QUOTE || next === escaper)) at++;
    store<u8>(to++, load<u8>(at));
  }
  return to;
}

/** Copies a cell's text without its escapes, and returns the address after the copy. */
export function copyText(cell: usize, to: usize, escaper: u32): usize {
  const size = getI32(cell, CELL_SIZE);
  const length = <usize>(size & CELL_LENGTH_MASK);
  const from = <usize>getI32(cell, CELL_START);
  if ((size & CELL_ESCAPED) !== 0) return copyUnescaped(to, from, from + length, escaper);
  // Two vectors hold nearly any level, so the loop is rarely entered, and rarely mispredicted.
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, V128), V128);
  for (let done: usize = 2 * V128; done < length; done += V128) v128.store(to + done, v128.load(from + done));
  return to + length;
}

/** Packs the texts end to end. With `bareNulls`, a null word without quotes is missing. Returns the missing count. */
export function readTextCells(
  cells: usize,
  width: i32,
  rows: i32,
  escaper: u32,
  bareNulls: bool,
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
    start = <usize>getI32(cells, CELL_START);
    end = start + length;
    const isMissing = length === 0 || (bareNulls && (size & CELL_QUOTED) === 0 && classOfWord() === CLASS_NULL_WORD);
    if (isMissing) missing++;
    else to = inline.always(copyText(cells, to, escaper));
    store<u8>(outcomes + <usize>row, <u8>(isMissing ? OUTCOME_MISSING : OUTCOME_VALUE));
    setI32(offsets, row + 1, <i32>(to - bytes));
  }
  return missing;
}

/** Empties each of `count` cells that holds exactly this text. */
export function blankCells(cells: usize, count: i32, text: usize, length: i32): void {
  for (let index = 0; index < count; index++, cells += CELL_BYTES) {
    if ((getI32(cells, CELL_SIZE) & CELL_LENGTH_MASK) !== length) continue;
    if (memory.compare(<usize>getI32(cells, CELL_START), text, <usize>length) === 0) setI32(cells, CELL_SIZE, 0);
  }
}
