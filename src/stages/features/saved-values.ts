// The params and the data of feature stages in JSON, ours and Spark's. JSON lacks some doubles, so those are text.
import * as v from 'valibot';
import { HANDLE_INVALID_MODES } from '../../fit/spec.js';

/** Spark writes `Inf`, and we write what JavaScript prints. */
const DOUBLES_BY_TEXT: ReadonlyMap<unknown, number> = new Map([
  ['NaN', Number.NaN],
  ['Infinity', Number.POSITIVE_INFINITY],
  ['-Infinity', Number.NEGATIVE_INFINITY],
  ['Inf', Number.POSITIVE_INFINITY],
  ['-Inf', Number.NEGATIVE_INFINITY],
  ['-0', -0],
]);

const isDouble = (value: unknown): boolean => typeof value === 'number' || DOUBLES_BY_TEXT.has(value);
const toDouble = (value: unknown): number =>
  typeof value === 'number' ? value : (DOUBLES_BY_TEXT.get(value) as number);

/** A copy of plain data that survives `JSON.stringify`. */
export function toSavedValue(value: unknown): unknown {
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : Number.isFinite(value) ? value : String(value);
  if (Array.isArray(value)) return value.map(toSavedValue);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, toSavedValue(inner)]));
}

/** Any double. */
export const double = (): v.GenericSchema<unknown, number> =>
  v.pipe(v.custom(isDouble, 'a number was expected'), v.transform(toDouble));

/** An array of any doubles. It is one check for the whole array, which can be long. */
export const doubles = (): v.GenericSchema<unknown, number[]> =>
  v.pipe(
    v.custom<unknown[]>((value) => Array.isArray(value) && [...value].every(isDouble), 'numbers were expected'),
    v.transform((values) => values.map(toDouble)),
  );

export const texts = (): v.GenericSchema<unknown, string[]> => v.array(v.string());

export const handleInvalid = (): v.GenericSchema<unknown, (typeof HANDLE_INVALID_MODES)[number]> =>
  v.picklist(HANDLE_INVALID_MODES);

/** The params of a stage that makes one column from another. */
export const oneToOne = () => ({ inputCol: v.string(), outputCol: v.string() });
/** The params of a stage that makes one column from several. */
export const manyToOne = () => ({ inputCols: v.pipe(v.array(v.string()), v.nonEmpty()), outputCol: v.string() });
/** The params of a stage that makes a column from each of several. */
export const oneOutputPerInput = () => ({ inputCols: texts(), outputCols: texts() });
