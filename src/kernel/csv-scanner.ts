// The TypeScript side of the CSV scanner. assembly/csv-rows.ts shows how the text is split.
//
// A file arrives in blocks that end anywhere, and has too many cells to make a string of each. So the text stays in the
// kernel's memory. It is split into rows of cell positions, and then converted a whole column at a time. An incomplete
// last row waits for the next block. For example, with two columns:
//
//     append("1,a\n2,b\n3,")   split(false) gives 2 rows, and "3," is pending
//                              readNumbers(0, '.') gives 1, 2, and readText(1) gives "ab" with offsets 0, 1, 2
//     append("c")              split(true) gives the last row: 3, c
import * as layout from './csv-layout.js';
import { packedErrorTexts } from './error-cells.js';
import { borrowFileKernel, returnFileKernel } from './file-kernel.js';
import { Block } from './kernel.js';
import { powersOfTen } from './powers-of-ten.js';

/** How the rows of a file are written. It is plain data, so it can be sent to workers. */
export interface RowRules {
  /** The one ASCII character that separates cells. */
  readonly delimiter: string;
  /** One of the `QUOTING_` values of csv-layout.ts. */
  readonly quoting: number;
  /** The number of cells in a row. */
  readonly width: number;
  /** The fewest cells that a row may have, or `ANY_WIDTH`. */
  readonly minWidth: number;
  /** Texts that stand for a missing value. A cell that holds exactly one of them is read as empty. */
  readonly nullValues: readonly string[];
}

/** How the conversion of a column went. */
interface Outcomes {
  /** One of the `OUTCOME_` values for each row. */
  readonly outcomes: Uint8Array;
  /** How many outcomes are not `OUTCOME_VALUE`. */
  readonly nonValueCount: number;
}

/** The class of each cell of a column, and the count of each class. */
export interface CellClasses {
  readonly classes: Uint8Array;
  readonly counts: Int32Array;
}

const LINE_FEED = 10;
const MAX_CELLS = 2 ** 20;
const MAX_ROWS = 2 ** 16;

/** Returns how many rows a scanner splits at a time by default. */
export function maxSplitRows(width: number): number {
  return Math.min(MAX_ROWS, Math.ceil(MAX_CELLS / width));
}

// Without ignoreBOM, a cell that starts with U+FEFF would lose it.
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/**
 * Holds some UTF-8 text, splits it into rows of cells, and converts those a column at a time. The arrays that it
 * returns are views of the kernel's memory, which are valid only until the next call.
 */
export class CsvScanner {
  /** The number of rows that the last split gave. */
  rows = 0;
  readonly kernel = borrowFileKernel();
  /** The record of `SCAN_` fields. */
  private readonly scan = new Block(this.kernel, Int32Array, layout.SCAN_WORDS);
  private readonly counts = new Block(this.kernel, Int32Array, layout.CLASS_COUNT);
  private readonly powers = this.copyIn(powersOfTen());
  private readonly text = new Block(this.kernel, Uint8Array, 1);
  private readonly packedText = new Block(this.kernel, Uint8Array, 1);
  private readonly cells: Block<Int32Array>;
  private readonly lineOfRow: Block<Int32Array>;
  /** Each row's class or outcome, whichever the last call wrote. */
  private readonly rowStatus: Block<Uint8Array>;
  private readonly offsets: Block<Int32Array>;
  private readonly values: Block<Float64Array>;
  private readonly nullValues: readonly Block<Uint8Array>[];
  /** How many bytes of `text` are in use. */
  private length = 0;
  private splitStart = 0;

