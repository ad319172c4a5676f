// What a stage knows of the types that its columns had in Spark, and when that counts for more than the data's own type.
// It is settled once, by `load` (see ../settle-types.ts), so no result depends on the data that came before.
import * as v from 'valibot';
import type { InputColumn } from '../../ml/column-use.js';
import { type Guess, SPARK_TYPES, type SparkType } from '../../ml/spark-types.js';
import type { Input } from './input.js';

const BASES = ['stated', 'shown', 'guessed'] as const;

/** The type of one column. */
export interface ColumnType {
  readonly name: string;
  readonly type: SparkType;
  /**
   * - `stated` by the user: it holds for any data.
   * - `shown` by what the stages have learned: it holds for JavaScript's numbers, and for those of a text file.
   * - `guessed`: it holds for JavaScript's numbers. Between integers and doubles, a text file's cells decide.
   */
  readonly basis: (typeof BASES)[number];
  /** Set on the output of an Imputer, which has the type of its input. */
  readonly isCopy?: boolean;
}

/** The schema of the saved field `columnTypes`. */
export const columnTypesSchema = () =>
  v.optional(
    v.array(
      v.object({
        name: v.string(),
        type: v.picklist(SPARK_TYPES),
        basis: v.picklist(BASES),
        isCopy: v.optional(v.boolean()),
      }),
    ),
  );

/** The column that a stage reads, with what is known of its type. */
export function readWithType(read: InputColumn, known: ColumnType | undefined): InputColumn {
  if (!known) return read;
  if (known.type === 'string') return { ...read, type: read.type ?? 'string', mayBeText: false, sparkType: known };
  const mayBeText = read.mayBeText && known.basis !== 'stated' && known.type === 'integer';
  return { ...read, mayBeText, sparkType: known };
}

/** The input as a stage must take it. */
export function inputWithType(input: Input, known: ColumnType | undefined): Input {
  const { type, untyped, numberFormat } = input;
  if (!known || (type !== 'number' && type !== 'null')) return input;
  const tellsNothing = type === 'null' || untyped === 'javascript';
  const outranksText = known.basis === 'shown' || known.type === 'string';
  const holds = known.basis === 'stated' || tellsNothing || (untyped === 'text' && outranksText);
  if (!holds || known.type === numberFormat) return input;
  if (known.type === 'string') return { ...input, standsForText: true };
  return { ...input, numberFormat: known.type, untyped: 'javascript' };
}

/** The guesses about the pipeline's own inputs. A string is left out, since a value in JavaScript shows that it is one. */
export function guessesIn(types: readonly ColumnType[] = []): Guess[] {
  return types
    .filter(({ type, basis, isCopy }) => basis === 'guessed' && type !== 'string' && !isCopy)
    .map(({ name, type }) => [name, type]);
}
