import { nullsOf } from '../../columns/arrow-output.js';
import * as layout from '../../kernel/csv-layout.js';
import type { CsvScanner } from '../../kernel/csv-scanner.js';
import { Block } from '../../kernel/kernel.js';
import { TextWindow } from '../../kernel/text-window.js';
import type { Arena } from '../parts/arena.js';
import { NO_NULLS } from '../parts/column-data.js';
import type { Spill } from '../parts/spill.js';
import { spillCodes } from '../parts/spilled-columns.js';
import { GrowingDictionary } from '../parts/spilled-dictionary.js';
import { type ClassifiedCells, countOfClasses, hasBareNulls } from './csv-classes.js';
import type { GuessedColumn } from './csv-guesses.js';

/** Room in the kernel for the column that is being coded, which all the columns of a block share. */
export interface CodingRoom {
  readonly codes: Block<Int32Array>;
  readonly misses: Block<Int32Array>;
  readonly counts: Block<Int32Array>;
}

// Without ignoreBOM, a cell that starts with U+FEFF would lose it.
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/**
 * One column of a CSV block, read as text. Its cells are first only gathered, and coded once the block is whole, so
 * that one column's table at a time is in the cache. It keeps its memory and its dictionary from block to block.
 */
export class BlockTexts {
  private readonly offsets: Block<Int32Array>;
  private readonly bytes: Block<Uint8Array>;
  /** For each row, its flag for quotes, and after `code` its class. */
  private readonly classes: Block<Uint8Array>;
  private dictionary: GrowingDictionary;
  private known: Block<Uint8Array>;
  private rows = 0;

  constructor(
    private readonly index: number,
    private readonly scanner: CsvScanner,
    private readonly room: CodingRoom,
  ) {
    const { kernel } = scanner;
    this.offsets = new Block(kernel, Int32Array, 1);
    this.bytes = new Block(kernel, Uint8Array, 1);
    this.classes = new Block(kernel, Uint8Array, 0);
    this.dictionary = new GrowingDictionary(kernel);
    this.known = new Block(kernel, Uint8Array, 0);
    this.offsets.view[0] = 0;
  }

  begin(): this {
    this.rows = 0;
    if (this.dictionary.isFull) {
      this.dictionary = new GrowingDictionary(this.scanner.kernel);
      this.known.view.fill(0);
    }
    return this;
  }

  /** Gathers the cells of the scanner's last split. Their classes are known only after `code`. */
  add(): undefined {
    const { scanner, offsets, bytes, classes, rows } = this;
    offsets.reserve(rows + scanner.rows + 1);
    classes.reserve(rows + scanner.rows);
    for (let done = 0; ; bytes.reserve(bytes.length + 1)) {
      done += scanner.appendText(
        this.index,
        done,
        offsets.addressOf(rows + done),
        bytes,
        classes.addressOf(rows + done),
      );
      if (done === scanner.rows) break;
    }
    this.rows += scanner.rows;
  }

  /** Gives each row its code and its class. `spill` must follow before another column is coded. */
  code(lineAt: (row: number) => number): ClassifiedCells {
    const { offsets, bytes, classes, known, rows } = this;
    const { codes, misses, counts } = this.room;
    const { table } = this.dictionary;
    codes.reserve(rows);
    for (let first = 0; first < rows; first += TextWindow.ROWS) {
      const count = Math.min(TextWindow.ROWS, rows - first);
      const own = offsets.part(first, count + 1);
      const lengthAt = (row: number): number => own.view[row + 1] - own.view[row];
      table.find(
        { offsets: own, bytes: bytes.part(own.view[0], 0), codes, misses, lengthAt },
        count,
        codes,
        first,
        true,
      );
    }
    known.reserve(2 * table.size);
    counts.view.fill(0);
    const { classifyTexts } = this.scanner.kernel.exports;
    classifyTexts(offsets.address, bytes.address, rows, codes.address, known.address, classes.address, counts.address);
    const textAt = (row: number): string =>
      decoder.decode(bytes.view.subarray(offsets.view[row], offsets.view[row + 1]));
    return { classes: classes.view.subarray(0, rows), counts: counts.view, textAt, lineAt };
  }

  spill(counts: Float64Array, spill: Spill, arena: Arena, isHeaderQuoted: boolean): GuessedColumn {
    const { dictionary, rows } = this;
    const entries = { dictionary: dictionary.flush(spill), size: dictionary.table.size };
    const bareNulls = counts[layout.CLASS_NULL_WORD] > 0 ? hasBareNulls(counts, isHeaderQuoted) : undefined;
    const [offsets, classes] = [this.offsets.view, this.classes.view];
    // Spaces in quotes are of the class "empty" too, but they are a string.
    const isNull = (row: number): boolean =>
      offsets[row] === offsets[row + 1] || (bareNulls === true && classes[row] === layout.CLASS_NULL_WORD);
    const nulls = bareNulls || countOfClasses(counts, layout.CLASS_EMPTY) > 0 ? nullsOf(rows, isNull) : NO_NULLS;
    const spilled = spillCodes(spill, arena, this.room.codes.view.subarray(0, rows), nulls, entries);
    return { spilled, holds: 'text', hasBareNulls: bareNulls };
  }
}
