// Dense output for plans without vectors.
import { MOST_TILE_ROWS, PLAN_WIDTH, PLAN_ZEROS_SLOT, TERM_START, TERM_WIDTH } from '../src/kernel/layout';
import { F64, getI32, I32, V128 } from './memory';
import { firstTerm, plan, TERM_BYTES, termsEnd } from './plan';
import { evaluateTerm, isNumeric, leftOf, multiply, multiplyInto, rightOf } from './terms';

const COLUMNS = memory.data(MOST_TILE_ROWS * sizeof<i32>(), 16);
const VALUES = memory.data(MOST_TILE_ROWS * sizeof<f64>(), 16);

/** Numeric terms write all their cells, so only a plan with codes needs zeros first. */
function clear(out: usize, bytes: usize): void {
  if (getI32(plan, PLAN_ZEROS_SLOT) > 0) memory.fill(out, 0, bytes);
}

/** Row-major output, a tile at a time so that the scattered stores stay in the first-level cache. */
export function denseRows(firstRow: i32, rows: i32, tileRows: i32, out: usize): void {
  const rowBytes = <usize>getI32(plan, PLAN_WIDTH) * F64;
  for (let done = 0; done < rows; done += tileRows) {
    rowMajorTile(firstRow + done, min(tileRows, rows - done), out + <usize>done * rowBytes, rowBytes);
  }
}

function rowMajorTile(row: i32, rows: i32, out: usize, rowBytes: usize): void {
  clear(out, <usize>rows * rowBytes);
  const end = termsEnd();
  for (let term = firstTerm(); term < end; term += TERM_BYTES) {
    if (term + TERM_BYTES < end && isNumeric(term) && isNumeric(term + TERM_BYTES)) {
      transposePair(term, term + TERM_BYTES, row, rows, out, rowBytes);
      term += TERM_BYTES;
    } else {
      scatter(term, row, rows, out, rowBytes, F64);
    }
  }
}

/** Two neighbouring columns for two rows are a 2 x 2 block, which halves the number of stores. */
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

/** Returns the place of the block below. */
function storeBlock(to: usize, rowBytes: usize, columnA: v128, columnB: v128): usize {
  v128.store(to, v128.shuffle<f64>(columnA, columnB, 0, 2));
  v128.store(to + rowBytes, v128.shuffle<f64>(columnA, columnB, 1, 3));
  return to + rowBytes + rowBytes;
}

function scatter(term: usize, row: i32, rows: i32, out: usize, rowBytes: usize, columnBytes: usize): void {
  evaluateTerm(term, row, rows, COLUMNS, VALUES);
  let at: usize = 0;
  for (; at + V128 <= <usize>rows * I32; at += V128, out += 4 * rowBytes) {
    inline.always(storeCell(out, at, columnBytes));
    inline.always(storeCell(out + rowBytes, at + I32, columnBytes));
    inline.always(storeCell(out + 2 * rowBytes, at + 2 * I32, columnBytes));
    inline.always(storeCell(out + 3 * rowBytes, at + 3 * I32, columnBytes));
  }
  for (; at < <usize>rows * I32; at += I32, out += rowBytes) inline.always(storeCell(out, at, columnBytes));
}

function storeCell(row: usize, at: usize, columnBytes: usize): void {
  store<u64>(row + <usize>load<i32>(at, COLUMNS) * columnBytes, load<u64>(2 * at, VALUES));
}

/** Column-major output, with `columnRows` cells from the top of one column to the top of the next. */
export function denseColumns(firstRow: i32, rows: i32, columnRows: i32, out: usize): void {
  const columnBytes = <usize>columnRows * F64;
  let cleared = out;
  for (let term = firstTerm(); term < termsEnd(); term += TERM_BYTES) {
    const firstColumn = out + <usize>getI32(term, TERM_START) * columnBytes;
    if (isNumeric(term)) {
      multiplyInto(firstColumn, leftOf(term, firstRow), rightOf(term, firstRow), rows);
      continue;
    }
    // The terms that one term of the formula makes lie between each other, and all end together.
    const end = firstColumn + <usize>getI32(term, TERM_WIDTH) * columnBytes;
    if (end > cleared) memory.fill(firstColumn, 0, end - firstColumn);
    cleared = end;
    for (let done = 0; done < rows; done += MOST_TILE_ROWS) {
      scatter(term, firstRow + done, min(MOST_TILE_ROWS, rows - done), out + <usize>done * F64, F64, columnBytes);
    }
  }
}
