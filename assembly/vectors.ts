// CSR output for plans with vectors, where a term can have many cells in a row.
import {
  CELLS_ENDS,
  CELLS_INDICES,
  CELLS_STARTS,
  CELLS_VALUES,
  FACTOR_KIND,
  FACTOR_STRIDE,
  KIND_CELLS,
  PLAN_TERM_COUNT,
  TERM_START,
  TERM_VALUE_COUNT,
} from '../src/kernel/layout';
import { F64, getF64, getI32, I32, setF64, setI32 } from './memory';
import { cellsOf, firstTerm, nextTerm, numbersOf, plan, valueFactor } from './plan';
import { columnInTerm } from './terms';

function cellsStart(cells: usize, row: i32): i32 {
  return getI32(getI32(cells, CELLS_STARTS), row);
}

function cellCount(cells: usize, row: i32): i32 {
  return getI32(getI32(cells, CELLS_ENDS), row) - cellsStart(cells, row);
}

/** The room that a row needs while it is computed. It is never more than the plan's width. */
export function rowCapacity(row: i32): i32 {
  let total = 0;
  let term = firstTerm();
  for (let left = getI32(plan, PLAN_TERM_COUNT); left > 0; left--) {
    let count = 1;
    for (let index = 0; index < getI32(term, TERM_VALUE_COUNT); index++) {
      const factor = valueFactor(term, index);
      // An empty vector empties the term, but only once the factors to its right have taken their room.
      if (getI32(factor, FACTOR_KIND) === KIND_CELLS) count *= max(1, cellCount(cellsOf(factor), row));
    }
    total += count;
    term = nextTerm(term);
  }
  return total;
}

/** Like `sparseRows`, but stops before a row that might not fit in `capacity` cells. Returns the rows done. */
export function vectorRows(
  firstRow: i32,
  rows: i32,
  capacity: i32,
  rowEnds: usize,
  indices: usize,
  values: usize,
): i32 {
  let count = 0;
  for (let done = 0; done < rows; done++) {
    if (rowCapacity(firstRow + done) > capacity - count) return done;
    let term = firstTerm();
    for (let left = getI32(plan, PLAN_TERM_COUNT); left > 0; left--) {
      count += termCells(term, firstRow + done, indices + <usize>count * I32, values + <usize>count * F64);
      term = nextTerm(term);
    }
    setI32(rowEnds, done, count);
  }
  return rows;
}

/** Starts from one cell, and multiplies it out by each factor from the right. */
function termCells(term: usize, row: i32, indices: usize, values: usize): i32 {
  const column = columnInTerm(term, row);
  if (column < 0) return 0;
  setI32(indices, 0, getI32(term, TERM_START) + column);
  setF64(values, 0, 1);
  let count = 1;
  for (let index = 0; index < getI32(term, TERM_VALUE_COUNT); index++) {
    const factor = valueFactor(term, index);
    if (getI32(factor, FACTOR_KIND) === KIND_CELLS) {
      count = multiplyByVector(factor, row, count, indices, values);
    } else {
      const number = load<f64>(numbersOf(factor, row));
      for (let cell = 0; cell < count; cell++) setF64(values, cell, number * getF64(values, cell));
    }
  }
  return dropZeros(count, indices, values);
}

/** Repeats the cells once for each cell of the vector, in place. */
function multiplyByVector(factor: usize, row: i32, count: i32, indices: usize, values: usize): i32 {
  const cells = cellsOf(factor);
  const start = cellsStart(cells, row);
  const copies = cellCount(cells, row);
  const stride = getI32(factor, FACTOR_STRIDE);
  const vectorIndices = getI32(cells, CELLS_INDICES);
  const vectorValues = getI32(cells, CELLS_VALUES);
  for (let cell = 0; cell < count; cell++) {
    const column = getI32(indices, cell);
    const value = getF64(values, cell);
    for (let copy = 0; copy < copies; copy++) {
      setI32(indices, copy * count + cell, column + getI32(vectorIndices, start + copy) * stride);
      setF64(values, copy * count + cell, getF64(vectorValues, start + copy) * value);
    }
  }
  return count * copies;
}

function dropZeros(count: i32, indices: usize, values: usize): i32 {
  let kept = 0;
  for (let cell = 0; cell < count; cell++) {
    const value = getF64(values, cell);
    setI32(indices, kept, getI32(indices, cell));
    setF64(values, kept, value);
    kept += <i32>(value !== 0);
  }
  return kept;
}
