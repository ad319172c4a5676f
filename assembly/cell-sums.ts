// Sums the cells of sparse rows by feature, for the means and variances that a linear model's fit starts from.
import {
  UNIT_DOUBLES,
  VALUED_COUNT,
  VALUED_DOUBLES,
  VALUED_FIRST,
  VALUED_SQUARES,
  VALUED_SUM,
  VALUED_WEIGHT,
} from '../src/kernel/packed-layout';
import { F64, getF64, getI32, setF64 } from './memory';

/** Adds a window of CSR rows to each feature's two records, which src/kernel/packed-layout.ts describes. */
export function sumCells(
  rows: i32,
  starts: usize,
  indices: usize,
  values: usize,
  weights: usize,
  unitRecords: usize,
  valuedRecords: usize,
): void {
  for (let row = 0, cell = 0; row < rows; row++) {
    const weight = getF64(weights, row);
    const countAndWeight = f64x2(1, weight);
    for (const end = getI32(starts, row + 1) - getI32(starts, 0); cell < end; cell++) {
      const feature = <usize>getI32(indices, cell);
      const value = getF64(values, cell);
      if (value === 1) {
        const record = unitRecords + feature * UNIT_DOUBLES * F64;
        v128.store(record, f64x2.add(v128.load(record), countAndWeight));
      } else inline.always(addValue(valuedRecords + feature * VALUED_DOUBLES * F64, value, weight));
    }
  }
}

function addValue(record: usize, value: f64, weight: f64): void {
  const count = getF64(record, VALUED_COUNT);
  if (count === 0) setF64(record, VALUED_FIRST, value);
  const distance = value - getF64(record, VALUED_FIRST);
  setF64(record, VALUED_COUNT, count + 1);
  setF64(record, VALUED_WEIGHT, getF64(record, VALUED_WEIGHT) + weight);
  setF64(record, VALUED_SUM, getF64(record, VALUED_SUM) + weight * distance);
  setF64(record, VALUED_SQUARES, getF64(record, VALUED_SQUARES) + weight * distance * distance);
}
