// The types that columns had in Spark. Its folders do not record them, though they change what some stages give.
import { setOption } from '../advice.js';
import { rule } from '../encode/option-rules.js';
import { quote } from '../errors.js';

/** Every `SparkType`. */
export const SPARK_TYPES = ['integer', 'float', 'double', 'string'] as const;

/** The type that a column had in Spark. `'integer'` is any of its four sizes of integer, and `'float'` has 32 bits. */
export type SparkType = (typeof SPARK_TYPES)[number];

/** The rule of the option `sparkTypes`. */
export const SPARK_TYPES_RULE = rule(
  `an object that gives columns one of the types ${SPARK_TYPES.map(quote).join(', ')}`,
  (value) =>
    Object.prototype.toString.call(value) === '[object Object]' &&
    Object.values(value as object).every((type) => SPARK_TYPES.includes(type)),
);

/** A column, with the type that it is taken to have had. */
export type Guess = readonly [column: string, type: SparkType];

/** The one note for some guesses, or none if there are none. */
export function guessNotes(guesses: readonly Guess[]): string[] {
  if (guesses.length === 0) return [];
  const list = [...new Map(guesses)].map(([column, type]) => `${quote(column)} as ${type}`).join(', ');
  return [
    `Spark does not save the types of columns, and this model's results depend on them. It takes ${list}. ` +
      `To confirm or change a guess, say which of ${SPARK_TYPES.join(', ')} the column was: for example, ${setOption('sparkTypes', guesses[0])}.`,
  ];
}
