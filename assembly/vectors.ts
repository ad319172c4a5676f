// Writes CSR output for plans with vector inputs, where a term can have many cells in one row. It works a row at a
// time, and multiplies each term out factor by factor.
import {
  CELLS_ENDS,
  CELLS_INDICES,
  CELLS_STARTS,
  CELLS_VALUES,
  FACTOR_KIND,
  FACTOR_SLOT,
  FACTOR_STRIDE,
  FACTOR_WIDTH,
  KIND_CELLS,
  KIND_NUMBER,
  TERM_FACTOR_COUNT,
  TERM_START,
} from '../src/kernel/layout';
import { F64, getF64, getI32, I32, setF64, setI32 } from './memory';
import { cellsOf, codesAt, FACTOR_BYTES, firstFactor, firstTerm, numbersAt, TERM_BYTES, termsEnd } from './plan';

function cellsStart(cells: usize, row: i32): i32 {
  return getI32(getI32(cells, CELLS_STARTS), row);
}

function cellCount(cells: usize, row: i32): i32 {
  return getI32(getI32(cells, CELLS_ENDS), row) - cellsStart(cells, row);
}

/** Returns how many cells a row needs while it is computed. That is never more than the plan's width. */
export function rowCapacity(row: i32): i32 {
  let total = 0;
  let factor = firstFactor();
  for (let term = firstTerm(); term < termsEnd(); term += TERM_BYTES) {
    let count = 1;
    for (const end = factorsEnd(term, factor); factor < end; factor += FACTOR_BYTES) {
      // An empty vector empties the term, but the factors multiplied before it still need their cells.
      if (getI32(factor, FACTOR_KIND) === KIND_CELLS) count *= max(1, cellCount(cellsOf(factor), row));
      else if (getI32(factor, FACTOR_KIND) === KIND_NUMBER) count *= getI32(factor, FACTOR_WIDTH);
    }
    total += count;
  }
  return total;
}

/**
 * Writes rows as `sparseRows` does, but stops before one that might not fit in `capacity` cells. Returns how many rows
 * it wrote.
 */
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
    let factor = firstFactor();
    for (let term = firstTerm(); term < termsEnd(); term += TERM_BYTES) {
      count += termCells(term, factor, firstRow + done, indices + <usize>count * I32, values + <usize>count * F64);
      factor = factorsEnd(term, factor);
    }
    setI32(rowEnds, done, count);
  }
  return rows;
}

function factorsEnd(term: usize, first: usize): usize {
  return first + <usize>getI32(term, TERM_FACTOR_COUNT) * FACTOR_BYTES;
}

/**
 * Writes a term's cells for one row, and returns their count. It starts from a single 1, and multiplies that out by
 * each factor in turn.
 */
function termCells(term: usize, factor: usize, row: i32, indices: usize, values: usize): i32 {
  setI32(indices, 0, getI32(term, TERM_START));
  setF64(values, 0, 1);
  let count = 1;
  for (const end = factorsEnd(term, factor); factor < end; factor += FACTOR_BYTES) {
    const kind = getI32(factor, FACTOR_KIND);
    if (kind === KIND_CELLS) {
      count = multiplyByVector(factor, row, count, indices, values);
    } else if (kind === KIND_NUMBER) {
      count = multiplyByNumbers(factor, row, count, indices, values);
    } else {
      const code = load<i32>(codesAt(getI32(factor, FACTOR_SLOT), row));
      if (<u32>code >= <u32>getI32(factor, FACTOR_WIDTH)) return 0;
      const shift = code * getI32(factor, FACTOR_STRIDE);
      for (let cell = 0; cell < count; cell++) setI32(indices, cell, getI32(indices, cell) + shift);
    }
  }
  return dropZeros(count, indices, values);
}

/** Repeats the cells once for each of the factor's slots. The first copy goes last, since it replaces the cells. */
function multiplyByNumbers(factor: usize, row: i32, count: i32, indices: usize, values: usize): i32 {
  const copies = getI32(factor, FACTOR_WIDTH);
  for (let copy = copies - 1; copy >= 0; copy--) {
    const number = load<f64>(numbersAt(getI32(factor, FACTOR_SLOT) + copy, row));
    const shift = copy * getI32(factor, FACTOR_STRIDE);
    for (let cell = 0; cell < count; cell++) {
      setI32(indices, copy * count + cell, getI32(indices, cell) + shift);
      setF64(values, copy * count + cell, number * getF64(values, cell));
    }
  }
  return count * copies;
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

/** Removes the cells whose value is zero, and returns how many remain. */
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
