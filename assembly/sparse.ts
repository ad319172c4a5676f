// Writes CSR output for plans without vectors.
//
// A term can span a million columns, but it has at most one value in each row, so the work should depend on the terms
// and never on the levels. SIMD computes a term for many rows at once, while CSR wants each row's values together. So
// all terms are first computed for a tile of rows, and the tile is then read row by row, leaving out the zeros.
//
// For example, take `x + country` with x = 5, 7, 0 and the codes 1, 2, 0, where code 2 is the dropped level:
//
//     tile, as column:value    row 0   row 1   row 2         indices   0 2 | 0 | 1
//     term x                   0:5     0:7     0:0           values    5 1 | 7 | 1
//     term country             2:1     1:0     1:1           rowEnds   2, 3, 4
import { PLAN_TERM_COUNT } from '../src/kernel/layout';
import { F64, getI32, I32, setI32 } from './memory';
import { firstTerm, plan, TERM_BYTES } from './plan';
import { evaluateTerm } from './terms';

/**
 * Writes the column and the value of each cell that is not zero, and into `rowEnds` the running count of cells after
 * each row. `tile` is scratch space for `tileRows` values and columns of every term.
 */
export function sparseRows(
  firstRow: i32,
  rows: i32,
  tileRows: i32,
  tile: usize,
  rowEnds: usize,
  indices: usize,
  values: usize,
): void {
  const tileCells = getI32(plan, PLAN_TERM_COUNT) * tileRows;
  const tileColumns = tile + <usize>tileCells * F64;
  let count = 0;
  for (let done = 0; done < rows; done += tileRows) {
    const rowsInTile = min(tileRows, rows - done);
    let term = firstTerm();
    // The tile holds one term after another, so a row's cells lie `tileRows` apart.
    for (let cell = 0; cell < tileCells; cell += tileRows) {
      evaluateTerm(term, firstRow + done, rowsInTile, tileColumns + <usize>cell * I32, tile + <usize>cell * F64);
      term += TERM_BYTES;
    }
    for (let row = 0; row < rowsInTile; row++) {
      for (let cell = row; cell < tileCells; cell += tileRows) {
        // A zero is stored too, and the next cell overwrites it. A branch here would often be mispredicted.
        const bits = load<u64>(tile + <usize>cell * F64);
        store<u64>(values + <usize>count * F64, bits);
        setI32(indices, count, getI32(tileColumns, cell));
        count += <i32>(bits !== 0);
      }
      setI32(rowEnds, done + row, count);
    }
  }
}
