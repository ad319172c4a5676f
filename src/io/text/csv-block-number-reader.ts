// A large CSV file is parsed in blocks, before the types of its columns are known. So each block reads a column on a
// guess, and keeps the values in the spill (temporary storage), to save parsing them again if the guess proves right.
// This is the reader for a guess of numbers. The scanner gives every cell a class, such as int32, word or empty, and
// the count of each class tells whether the guess held.
import { nullsOf } from '../../columns/arrow-output.js';
import * as layout from '../../kernel/csv-layout.js';
import type { Arena } from '../parts/arena.js';
import { NO_NULLS, type Nulls } from '../parts/column-data.js';
import type { Spill } from '../parts/spill.js';
import { spillValues } from '../parts/spilled-columns.js';
import { type ClassifiedCells, cellsOfSplit, countOfClasses } from './csv-classes.js';
import type { DecimalMark } from './csv-column.js';
import { withoutSeparators } from './csv-decode.js';
import { type GuessedColumn, guessFor, TYPES_BY_WIDTH } from './csv-guesses.js';
import type { Split } from './csv-rows.js';

/**
 * Reads one column of a CSV block as numbers, on the guess that it holds numbers. It reuses its memory for each block.
 */
export class BlockNumberReader {
  private classes = new Uint8Array();
  private values = new Float64Array();
  private rows = 0;
  private decimal: DecimalMark = '.';

  /** @param index is the column's position in the file. */
  constructor(private readonly index: number) {}

  /** Starts a new block, whose numbers are read with this decimal mark. */
  begin(decimal: DecimalMark): this {
    this.decimal = decimal;
    this.rows = 0;
    return this;
  }

  /** Appends the column's values from the rows just split, and returns the classes of those cells. */
  add(split: Split): ClassifiedCells {
    const { scanner } = split;
    const { index, decimal } = this;
    // With a decimal point, one pass both classifies and reads. With a comma, any cell may be left unrounded.
    const classified = decimal === '.' ? scanner.classifyAsNumbers(index) : undefined;
    const { values, unrounded } = classified ?? {
      values: scanner.readNumbers(index, decimal).values,
      unrounded: scanner.rows,
    };
    const cells = cellsOfSplit(split, index, classified);
    const first = this.extend(scanner.rows);
    this.values.set(values, first);
    this.classes.set(cells.classes, first);
    for (let row = 0; unrounded > 0 && row < values.length; row++) {
      // The kernel writes NaN for the few numbers that it cannot round. A digit tells them from the word NaN.
      if (Number.isNaN(values[row]) && /\d/.test(cells.textAt(row)))
        this.values[first + row] = Number(withoutSeparators(cells.textAt(row), decimal));
    }
    return cells;
  }

  /** Writes the block's values to the spill, or returns undefined if the block's `counts` disprove the guess. */
  spill(counts: Float64Array, spill: Spill, arena: Arena): GuessedColumn | undefined {
    const { decimal } = this;
    if (guessFor(counts, decimal) !== decimal) return undefined;
    const count = (...classes: number[]): number => countOfClasses(counts, ...classes);
    const missing = count(layout.CLASS_EMPTY, layout.CLASS_NULL_WORD, layout.CLASS_ERROR);
    const values = this.values.subarray(0, this.rows);
    const holds = this.narrowestType(counts, values);
    const isNarrow = TYPES_BY_WIDTH.indexOf(holds) <= TYPES_BY_WIDTH.indexOf('int32');
    const integers = isNarrow ? arena.take(Int32Array, this.rows) : undefined;
    integers?.set(values);
    const withMark = [
      layout.CLASS_POINT,
      layout.CLASS_COMMA,
      layout.CLASS_AMBIGUOUS_POINT,
      layout.CLASS_AMBIGUOUS_COMMA,
    ];
    return {
      spilled: spillValues(spill, integers ?? values, missing > 0 ? this.missingNumbers() : NO_NULLS),
      holds,
      decimal: count(...withMark) > 0 ? decimal : undefined,
    };
  }

  /** Grows the arrays by `rows`, and returns the index of the first new row. */
  private extend(rows: number): number {
    const first = this.rows;
    this.rows += rows;
    if (this.rows > this.values.length) {
      const { classes, values } = this;
      [this.classes, this.values] = [new Uint8Array(2 * this.rows), new Float64Array(2 * this.rows)];
      this.classes.set(classes);
      this.values.set(values);
    }
    return first;
  }

  /** The narrowest type that holds every cell of the block. */
  private narrowestType(counts: Float64Array, values: Float64Array): (typeof TYPES_BY_WIDTH)[number] {
    if (counts[layout.CLASS_EMPTY] === this.rows) return 'empty';
    let others = this.rows - countOfClasses(counts, layout.CLASS_EMPTY, layout.CLASS_ERROR);
    for (const [width, cellClass] of [
      ['null', layout.CLASS_NULL_WORD],
      ['boolean', layout.CLASS_BOOLEAN],
      ['int32', layout.CLASS_INT32],
      ['int64', layout.CLASS_INT64],
    ] as const) {
      others -= countOfClasses(counts, cellClass);
      if (others === 0) return width === 'int64' && !values.every(Number.isSafeInteger) ? 'double' : width;
    }
    return 'double';
  }

  /** Marks the cells that are empty, a word such as NA, or a spreadsheet's error such as #DIV/0!. */
  private missingNumbers(): Nulls {
    const { classes } = this;
    return nullsOf(this.rows, (row) => {
      const baseClass = classes[row] & layout.CLASS_MASK;
      return baseClass <= layout.CLASS_NULL_WORD || baseClass === layout.CLASS_ERROR;
    });
  }
}
