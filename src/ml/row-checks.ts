// Checks on the features and labels that a model is trained on, scores or is measured on.
import { quote, RFormulaError } from '../errors.js';
import type { SparseRows } from '../kernel/fm-kernel.js';

/** Gives a feature's name and the column that it came from, for an error. */
export type FeatureNamer = (feature: number) => { readonly name: string; readonly column: string };

/** Throws on the first feature that is NaN or infinite, since it would make every result so. */
export function checkFinite({ values, indices, indptr, rowIndex }: SparseRows, nameOf: FeatureNamer): void {
  let cell = 0;
  while (cell < values.length && Number.isFinite(values[cell])) cell++;
  if (cell === values.length) return;
  const row = rowIndex[indptr.findLastIndex((start) => start <= cell)];
  const { name, column } = nameOf(indices[cell]);
  const message =
    `Row ${row}: the feature ${quote(name)} is ${values[cell]}, and the model needs finite numbers.\n` +
    'Fill such values in, or drop their rows.';
  throw new RFormulaError('MISSING_VALUE', message, { column, row });
}

type LabelledRows = Pick<SparseRows, 'label' | 'rowIndex'>;

/** Refuses any label but 0 and 1 where `binary`, and otherwise any that is not finite. */
export function checkLabels({ label, rowIndex }: LabelledRows, column: string, binary: boolean): void {
  const labels = label as Float64Array;
  const at = labels.findIndex((value) => (binary ? value !== 0 && value !== 1 : !Number.isFinite(value)));
  if (at < 0) return;
  const found = Number.isNaN(labels[at]) ? 'missing' : labels[at];
  const message = `Row ${rowIndex[at]}: the label in column ${quote(column)} is ${found}, but it must be ${binary ? '0 or 1: there can be only two classes' : 'a finite number'}.`;
  throw new RFormulaError('INVALID_LABEL', message, { column, row: rowIndex[at] });
}

/** Refuses any label that is not the number of a class: a whole number from 0 up, and below `numClasses`. */
export function checkClassLabels({ label, rowIndex }: LabelledRows, column: string, numClasses: number): void {
  const labels = label as Float64Array;
  const at = labels.findIndex((value) => !(Number.isInteger(value) && value >= 0 && value < numClasses));
  if (at < 0) return;
  const found = Number.isNaN(labels[at]) ? 'missing' : labels[at];
  const expected = numClasses === 2 ? '0 or 1' : `a whole number from 0 to ${numClasses - 1}`;
  const message = `Row ${rowIndex[at]}: the label in column ${quote(column)} is ${found}, but it must be the number of a class: ${expected}.`;
  throw new RFormulaError('INVALID_LABEL', message, { column, row: rowIndex[at] });
}

export function noRowsError(column?: string): RFormulaError {
  return new RFormulaError(
    'INVALID_LABEL',
    'There are no rows with a label to work on. If the data has rows, they were all skipped.',
    { column },
  );
}

/** The error for training a classifier on labels that are all `only`. */
export function oneClassError(column: string, only: unknown): RFormulaError {
  const message = `Column ${quote(column)} has only the class ${quote(only)}. A classifier needs rows of two classes.`;
  return new RFormulaError('INVALID_LABEL', message, { column });
}
