import { formatCount, RFormulaError } from '../errors.js';
import type { Place } from '../io/format.js';

/** A refusal that names a row, made to name its file and line. `index` is the row's among those of the place. */
export function located(error: unknown, placeOf: (row: number) => { place: Place; index: number }): unknown {
  if (!(error instanceof RFormulaError) || error.row === undefined) return error;
  const { place, index } = placeOf(error.row);
  const where = place.lines
    ? `Line ${formatCount(place.lines[index])} of ${place.file}`
    : `Row ${formatCount(place.firstRow + index)} of ${place.file}`;
  const message = /^Row \d+: /.test(error.message)
    ? error.message.replace(/^Row \d+/, () => where)
    : `${where}: ${error.message}`;
  return new RFormulaError(error.code, message, {
    column: error.column,
    row: error.row,
    span: error.span,
    cause: error,
  });
}
