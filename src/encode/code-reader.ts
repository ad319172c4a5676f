import type { Column, StringsChunk, TextChunk } from '../columns/column.js';
import { TextCoder } from '../columns/text-coder.js';
import type { Block, Kernel } from '../kernel/kernel.js';
import { CODE_NULL, CODE_UNSEEN } from '../kernel/layout.js';
import { LevelTable } from '../kernel/level-table.js';
import type { TextWindow } from '../kernel/text-window.js';
import type { Levels } from './levels.js';

/**
 * Looks up a column's values among the levels learned at fit. A value's code is the index of its level. A missing value
 * gets `CODE_NULL`, and one that is not a level gets `CODE_UNSEEN`.
 */
export class CodeReader {
  /** Looks up Arrow strings. It is made on first use, since it copies the levels into the kernel. */
  private coder: TextCoder | undefined;

  constructor(
    private readonly levels: Levels,
    private readonly kernel: Kernel,
    private readonly text: TextWindow,
  ) {}

  /** Writes the codes of `count` rows from `start` on to the beginning of `codes`. */
  read(column: Column, start: number, count: number, codes: Block<Int32Array>): void {
    if (column.type === 'number' || column.type === 'boolean') {
      this.readValues(column, start, count, codes.view);
      return;
    }
    column.eachChunk<TextChunk>(start, count, (chunk, from, rows, done) => {
      if (chunk.encoding === 'strings') {
        this.readStrings(chunk, from, rows, codes.view, done);
        return;
      }
      this.coder ??= new TextCoder(LevelTable.of(this.kernel, this.levels.utf8.text), this.text, false);
      this.coder.read(chunk, from, rows, codes, done);
      const renumbered = this.levels.utf8.codes;
      if (renumbered) renumber(codes.view.subarray(done, done + rows), renumbered);
    });
  }

  private readStrings(chunk: StringsChunk, from: number, rows: number, codes: Int32Array, at: number): void {
    const cells = chunk.readStrings(from, rows);
    const byText = this.levels.codes;
    for (let row = 0; row < rows; row++) {
      const cell = cells[row];
      codes[at + row] = cell === null || cell === undefined ? CODE_NULL : (byText.get(cell) ?? CODE_UNSEEN);
    }
  }

  /** Looks up numbers or booleans. That can involve printing them, so the code of each distinct value is cached. */
  private readValues(column: Column, start: number, count: number, codes: Int32Array): void {
    const numbers = new Float64Array(count);
    column.readNumbers(start, count, numbers, 0);
    const codeByNumber = new Map<number, number>();
    for (let row = 0; row < count; row++) {
      const number = numbers[row];
      // Some doubles cannot be cache keys, as each stands for several cells: null or NaN, either zero, large integers.
      const ambiguous = !(Math.abs(number) <= Number.MAX_SAFE_INTEGER) || Object.is(number, -0);
      let code = ambiguous ? undefined : codeByNumber.get(number);
      if (code === undefined) {
        const value = column.valueAt(start + row) as number | bigint | boolean | null;
        code = value === null ? CODE_NULL : this.levels.codeOfValue(value, column.info.numberFormat);
        if (!ambiguous) codeByNumber.set(number, code);
      }
      codes[row] = code;
    }
  }
}

/** Translates the kernel's codes to the model's. They differ if a level has no UTF-8 form: see `Levels.utf8`. */
function renumber(codes: Int32Array, renumbered: Int32Array): void {
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) codes[row] = renumbered[codes[row]];
}
