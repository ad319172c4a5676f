import type { Column, NumberFormat } from '../../columns/column.js';
import { CodeReader } from '../../encode/code-reader.js';
import { Levels } from '../../encode/levels.js';
import { Block } from '../../kernel/kernel.js';
import { CODE_NULL, CODE_UNSEEN } from '../../kernel/layout.js';
import { KernelLease } from '../../kernel/lease.js';
import { TextWindow } from '../../kernel/text-window.js';

/** Looks values up in some lists of levels, as a formula does. The lists' tables share one kernel. */
export class LevelFinder {
  private readonly levels: readonly Levels[];
  private readonly lease = new KernelLease((kernel) => {
    const text = new TextWindow(kernel);
    const readers = this.levels.map((levels) => new CodeReader(levels, kernel, text));
    return { readers, window: new Block(kernel, Int32Array, TextWindow.ROWS) };
  });

  constructor(lists: readonly (readonly string[])[]) {
    this.levels = lists.map((list) => new Levels(list));
  }

  /** The index in a list of each of a column's values, or `CODE_NULL` or `CODE_UNSEEN`. */
  codesOf(list: number, column: Column, numRows: number): Int32Array {
    const codes = new Int32Array(numRows);
    this.lease.use(({ readers, window }) => {
      for (let start = 0; start < numRows; start += TextWindow.ROWS) {
        const count = Math.min(TextWindow.ROWS, numRows - start);
        readers[list].read(column, start, count, window);
        codes.set(window.view.subarray(0, count), start);
      }
    });
    return codes;
  }

  /** The same for one value. */
  codeOf(list: number, cell: string | number | boolean | null, format: NumberFormat | undefined): number {
    if (cell === null) return CODE_NULL;
    const levels = this.levels[list];
    return typeof cell === 'string' ? (levels.codes.get(cell) ?? CODE_UNSEEN) : levels.codeOfValue(cell, format);
  }
}
