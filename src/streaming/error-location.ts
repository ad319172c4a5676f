import { formatCount, RFormulaError } from '../errors.js';
import type { Place } from '../io/format.js';

/**
 * Rewrites an error about a row so that its message names the file, and the line or row in it. Any other error is
 * returned unchanged.
 * @param placeOf maps a row of the whole input to the place of its batch, and its index in that batch.
 */
export function withFileLocation(error: unknown, placeOf: (row: number) => { place: Place; index: number }): unknown {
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
