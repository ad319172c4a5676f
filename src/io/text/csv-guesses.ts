// A block of CSV is read before its columns' types are known, each column as numbers or as text. What was read is
// spilled, with what it takes to tell later whether it agrees with the type that the whole file settles on.
import { type Field, type Int, Type } from '../../columns/arrow.js';
import * as layout from '../../kernel/csv-layout.js';
import type { SpilledColumn } from '../parts/part.js';
import { NO_CHUNK } from '../parts/spilled-dictionary.js';
import { countOfClasses } from './csv-classes.js';
import type { CsvColumn } from './csv-decode.js';
import type { Decimal } from './csv-survey.js';

/** How a block reads a column: as text, or as numbers with this decimal mark. */
export type Guess = 'text' | Decimal;

/** The narrowest type that holds a block's cells. Each holds all those before it, but that no integer is a boolean. */
export const WIDTHS = ['empty', 'null', 'boolean', 'int32', 'int64', 'double'] as const;

/** A spilled column of a block, and the conditions under which it is right. */
export interface GuessedColumn {
  readonly spilled: SpilledColumn;
  readonly holds: 'text' | (typeof WIDTHS)[number];
  /** Each is set only where some cell depends on it. */
  readonly decimal?: Decimal;
  readonly hasBareNulls?: boolean;
}

/** The guess that these cells call for. Digits with a zero in front are codes. */
export function guessFor(counts: ArrayLike<number>, otherwise: Guess): Guess {
  const count = (...classes: number[]): number => countOfClasses(counts, ...classes);
  const [points, commas] = [count(layout.CLASS_POINT), count(layout.CLASS_COMMA)];
  if (count(layout.CLASS_WORD, layout.CLASS_PADDED) > 0 || (points > 0 && commas > 0)) return 'text';
  return otherwise === 'text' || points + commas === 0 ? otherwise : points > 0 ? '.' : ',';
}

/** What was spilled, if it is what decoding the block as this field would give. */
export function spilledIfRight(
  { spilled, holds, decimal, hasBareNulls }: GuessedColumn,
  { type }: Field,
  column: CsvColumn,
): SpilledColumn | undefined {
  if (type.typeId === Type.Utf8) {
    if (holds === 'empty') return { ...spilled, dictionary: NO_CHUNK };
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
  return WIDTHS.indexOf(holds) <= WIDTHS.indexOf(widest) ? spilled : undefined;
}
