// Stages may skip rows, so the row that a later stage complains of has another number in the input. These functions
// keep track of that, with an extra column of row numbers that is dropped along with any row.
import type { Table } from 'apache-arrow';
import type { Frame } from '../columns/frame.js';
import { allRows } from '../columns/matrix.js';
import { extendTable, partsOf } from '../columns/table-parts.js';
import { toFrame } from '../columns/to-frame.js';
import { RFormulaError } from '../errors.js';
import { NameFinder } from '../formula/name-finder.js';
import { chainedColumnUse } from './column-use.js';
import { readNumberColumn } from './feature-rows.js';
import { numberColumn } from './output-columns.js';
import type { ModelBase } from './stage.js';

const ROW_NUMBERS = 'rformula input row';

/** Runs `work` on some rows. If it fails on one, the error gets that row's number in the input, from any `rowIndex`. */
export function inInputRows<T>(rowIndex: Uint32Array | (() => Uint32Array) | undefined, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!rowIndex || !(error instanceof RFormulaError) || error.row === undefined) throw error;
    const [row, { column, span }] = [(typeof rowIndex === 'function' ? rowIndex() : rowIndex)[error.row], error];
    throw new RFormulaError(error.code, error.message.replace(/^Row \d+/, `Row ${row}`), {
      row,
      column,
      span,
      cause: error,
    });
  }
}

/**
 * Runs the models in turn, and numbers the rows for `rowNumbersOf`. Of the input's columns only those that they read are
 * passed on, and those in `passed`, so that no other name can clash.
 */
export function transformNumbered(models: readonly ModelBase[], frame: Frame, passed: readonly string[] = []): Table {
  const [finder, rowIndex] = [new NameFinder(frame), allRows(frame.numRows)];
  const { reads } = chainedColumnUse(models.map((model) => model.columnUse));
  const names = [...reads.map(({ name }) => name), ...passed].flatMap((name) => finder.find(name) ?? []);
  const numbers = numberColumn(ROW_NUMBERS, new Float64Array(rowIndex));
  let table = extendTable(partsOf(frame), rowIndex, [numbers]).select([...new Set(names), ROW_NUMBERS]);
  for (const model of models) {
    const input = table;
    table = inInputRows(
      () => rowNumbersOf(input),
      () => model.transform(input),
    );
  }
  return table;
}

/** The number in the input of each row that came out of `transformNumbered`. */
export function rowNumbersOf(table: Table): Uint32Array {
  return new Uint32Array(readNumberColumn(toFrame(table), ROW_NUMBERS));
}
