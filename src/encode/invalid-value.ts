// Builds the error for a missing or unseen value under `handleInvalid: 'error'`.

import { optionName } from '../advice.js';
import type { Column } from '../columns/column.js';
import { quote, RFormulaError } from '../errors.js';
import type { Factor, Label } from '../fit/spec.js';
import { CallColumn } from '../functions/call-column.js';
import { DATE_TEXT_ADVICE } from '../functions/dates/advice.js';

const MAX_INPUTS_SHOWN = 4;

/** Whether the values are looked up among fitted levels, as for a string factor or a label with classes. */
export function hasLevels(source: Factor | Label): boolean {
  return source.type === 'string' || 'classes' in source;
}

/** The error for an invalid cell. It names the row and the column, and says how to skip such rows, or keep them. */
export function invalidValueError(
  source: Factor | Label,
  column: Column,
  row: number,
  canKeep: boolean,
): RFormulaError {
  const value = column.valueAt(row);
  const name = `${column instanceof CallColumn ? '' : 'column '}${quote(column.name)}`;
  const unseen = hasLevels(source) && value !== null && !Number.isNaN(value);
  const missing =
    value === null ? 'has no value' : source.type === 'vector' ? 'has a vector with a missing value in it' : 'is NaN';
  const hasDateText =
    column instanceof CallColumn && column.dateInputs.some((input) => typeof input.valueAt(row) === 'string');
  const details = { column: column.name, row: column.origin.firstRow + row, span: source.span };
  const keeping = canKeep ? `to "keep" to encode it as ${hasLevels(source) ? 'unknown' : 'NaN'}, or ` : '';
  const message =
    `Row ${details.row}: ${unseen ? `${quote(value)} in ${name} was not seen during fit` : `${name} ${missing}`}${inputsText(column, row)}.${hasDateText && !unseen ? DATE_TEXT_ADVICE : ''}\n` +
    `Set ${optionName('handleInvalid')} ${keeping}to "skip" to drop such rows.`;
  return new RFormulaError(unseen ? 'UNSEEN_LEVEL' : 'MISSING_VALUE', message, details);
}

/** For a column that a function computes, lists the inputs in this row, as in `, where "x" is -1`. */
function inputsText(column: Column, row: number): string {
  const inputs = column instanceof CallColumn ? [...column.chunk.inputs.values()].slice(0, MAX_INPUTS_SHOWN) : [];
  const texts = inputs.map((input) => `${quote(input.name)} is ${quote(input.valueAt(row))}`);
  return texts.length > 0 ? `, where ${texts.join(' and ')}` : '';
}