  constructor(
    private readonly rules: RowRules,
    private readonly maxRows = maxSplitRows(rules.width),
  ) {
    const { kernel, maxRows: rows } = this;
    this.cells = new Block(kernel, Int32Array, rows * rules.width * layout.CELL_WORDS);
    this.lineOfRow = new Block(kernel, Int32Array, rows);
    this.rowStatus = new Block(kernel, Uint8Array, rows);
    this.offsets = new Block(kernel, Int32Array, rows + 1);
    this.values = new Block(kernel, Float64Array, rows);
    this.nullValues = rules.nullValues.map((value) => this.copyIn(new TextEncoder().encode(value)));
    kernel.exports.setErrorTexts(this.copyIn(packedErrorTexts()).address);
    const scan = this.scan.view.fill(0);
    scan[layout.SCAN_DELIMITER] = rules.delimiter.charCodeAt(0);
    scan[layout.SCAN_QUOTING] = rules.quoting;
    scan[layout.SCAN_WIDTH] = rules.width;
    scan[layout.SCAN_MIN_WIDTH] = rules.minWidth;
  }

  /** Gives the kernel back. Call it exactly once, when done with the scanner. */
  release(): void {
    returnFileKernel(this.kernel);
  }

  /** Reads a field of the scanner's record, such as `SCAN_FAULT`. Each split counts lines and empty rows from 0. */
  state(field: number): number {
    return this.scan.view[field];
  }

  /** The count of bytes that have not been split. */
  get pending(): number {
    return this.length - this.state(layout.SCAN_POSITION);
  }

  /** Forgets the text that has not been split. */
  clear(): void {
    this.length = this.state(layout.SCAN_POSITION);
  }

  /** Adds text, and discards the text that has already been split. */
  append(bytes: Uint8Array): void {
    const { pending } = this;
    if (pending < this.length) this.text.view.copyWithin(0, this.length - pending, this.length);
    this.scan.view[layout.SCAN_POSITION] = 0;
    this.length = pending + bytes.length;
    this.text.reserve(this.length + 1);
    this.text.view.set(bytes, pending);
    this.text.view[this.length] = LINE_FEED;
  }

  /**
   * Splits the next rows, and returns their count. `last` says that no more text will come, so the last row needs no
   * line end.
   */
  split(last: boolean): number {
    const { scan, text, cells, kernel } = this;
    this.splitStart = this.state(layout.SCAN_POSITION);
    scan.view[layout.SCAN_LINE] = 0;
    scan.view[layout.SCAN_EMPTY_ROWS] = 0;
    const { splitRows, blankCells } = kernel.exports;
    this.rows = splitRows(
      scan.address,
      text.address,
      this.length,
      last,
      this.maxRows,
      cells.address,
      this.lineOfRow.address,
    );
    for (const { address, length } of this.nullValues)
      blankCells(cells.address, this.rows * this.rules.width, address, length);
    return this.rows;
  }

  /** The line on which each row begins, counted from 0 at the start of the last split. */
  get lines(): Int32Array {
    return this.lineOfRow.view.subarray(0, this.rows);
  }

  /** The text of the last split. */
  get splitText(): Uint8Array {
    return this.text.view.subarray(this.splitStart, this.state(layout.SCAN_POSITION));
  }

