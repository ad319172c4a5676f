// Reads one column of a CSV block before the column's type is known, as numbers or as codes of strings. What was read
// is spilled, with what it takes to tell later whether it agrees with the type that the whole file settles on.
import { type Field, type Int, Type } from '../../columns/arrow.js';
import { nullsOf } from '../../columns/arrow-output.js';
import * as layout from '../../kernel/csv-layout.js';
import type { CellClasses } from '../../kernel/csv-scanner.js';
import { Block, type Kernel } from '../../kernel/kernel.js';
import { CODE_NULL } from '../../kernel/layout.js';
import type { Arena } from '../parts/arena.js';
import { NO_NULLS, type Nulls } from '../parts/column-data.js';
import type { SpilledColumn } from '../parts/part.js';
import type { Spill } from '../parts/spill.js';
import { spillCodes, spillValues } from '../parts/spilled-columns.js';
import { GrowingDictionary, NO_CHUNK } from '../parts/spilled-dictionary.js';
import { countOfClasses, hasBareNulls } from './csv-classes.js';
import { type CsvColumn, withoutSeparators } from './csv-decode.js';
import type { Split } from './csv-rows.js';
import type { Decimal } from './csv-survey.js';

/** How a block reads a column: as text, or as numbers with this decimal mark. */
export type Guess = 'text' | Decimal;

/** The narrowest type that holds a block's cells. Each holds all those before it, but that no integer is a boolean. */
const WIDTHS = ['empty', 'null', 'boolean', 'int32', 'int64', 'double'] as const;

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

/** An array with room for `length` elements, which keeps the contents of the one before. */
function grown<T extends Uint8Array | Float64Array | Int32Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(2 * length);
  larger.set(array);
  return larger;
}

/** One column's values for the block that is being read. It keeps its memory and its dictionary from block to block. */
export class BlockColumn {
  private classes = new Uint8Array();
  private values = new Float64Array();
  private codes = new Int32Array();
  private strings: { readonly dictionary: GrowingDictionary; readonly known: Block<Uint8Array> } | undefined;
  private rows = 0;
  private guess: Guess = '.';

  constructor(
    private readonly index: number,
    private readonly kernel: Kernel,
    /** Room in the kernel for the codes of one split, which all columns share. */
    private readonly splitCodes: Block<Int32Array>,
  ) {}

  /** Starts a block, with what the blocks before it suggest. */
  begin(guess: Guess): void {
    this.guess = guess;
    this.rows = 0;
    if (this.strings?.dictionary.isFull) this.strings = undefined;
  }

  /** Reads the cells of a split, and returns their classes. */
  add(split: Split): CellClasses {
    if (this.rows === 0 && this.guess !== 'text')
      this.guess = guessFor(split.scanner.classify(this.index).counts, this.guess);
    const found = this.guess === 'text' ? this.addText(split) : this.addNumbers(split, this.guess);
    this.classes = grown(this.classes, this.rows + split.scanner.rows);
    this.classes.set(found.classes, this.rows);
    this.rows += split.scanner.rows;
    return found;
  }

  /** Spills the block's cells, unless their `counts` disprove the guess. */
  finish(counts: Float64Array, isHeaderQuoted: boolean, spill: Spill, arena: Arena): GuessedColumn | undefined {
    const { guess } = this;
    if (this.rows === 0) return undefined;
    if (guess === 'text') return this.spillText(counts, isHeaderQuoted, spill, arena);
    return guessFor(counts, guess) === guess ? this.spillNumbers(counts, guess, spill, arena) : undefined;
  }

  private addText({ scanner }: Split): CellClasses {
    const { kernel, splitCodes } = this;
    this.strings ??= { dictionary: new GrowingDictionary(kernel), known: new Block(kernel, Uint8Array, 0) };
    const { dictionary, known } = this.strings;
    dictionary.table.find(scanner.textWindow(this.index), scanner.rows, splitCodes, 0, true);
    known.reserve(2 * dictionary.table.size);
    this.codes = grown(this.codes, this.rows + scanner.rows);
    this.codes.set(splitCodes.view.subarray(0, scanner.rows), this.rows);
    return scanner.classifyCoded(this.index, splitCodes.address, known);
  }

