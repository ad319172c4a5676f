import type { Column, StringsPiece, TextPiece } from '../columns/column.js';
import { TextCoder } from '../columns/text-coder.js';
import type { Block, Kernel } from '../kernel/kernel.js';
import { CODE_NULL, CODE_UNSEEN } from '../kernel/layout.js';
import { LevelTable } from '../kernel/level-table.js';
import type { TextWindow } from '../kernel/text-window.js';
import type { Levels } from './levels.js';

/** Reads a column as codes of fitted levels, or `CODE_NULL` or `CODE_UNSEEN`. */
export class CodeReader {
  private coder: TextCoder | undefined;

  constructor(
    private readonly levels: Levels,
    private readonly kernel: Kernel,
    private readonly text: TextWindow,
  ) {}

  read(column: Column, start: number, count: number, codes: Block<Int32Array>): void {
    if (column.type === 'number' || column.type === 'boolean') {
      this.readValues(column, start, count, codes.view);
      return;
    }
    column.each<TextPiece>(start, count, (piece, from, rows, done) => {
      if (piece.encoding === 'strings') {
        this.readStrings(piece, from, rows, codes.view, done);
        return;
      }
      this.coder ??= new TextCoder(LevelTable.of(this.kernel, this.levels.utf8.text), this.text, false);
      this.coder.read(piece, from, rows, codes, done);
      const renumbered = this.levels.utf8.codes;
      if (renumbered) renumber(codes.view.subarray(done, done + rows), renumbered);
    });
  }

  private readStrings(piece: StringsPiece, from: number, rows: number, codes: Int32Array, at: number): void {
    const cells = piece.readStrings(from, rows);
    const byText = this.levels.codes;
    for (let row = 0; row < rows; row++) {
      const cell = cells[row];
      codes[at + row] = cell === null || cell === undefined ? CODE_NULL : (byText.get(cell) ?? CODE_UNSEEN);
    }
  }

  private readValues(column: Column, start: number, count: number, codes: Int32Array): void {
    const numbers = new Float64Array(count);
    column.readNumbers(start, count, numbers, 0);
    const remembered = new Map<number, number>();
    for (let row = 0; row < count; row++) {
      const number = numbers[row];
      // These doubles can each stand for several cells: null or NaN, either zero, and large integers.
      const ambiguous = !(Math.abs(number) <= Number.MAX_SAFE_INTEGER) || Object.is(number, -0);
      let code = ambiguous ? undefined : remembered.get(number);
      if (code === undefined) {
        const value = column.valueAt(start + row) as number | bigint | boolean | null;
        code = value === null ? CODE_NULL : this.levels.codeOfValue(value, column.info.numberFormat);
        if (!ambiguous) remembered.set(number, code);
      }
      codes[row] = code;
    }
  }
}

function renumber(codes: Int32Array, renumbered: Int32Array): void {
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) codes[row] = renumbered[codes[row]];
}
