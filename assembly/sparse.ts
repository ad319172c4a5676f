// CSR output for plans without vectors: at most one value a term, whatever the number of levels.
import { PLAN_TERM_COUNT } from '../src/kernel/layout';
import { F64, getI32, I32, setI32 } from './memory';
import { firstTerm, plan, TERM_BYTES } from './plan';
import { evaluateTerm } from './terms';

/**
 * Writes the rows' cells, and into `rowEnds` the count of cells after each row.
 * `tile` is scratch for `tileRows` values and columns of every term.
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
    const rowsNow = min(tileRows, rows - done);
    let term = firstTerm();
    for (let cell = 0; cell < tileCells; cell += tileRows) {
      evaluateTerm(term, firstRow + done, rowsNow, tileColumns + <usize>cell * I32, tile + <usize>cell * F64);
      term += TERM_BYTES;
    }
    for (let row = 0; row < rowsNow; row++) {
      for (let cell = row; cell < tileCells; cell += tileRows) {
        // A zero is written too, and then written over: a branch here would often be mispredicted.
        const bits = load<u64>(tile + <usize>cell * F64);
        store<u64>(values + <usize>count * F64, bits);
        setI32(indices, count, getI32(tileColumns, cell));
        count += <i32>(bits !== 0);
      }
      setI32(rowEnds, done + row, count);
    }
  }
}
