// A block of CSV is parsed before the types of its columns are known, so each column is read on a guess: as numbers or
// as text. Its values are then spilled (put in temporary storage). This file makes the guess from the counts of the
// cells' classes, such as int32 or word, and later checks whether the spilled values agree with the column's final
// type.
import { type Field, type Int, Type } from '../../columns/arrow.js';
import * as layout from '../../kernel/csv-layout.js';
import { isKeptName } from '../kept-names.js';
import type { SpilledColumn } from '../parts/part.js';
import { NO_CHUNK } from '../parts/spilled-dictionary.js';
import { countOfClasses } from './csv-classes.js';
import type { CsvColumn, DecimalMark } from './csv-column.js';

/** How a block reads a column: as text, or as numbers with this decimal mark. */
export type Guess = 'text' | DecimalMark;

/**
 * The types that a block's numbers can need, narrowest first. Each can hold the cells of those before it, except that
 * an integer type is never chosen for booleans.
 */
export const TYPES_BY_WIDTH = ['empty', 'null', 'boolean', 'int32', 'int64', 'double'] as const;

/** A spilled column of a block, and the conditions under which it is right. */
export interface GuessedColumn {
  readonly spilled: SpilledColumn;
  /** The narrowest type that holds the block's cells. */
  readonly holds: 'text' | (typeof TYPES_BY_WIDTH)[number];
  /** The settings that the block was read with. Each is set only if some cell depends on it. */
  readonly decimal?: DecimalMark;
  readonly hasBareNulls?: boolean;
  /**
   * Whether cells such as #DIV/0! in a text column were read as missing. That is wrong if the column is copied to the
   * output.
   */
  readonly hasErrors?: boolean;
}

/**
 * Returns the guess that the counts of classes suggest, or `otherwise` if they suggest none. A guess of text is never
 * changed. Digits with a leading zero are identifiers, and so text.
 */
export function guessFor(counts: ArrayLike<number>, otherwise: Guess): Guess {
  const count = (...classes: number[]): number => countOfClasses(counts, ...classes);
  const [points, commas] = [count(layout.CLASS_POINT), count(layout.CLASS_COMMA)];
  if (count(layout.CLASS_WORD, layout.CLASS_ZERO_PADDED) > 0 || (points > 0 && commas > 0)) return 'text';
  return otherwise === 'text' || points + commas === 0 ? otherwise : points > 0 ? '.' : ',';
}

/** Returns the spilled column if it equals what decoding the block as this field would give, or else undefined. */
export function spilledIfRight(
  { spilled, holds, decimal, hasBareNulls, hasErrors }: GuessedColumn,
  { name, type }: Field,
  column: CsvColumn,
): SpilledColumn | undefined {
  if (type.typeId === Type.Utf8) {
    if (holds === 'empty') return { ...spilled, dictionary: NO_CHUNK };
    if (hasErrors && isKeptName(name)) return undefined;
    return holds === 'text' && (hasBareNulls ?? column.hasBareNulls) === column.hasBareNulls ? spilled : undefined;
  }
  if (holds === 'text' || (decimal ?? column.decimal) !== column.decimal) return undefined;
  const integer = (type as Int).bitWidth === 32 ? 'int32' : 'int64';
  const widest =
    type.typeId === Type.Null
      ? 'null'
      : type.typeId === Type.Bool
        ? 'boolean'
        : type.typeId === Type.Int
          ? integer
          : 'double';
  return TYPES_BY_WIDTH.indexOf(holds) <= TYPES_BY_WIDTH.indexOf(widest) ? spilled : undefined;
}
