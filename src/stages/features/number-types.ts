// Two stages give other results for integers than for doubles, and Spark's folder does not say which a column held.
// Arrow data tells, but JavaScript's numbers and those of a text file do not. So such a stage records what it is first
// told of each column, in two params of our own. That is the only part of a feature stage that ever changes.
import * as v from 'valibot';
import type { Input } from './input.js';
import { texts } from './saved-values.js';

export interface NumberTypes {
  readonly integerCols: string[];
  readonly doubleCols: string[];
}

/** The schemas of the two params. */
export const numberTypes = () => ({
  integerCols: v.optional(texts(), () => []),
  doubleCols: v.optional(texts(), () => []),
});

/** Whether a column holds integers, or undefined if neither it nor earlier data tells. It records the first answer. */
export function holdsIntegers(
  { integerCols, doubleCols }: NumberTypes,
  name: string,
  input: Input,
): boolean | undefined {
  const known = integerCols.includes(name) || (doubleCols.includes(name) ? false : undefined);
  if (input.type !== 'number' || input.untyped) return known;
  const isInteger = input.numberFormat === 'integer';
  if (known === undefined) (isInteger ? integerCols : doubleCols).push(name);
  return isInteger;
}
