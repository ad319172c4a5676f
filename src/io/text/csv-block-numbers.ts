import { nullsOf } from '../../columns/arrow-output.js';
import * as layout from '../../kernel/csv-layout.js';
import type { Arena } from '../parts/arena.js';
import { NO_NULLS, type Nulls } from '../parts/column-data.js';
import type { Spill } from '../parts/spill.js';
import { spillValues } from '../parts/spilled-columns.js';
import { type ClassifiedCells, cellsOfSplit, countOfClasses } from './csv-classes.js';
import { withoutSeparators } from './csv-decode.js';
import { type GuessedColumn, guessFor, WIDTHS } from './csv-guesses.js';
import type { Split } from './csv-rows.js';
import type { Decimal } from './csv-survey.js';

/** One column of a CSV block, read as numbers. It keeps its memory from block to block. */
export class BlockNumbers {
  private classes = new Uint8Array();
  private values = new Float64Array();
  private rows = 0;
  private decimal: Decimal = '.';

  constructor(private readonly index: number) {}

  begin(decimal: Decimal): this {
    this.decimal = decimal;
    this.rows = 0;
    return this;
  }

  add(split: Split): ClassifiedCells {
    const { scanner } = split;
    const { index, decimal } = this;
    const point = decimal === '.' ? scanner.classifyAsNumbers(index) : undefined;
    const { values, hard } = point ?? { values: scanner.readNumbers(index, decimal).values, hard: scanner.rows };
    const cells = cellsOfSplit(split, index, point);
    const first = this.extend(scanner.rows);
    this.values.set(values, first);
    this.classes.set(cells.classes, first);
    for (let row = 0; hard > 0 && row < values.length; row++) {
      // The kernel leaves the few numbers that it cannot round as NaN. The word NaN has no digit.
      if (Number.isNaN(values[row]) && /\d/.test(cells.textAt(row)))
        this.values[first + row] = Number(withoutSeparators(cells.textAt(row), decimal));
    }
    return cells;
  }

  /** Undefined if the block's `counts` disprove the guess. */
  spill(counts: Float64Array, spill: Spill, arena: Arena): GuessedColumn | undefined {
    const { decimal } = this;
    if (guessFor(counts, decimal) !== decimal) return undefined;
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

  /** Makes room for more rows, and returns the first of them. */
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
