// A model adds columns and never replaces one, so it checks their names before it does any work.

import { optionName } from '../advice.js';
import type { Frame } from '../columns/frame.js';
import { quote, RFormulaError } from '../errors.js';

/** Throws if the data has a column of this name. `param` is the one that the user can set to avoid the clash. */
export function checkIsFree(frame: Frame, column: string, param?: string): void {
  if (!frame.has(column)) return;
  const message = `The data already has a column called ${quote(column)}. Rename it${param ? `, or set ${optionName(param)} to another name` : ''}.`;
  throw new RFormulaError('COLUMN_EXISTS', message, { column });
}

/** Throws if an output's name is in the data, or is another output's. The keys are the params that set the names. */
export function checkOutputNames(frame: Frame, names: Readonly<Record<string, string>>): void {
  const given = Object.entries(names).filter(([, column]) => column !== '');
  for (const [param, column] of given) {
    checkIsFree(frame, column, param);
    const [first] = given.find((entry) => entry[1] === column) as [string, string];
    if (first !== param) throw sameNameError(first, param, column);
  }
}

/** The error for two params that name the same output column. */
export function sameNameError(first: string, second: string, column: string): RFormulaError {
  return new RFormulaError('COLUMN_EXISTS', `${first} and ${second} are both ${quote(column)}. Change one.`, {
    column,
  });
}
