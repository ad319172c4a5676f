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

/** Kernel memory for turning one column's strings into dictionary codes. The columns of a block use it in turn. */
export interface CodingBuffers {
  readonly codes: Block<Int32Array>;
  readonly misses: Block<Int32Array>;
  readonly counts: Block<Int32Array>;
}

// Without ignoreBOM, a cell that starts with U+FEFF would lose it.
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/**
 * Reads one column of a CSV block as text. The cells are first collected, and get their dictionary codes once the block
 * is complete, so that only one column's hash table is in the cache at a time. It keeps its memory and its dictionary
 * from block to block.
 */
export class BlockTextReader {
  private readonly offsets: Block<Int32Array>;
  private readonly bytes: Block<Uint8Array>;
  /** One byte for each row: whether the cell was quoted, and after `assignCodes` its class. */
  private readonly classes: Block<Uint8Array>;
  private dictionary: GrowingDictionary;
  /** A cache of the class of each dictionary entry, unquoted and quoted, so that each string is classified once. */
  private classCache: Block<Uint8Array>;
  private rows = 0;

  constructor(
    private readonly index: number,
    private readonly scanner: CsvScanner,
    private readonly buffers: CodingBuffers,
  ) {
    const { kernel } = scanner;
    this.offsets = new Block(kernel, Int32Array, 1);
    this.bytes = new Block(kernel, Uint8Array, 1);
    this.classes = new Block(kernel, Uint8Array, 0);
    this.dictionary = new GrowingDictionary(kernel);
    this.classCache = new Block(kernel, Uint8Array, 0);
    this.offsets.view[0] = 0;
  }

  /** Starts a new block, and a new dictionary if the old one is full. */
  begin(): this {
    this.rows = 0;
    if (this.dictionary.isFull) {
      this.dictionary = new GrowingDictionary(this.scanner.kernel);
      this.classCache.view.fill(0);
    }
    return this;
  }

  /** Collects the cells of the rows just split. It returns no classes, since only `assignCodes` finds them. */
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

  /**
   * Gives each row its code and its class. The codes are in shared buffers, so call `spill` before the next column's
   * turn.
   */
  assignCodes(lineAt: (row: number) => number): ClassifiedCells {
    const { offsets, bytes, classes, classCache, rows } = this;
    const { codes, misses, counts } = this.buffers;
    const { table } = this.dictionary;
    codes.reserve(rows);
    for (let first = 0; first < rows; first += TextWindow.ROWS) {
      const count = Math.min(TextWindow.ROWS, rows - first);
      const own = offsets.subBlock(first, count + 1);
      const lengthAt = (row: number): number => own.view[row + 1] - own.view[row];
      table.find(
        { offsets: own, bytes: bytes.subBlock(own.view[0], 0), codes, misses, lengthAt },
        count,
        codes,
        first,
        true,
      );
    }
    classCache.reserve(2 * table.size);
    counts.view.fill(0);
    const { classifyTexts } = this.scanner.kernel.exports;
    classifyTexts(
      offsets.address,
      bytes.address,
      rows,
      codes.address,
      classCache.address,
      classes.address,
      counts.address,
    );
    const textAt = (row: number): string =>
      decoder.decode(bytes.view.subarray(offsets.view[row], offsets.view[row + 1]));
    return { classes: classes.view.subarray(0, rows), counts: counts.view, textAt, lineAt };
  }

  /** Writes the block's codes and the dictionary's new entries to the spill. */
  spill(counts: Float64Array, spill: Spill, arena: Arena, isHeaderQuoted: boolean): GuessedColumn {
    const { dictionary, rows } = this;
    const entries = { dictionary: dictionary.flush(spill), size: dictionary.table.size };
    const bareNulls = counts[layout.CLASS_NULL_WORD] > 0 ? hasBareNulls(counts, isHeaderQuoted) : undefined;
    const [offsets, classes] = [this.offsets.view, this.classes.view];
    // Quoted spaces also have the class "empty" but are a string, so this tests the length and not the class.
    const isNull = (row: number): boolean =>
      offsets[row] === offsets[row + 1] ||
      (bareNulls === true && classes[row] === layout.CLASS_NULL_WORD) ||
      (classes[row] & layout.CLASS_MASK) === layout.CLASS_ERROR;
    const hasErrors = countOfClasses(counts, layout.CLASS_ERROR) > 0;
    const nulls =
      bareNulls || hasErrors || countOfClasses(counts, layout.CLASS_EMPTY) > 0 ? nullsOf(rows, isNull) : NO_NULLS;
    const spilled = spillCodes(spill, arena, this.buffers.codes.view.subarray(0, rows), nulls, entries);
    return { spilled, holds: 'text', hasBareNulls: bareNulls, hasErrors };
  }
}
