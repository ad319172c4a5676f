import { RFormulaError } from '../errors.js';

/** Runs `work` on some rows. If it fails on one, the error gets that row's number in the input, from `rowIndex`. */
export function inInputRows<T>(rowIndex: Uint32Array, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RFormulaError) || error.row === undefined) throw error;
    const [row, { column, span }] = [rowIndex[error.row], error];
    throw new RFormulaError(error.code, error.message.replace(/^Row \d+/, `Row ${row}`), {
      row,
      column,
      span,
      cause: error,
    });
  }
}
