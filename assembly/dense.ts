// Writes dense output for plans without vectors.
//
// The inputs arrive as columns, but a row-major matrix holds each row's values side by side. Filling it one term at a
// time would touch every row's cache line again for each term. So the rows are taken in tiles that fit the first-level
// cache. A tile is zeroed once, and then each term stores one value in each row, however many levels it has.
//
// For example, take `x + country`, where country has columns for the codes 0 and 1, and code 2 is the dropped level:
//
//     x   code     term x (start 0)    term country (start 1)     output
//     5   1        5 in column 0       1 in column 1 + 1          5 0 1
//     7   2        7 in column 0       0 in column 1              7 0 0
//     9   0        9 in column 0       1 in column 1 + 0          9 1 0
//
// The dropped level stores a harmless 0 in the term's first column, so the loop needs no branch.
import { MAX_TILE_ROWS, PLAN_WIDTH, PLAN_ZEROS_SLOT, TERM_START, TERM_WIDTH } from '../src/kernel/layout';
import { F64, getI32, I32, V128 } from './memory';
import { firstTerm, plan, TERM_BYTES, termsEnd } from './plan';
import { evaluateTerm, isNumeric, leftOf, multiply, multiplyInto, rightOf } from './terms';

/** Scratch space for one term: the output column and the value of each row of a tile. */
const TILE_COLUMNS = memory.data(MAX_TILE_ROWS * sizeof<i32>(), <i32>V128);
const TILE_VALUES = memory.data(MAX_TILE_ROWS * sizeof<f64>(), <i32>V128);

/** Zeroes a tile if the plan has code inputs. Otherwise all terms are numeric, and write every cell. */
function zeroIfNeeded(out: usize, bytes: usize): void {
  if (getI32(plan, PLAN_ZEROS_SLOT) > 0) memory.fill(out, 0, bytes);
}

/** Writes row-major output, a tile at a time so that the scattered stores stay in the first-level cache. */
export function denseRows(firstRow: i32, rows: i32, tileRows: i32, out: usize): void {
  const rowBytes = <usize>getI32(plan, PLAN_WIDTH) * F64;
  for (let done = 0; done < rows; done += tileRows) {
    rowMajorTile(firstRow + done, min(tileRows, rows - done), out + <usize>done * rowBytes, rowBytes);
  }
}

/** Writes every term for one tile of rows. Neighbouring numeric terms are written in pairs. */
function rowMajorTile(row: i32, rows: i32, out: usize, rowBytes: usize): void {
  zeroIfNeeded(out, <usize>rows * rowBytes);
  const end = termsEnd();
  for (let term = firstTerm(); term < end; term += TERM_BYTES) {
    if (term + TERM_BYTES < end && isNumeric(term) && isNumeric(term + TERM_BYTES)) {
      transposePair(term, term + TERM_BYTES, row, rows, out, rowBytes);
      term += TERM_BYTES;
    } else {
      scatterTerm(term, row, rows, out, rowBytes, F64);
    }
  }
}

/** Writes two neighbouring numeric terms. Transposing 2 x 2 blocks halves the number of stores. */
function transposePair(a: usize, b: usize, row: i32, rows: i32, out: usize, rowBytes: usize): void {
  let leftA = leftOf(a, row);
  let rightA = rightOf(a, row);
  let leftB = leftOf(b, row);
  let rightB = rightOf(b, row);
  let to = out + <usize>getI32(a, TERM_START) * F64;
  for (const end = leftA + <usize>rows * F64; leftA < end; leftA += 2 * V128) {
    const upperA = multiply(v128.load(leftA), v128.load(rightA));
    const upperB = multiply(v128.load(leftB), v128.load(rightB));
    const lowerA = multiply(v128.load(leftA, V128), v128.load(rightA, V128));
    const lowerB = multiply(v128.load(leftB, V128), v128.load(rightB, V128));
    to = storeBlock(storeBlock(to, rowBytes, upperA, upperB), rowBytes, lowerA, lowerB);
    rightA += 2 * V128;
    leftB += 2 * V128;
    rightB += 2 * V128;
  }
}

/** Stores two rows of two columns, and returns the address of the block below them. */
function storeBlock(to: usize, rowBytes: usize, columnA: v128, columnB: v128): usize {
  v128.store(to, v128.shuffle<f64>(columnA, columnB, 0, 2));
  v128.store(to + rowBytes, v128.shuffle<f64>(columnA, columnB, 1, 3));
  return to + rowBytes + rowBytes;
}

/**
 * Stores one term's value for each row in that row's column, four rows at a time. The two strides let it serve both
 * row-major and column-major output.
 */
function scatterTerm(term: usize, row: i32, rows: i32, out: usize, rowBytes: usize, columnBytes: usize): void {
  evaluateTerm(term, row, rows, TILE_COLUMNS, TILE_VALUES);
  let at: usize = 0;
  for (; at + V128 <= <usize>rows * I32; at += V128, out += 4 * rowBytes) {
    inline.always(storeCell(out, at, columnBytes));
    inline.always(storeCell(out + rowBytes, at + I32, columnBytes));
    inline.always(storeCell(out + 2 * rowBytes, at + 2 * I32, columnBytes));
    inline.always(storeCell(out + 3 * rowBytes, at + 3 * I32, columnBytes));
  }
  for (; at < <usize>rows * I32; at += I32, out += rowBytes) inline.always(storeCell(out, at, columnBytes));
}

/** Stores one value in the output row at `row`. `at` is that row's byte offset in `TILE_COLUMNS`. */
function storeCell(row: usize, at: usize, columnBytes: usize): void {
  store<u64>(row + <usize>load<i32>(at, TILE_COLUMNS) * columnBytes, load<u64>(2 * at, TILE_VALUES));
}

/** Writes column-major output, with `columnRows` cells from the top of one column to the top of the next. */
export function denseColumns(firstRow: i32, rows: i32, columnRows: i32, out: usize): void {
  const columnBytes = <usize>columnRows * F64;
  let cleared = out;
  for (let term = firstTerm(); term < termsEnd(); term += TERM_BYTES) {
    const firstColumn = out + <usize>getI32(term, TERM_START) * columnBytes;
    if (isNumeric(term)) {
      multiplyInto(firstColumn, leftOf(term, firstRow), rightOf(term, firstRow), rows);
      continue;
    }
    // One formula term can expand to several plan terms. Their columns are interleaved and end at the same place,
    // so only the first of them zeroes the range.
    const end = firstColumn + <usize>getI32(term, TERM_WIDTH) * columnBytes;
    if (end > cleared) memory.fill(firstColumn, 0, end - firstColumn);
    cleared = end;
    for (let done = 0; done < rows; done += MAX_TILE_ROWS) {
      scatterTerm(term, firstRow + done, min(MAX_TILE_ROWS, rows - done), out + <usize>done * F64, F64, columnBytes);
    }
  }
}