  private addNumbers({ scanner }: Split, decimal: Decimal): CellClasses {
    const { index, rows } = this;
    const keep = (values: Float64Array, hasHard: boolean): void => {
      this.values = grown(this.values, rows + values.length);
      this.values.set(values, rows);
      for (let row = 0; hasHard && row < values.length; row++) {
        if (!Number.isNaN(values[row])) continue;
        // The kernel leaves the few numbers that it cannot round as NaN. The word NaN has no digit.
        const { text } = scanner.cell(row, index);
        if (/\d/.test(text)) this.values[rows + row] = Number(withoutSeparators(text, decimal));
      }
    };
    if (decimal === '.') {
      const found = scanner.classifyAsNumbers(index);
      keep(found.values, found.hard > 0);
      return found;
    }
    const { values, others } = scanner.readNumbers(index, decimal);
    keep(values, others > 0);
    return scanner.classify(index);
  }

  private spillText(counts: Float64Array, isHeaderQuoted: boolean, spill: Spill, arena: Arena): GuessedColumn {
    const { dictionary } = this.strings as { dictionary: GrowingDictionary };
    const bareNulls = counts[layout.CLASS_NULL_WORD] > 0 ? hasBareNulls(counts, isHeaderQuoted) : undefined;
    const codes = this.codes.subarray(0, this.rows);
    const { classes } = this;
    let nulls = NO_NULLS;
    if (bareNulls || countOfClasses(counts, layout.CLASS_EMPTY) > 0) {
      // Spaces in quotes are of the class "empty" too, but they are a string.
      const empty = dictionary.codeOfEmpty();
      const isNull = (row: number): boolean =>
        codes[row] === (empty ?? CODE_NULL) || (bareNulls === true && classes[row] === layout.CLASS_NULL_WORD);
      nulls = nullsOf(this.rows, isNull);
    }
    const entries = { dictionary: dictionary.flush(spill), size: dictionary.table.size };
    return { spilled: spillCodes(spill, arena, codes, nulls, entries), holds: 'text', hasBareNulls: bareNulls };
  }

  private spillNumbers(counts: Float64Array, decimal: Decimal, spill: Spill, arena: Arena): GuessedColumn {
    const count = (...classes: number[]): number => countOfClasses(counts, ...classes);
    const missing = count(layout.CLASS_EMPTY, layout.CLASS_NULL_WORD);
    const values = this.values.subarray(0, this.rows);
    const holds = this.narrowestType(counts, values);
    const isNarrow = WIDTHS.indexOf(holds) <= WIDTHS.indexOf('int32');
    const integers = isNarrow ? arena.take(Int32Array, this.rows) : undefined;
    integers?.set(values);
    const marked = [layout.CLASS_POINT, layout.CLASS_COMMA, layout.CLASS_DOUBTFUL_POINT, layout.CLASS_DOUBTFUL_COMMA];
    return {
      spilled: spillValues(spill, integers ?? values, missing > 0 ? this.missingNumbers() : NO_NULLS),
      holds,
      decimal: count(...marked) > 0 ? decimal : undefined,
    };
  }

  private narrowestType(counts: Float64Array, values: Float64Array): (typeof WIDTHS)[number] {
    if (counts[layout.CLASS_EMPTY] === this.rows) return 'empty';
    let others = this.rows - countOfClasses(counts, layout.CLASS_EMPTY);
    for (const [width, found] of [
      ['null', layout.CLASS_NULL_WORD],
      ['boolean', layout.CLASS_BOOLEAN],
      ['int32', layout.CLASS_INT32],
      ['int64', layout.CLASS_INT64],
    ] as const) {
      others -= countOfClasses(counts, found);
      if (others === 0) return width === 'int64' && !values.every(Number.isSafeInteger) ? 'double' : width;
    }
    return 'double';
  }

  private missingNumbers(): Nulls {
    const { classes } = this;
    return nullsOf(this.rows, (row) => (classes[row] & layout.CLASS_MASK) <= layout.CLASS_NULL_WORD);
  }
}