  /** Decodes one cell to a string. That is slow, so it is for single cells and not for whole columns. */
  cell(row: number, column: number): { text: string; quoted: boolean } {
    const at = (row * this.rules.width + column) * layout.CELL_WORDS;
    const start = (this.cells.view[at + layout.CELL_START] >>> 0) - this.text.address;
    const size = this.cells.view[at + layout.CELL_SIZE];
    const raw = decoder.decode(this.text.view.subarray(start, start + (size & layout.CELL_LENGTH_MASK)));
    const escaped = this.escapeCharacter === '"' ? /"(")/g : /\\(["\\])/g;
    return {
      text: size & layout.CELL_ESCAPED ? raw.replace(escaped, '$1') : raw,
      quoted: (size & layout.CELL_QUOTED) !== 0,
    };
  }

  /** Finds the class of each cell in a column, and counts the classes. */
  classify(column: number): CellClasses {
    const { rowStatus, counts, rows } = this;
    counts.view.fill(0);
    this.kernel.exports.classifyCells(
      this.cellAddress(column),
      this.rules.width,
      rows,
      rowStatus.address,
      counts.address,
    );
    return { classes: rowStatus.view.subarray(0, rows), counts: counts.view };
  }

  /**
   * Classifies a column, and in the same pass reads it as numbers with a decimal point. `unrounded` is how many of them
   * the kernel could not round, and left as NaN.
   */
  classifyAsNumbers(column: number): CellClasses & { values: Float64Array; unrounded: number } {
    const { rowStatus, counts, values, rows } = this;
    counts.view.fill(0);
    const unrounded = this.kernel.exports.classifyNumberCells(
      this.cellAddress(column),
      this.rules.width,
      rows,
      this.powers.address,
      values.address,
      rowStatus.address,
      counts.address,
    );
    return {
      classes: rowStatus.view.subarray(0, rows),
      counts: counts.view,
      values: values.view.subarray(0, rows),
      unrounded,
    };
  }

  /** Reads a column as numbers, with `decimal` as the decimal mark. Booleans become 0 and 1. */
  readNumbers(column: number, decimal: string): Outcomes & { values: Float64Array } {
    const { rowStatus, values, rows } = this;
    const others = this.kernel.exports.readNumberCells(
      this.cellAddress(column),
      this.rules.width,
      rows,
      decimal.charCodeAt(0),
      this.powers.address,
      values.address,
      rowStatus.address,
    );
    return { nonValueCount: others, outcomes: rowStatus.view.subarray(0, rows), values: values.view.subarray(0, rows) };
  }

  /**
   * Returns the first row, from `from` on, whose cell might be written otherwise once it is read as a number or a
   * boolean, or `rows` if there is none. Integers of up to `integerDigits` digits are taken to be exact.
   */
  findUnplainCell(column: number, from: number, integerDigits: number): number {
    const { width } = this.rules;
    const address = this.cellAddress(from * width + column);
    return from + this.kernel.exports.countPlainCells(address, width, this.rows - from, integerDigits);
  }

  /**
   * Reads a column as packed strings. With `bareNulls`, a word such as NA is missing unless it has quotes. With
   * `errorNulls`, an error cell such as #REF! is missing.
   */
  readText(
    column: number,
    bareNulls = false,
    errorNulls = true,
  ): Outcomes & { offsets: Int32Array; bytes: Uint8Array } {
    const { rowStatus, offsets, packedText, rows } = this;
    packedText.reserve(this.splitText.length);
    const others = this.kernel.exports.readTextCells(
      this.cellAddress(column),
      this.rules.width,
      rows,
      this.escapeCharacter.charCodeAt(0),
      bareNulls,
      errorNulls,
      offsets.address,
      packedText.address,
      rowStatus.address,
    );
    return {
      nonValueCount: others,
      outcomes: rowStatus.view.subarray(0, rows),
      offsets: offsets.view.subarray(0, rows + 1),
      bytes: packedText.view.subarray(0, offsets.view[rows]),
    };
  }

  /**
   * Appends a column's texts, from the row `from` on, to those in `bytes`. `offsets` and `flags` are the addresses for
   * that row. Returns how many rows fitted. See `appendTextCells` in assembly/csv-block.ts.
   */
  appendText(column: number, from: number, offsets: number, bytes: Block<Uint8Array>, flags: number): number {
    const { width } = this.rules;
    return this.kernel.exports.appendTextCells(
      this.cellAddress(from * width + column),
      width,
      this.rows - from,
      this.escapeCharacter.charCodeAt(0),
      offsets,
      bytes.address,
      bytes.length,
      flags,
    );
  }

  private get escapeCharacter(): string {
    return this.rules.quoting === layout.QUOTING_BACKSLASH ? '\\' : '"';
  }

  /** Returns the address of a cell's record. Cells are numbered row by row. */
  private cellAddress(index: number): number {
    return this.cells.addressOf(index * layout.CELL_WORDS);
  }

  private copyIn(bytes: Uint8Array): Block<Uint8Array> {
    const block = new Block(this.kernel, Uint8Array, bytes.length);
    block.view.set(bytes);
    return block;
  }
}
