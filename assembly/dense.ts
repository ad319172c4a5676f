// Dense output for plans without vectors.
import {
  MOST_TILE_ROWS,
  PLAN_HAS_CODES,
  PLAN_TERM_COUNT,
  PLAN_WIDTH,
  TERM_CODE_COUNT,
  TERM_START,
  TERM_VALUE_COUNT,
} from '../src/kernel/layout';
import { F64, getF64, getI32, setF64, V128 } from './memory';
import { firstTerm, nextTerm, numbersOf, plan, valueFactor } from './plan';
import { columnInTerm, evaluateTerm, leftOperand, multiply, multiplyInto, rightOperand } from './terms';

const COLUMNS = memory.data(MOST_TILE_ROWS * sizeof<i32>(), 16);
const VALUES = memory.data(MOST_TILE_ROWS * sizeof<f64>(), 16);
const MORE_VALUES = memory.data(MOST_TILE_ROWS * sizeof<f64>(), 16);

function isNumeric(term: usize): bool {
  return getI32(term, TERM_CODE_COUNT) === 0;
}

/** Row-major output, a tile at a time so that the scattered stores stay in the first-level cache. */
export function denseRows(firstRow: i32, rows: i32, tileRows: i32, out: usize): void {
  const rowBytes = <usize>getI32(plan, PLAN_WIDTH) * F64;
  for (let done = 0; done < rows; done += tileRows) {
    rowMajorTile(firstRow + done, min(tileRows, rows - done), out + <usize>done * rowBytes, rowBytes);
  }
}

function rowMajorTile(row: i32, rows: i32, out: usize, rowBytes: usize): void {
  if (getI32(plan, PLAN_HAS_CODES)) memory.fill(out, 0, <usize>rows * rowBytes);
  let term = firstTerm();
  for (let left = getI32(plan, PLAN_TERM_COUNT); left > 0; left--) {
    const next = nextTerm(term);
    if (left > 1 && isNumeric(term) && isNumeric(next)) {
      transposePair(term, next, row, rows, out, rowBytes);
      term = nextTerm(next);
      left--;
    } else {
      scatter(term, row, rows, out, rowBytes, F64);
      term = next;
    }
  }
}

/** Two neighbouring columns for two rows are a 2 x 2 block, which halves the number of stores. */
function transposePair(a: usize, b: usize, row: i32, rows: i32, out: usize, rowBytes: usize): void {
  const leftA = leftOperand(a, row);
  const rightA = rightOperand(a, row, rows, VALUES);
  const leftB = leftOperand(b, row);
  const rightB = rightOperand(b, row, rows, MORE_VALUES);
  let to = out + <usize>getI32(a, TERM_START) * F64;
  for (let at: usize = 0; at < <usize>rows * F64; at += V128) {
    const columnA = multiply(leftA + at, rightA + at);
    const columnB = multiply(leftB + at, rightB + at);
    v128.store(to, v128.shuffle<f64>(columnA, columnB, 0, 2));
    v128.store(to + rowBytes, v128.shuffle<f64>(columnA, columnB, 1, 3));
    to += 2 * rowBytes;
  }
}

function scatter(term: usize, row: i32, rows: i32, out: usize, rowBytes: usize, columnBytes: usize): void {
  evaluateTerm(term, row, rows, COLUMNS, VALUES);
  for (let index = 0; index < rows; index++) {
    store<f64>(out + <usize>getI32(COLUMNS, index) * columnBytes, getF64(VALUES, index));
    out += rowBytes;
  }
}

/** Column-major output, with `columnRows` cells from the top of one column to the top of the next. */
export function denseColumns(firstRow: i32, rows: i32, columnRows: i32, out: usize): void {
  const columnBytes = <usize>columnRows * F64;
  if (getI32(plan, PLAN_HAS_CODES)) memory.fill(out, 0, <usize>getI32(plan, PLAN_WIDTH) * columnBytes);
  let term = firstTerm();
  for (let left = getI32(plan, PLAN_TERM_COUNT); left > 0; left--) {
    for (let done = 0; done < rows; done += MOST_TILE_ROWS) {
      columnMajorTile(term, firstRow + done, min(MOST_TILE_ROWS, rows - done), out + <usize>done * F64, columnBytes);
    }
    term = nextTerm(term);
  }
}

function columnMajorTile(term: usize, row: i32, rows: i32, out: usize, columnBytes: usize): void {
  if (isNumeric(term)) {
    const column = out + <usize>getI32(term, TERM_START) * columnBytes;
    multiplyInto(column, leftOperand(term, row), rightOperand(term, row, rows, VALUES), rows);
  } else {
    scatter(term, row, rows, out, F64, columnBytes);
  }
}

/** The window's first row alone, without the set-up that a tile needs. Returns nothing for cells that stay 0. */
export function singleRow(columns: usize, values: usize): i32 {
  let count = 0;
  let term = firstTerm();
  for (let left = getI32(plan, PLAN_TERM_COUNT); left > 0; left--) {
    const column = columnInTerm(term, 0);
    if (column >= 0) {
      let product: f64 = 1;
      for (let index = 0; index < getI32(term, TERM_VALUE_COUNT); index++) {
        product *= load<f64>(numbersOf(valueFactor(term, index), 0));
      }
      store<i32>(columns + <usize>count * sizeof<i32>(), getI32(term, TERM_START) + column);
      setF64(values, count++, product + 0);
    }
    term = nextTerm(term);
  }
  return count;
}
