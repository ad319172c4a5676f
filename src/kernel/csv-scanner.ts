import * as layout from './csv-layout.js';
import { borrowFileKernel, returnFileKernel } from './file-kernel.js';
import { Block } from './kernel.js';

/** How the rows of a file are written. Plain data. */
export interface RowRules {
  /** One ASCII character. */
  readonly delimiter: string;
  readonly quoting: number;
  readonly width: number;
  readonly leastWidth: number;
  readonly nullValues: readonly string[];
}

/** One outcome for each row, and how many of them are not a value. */
interface Outcomes {
  readonly outcomes: Uint8Array;
  readonly others: number;
}

/** The class of each cell of a column, and the count of each class. */
export interface CellClasses {
  readonly classes: Uint8Array;
  readonly counts: Int32Array;
}

const LINE_FEED = 10;
const MOST_CELLS = 2 ** 20;
const MOST_ROWS = 2 ** 16;

/** How many rows a scanner splits at a time by default. */
export function maxSplitRows(width: number): number {
  return Math.min(MOST_ROWS, Math.ceil(MOST_CELLS / width));
}

// Without ignoreBOM, a cell that starts with U+FEFF would lose it.
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Holds some UTF-8 text, splits it into rows of cells, and converts those a column at a time. */
export class CsvScanner {
  /** The count of rows that the last split gave. What the methods return about them is valid until the next call. */
  rows = 0;
  readonly kernel = borrowFileKernel();
  private readonly scan = new Block(this.kernel, Int32Array, layout.SCAN_WORDS);
  private readonly counts = new Block(this.kernel, Int32Array, layout.CLASS_COUNT);
  private readonly powers = this.blockOf(powersOfTen());
  private readonly text = new Block(this.kernel, Uint8Array, 1);
  private readonly packed = new Block(this.kernel, Uint8Array, 1);
  private readonly cells: Block<Int32Array>;
  private readonly lineOfRow: Block<Int32Array>;
  private readonly marks: Block<Uint8Array>;
  private readonly offsets: Block<Int32Array>;
  private readonly values: Block<Float64Array>;
  private readonly nullValues: readonly Block<Uint8Array>[];
  private length = 0;
  private splitFrom = 0;

  constructor(
    private readonly rules: RowRules,
    private readonly mostRows = maxSplitRows(rules.width),
  ) {
    const { kernel, mostRows: rows } = this;
    this.cells = new Block(kernel, Int32Array, rows * rules.width * layout.CELL_WORDS);
    this.lineOfRow = new Block(kernel, Int32Array, rows);
    this.marks = new Block(kernel, Uint8Array, rows);
    this.offsets = new Block(kernel, Int32Array, rows + 1);
    this.values = new Block(kernel, Float64Array, rows);
    this.nullValues = rules.nullValues.map((value) => this.blockOf(new TextEncoder().encode(value)));
    const scan = this.scan.view.fill(0);
    scan[layout.SCAN_DELIMITER] = rules.delimiter.charCodeAt(0);
    scan[layout.SCAN_QUOTING] = rules.quoting;
    scan[layout.SCAN_WIDTH] = rules.width;
    scan[layout.SCAN_LEAST_WIDTH] = rules.leastWidth;
  }

  /** Call it once, when done. */
  release(): void {
    returnFileKernel(this.kernel);
  }

  /** A word of the scanner's record, such as `SCAN_FAULT`. Lines and empty rows are counted since the last split. */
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

  /** Adds text, and forgets what has been split. */
  append(bytes: Uint8Array): void {
    const { pending } = this;
    if (pending < this.length) this.text.view.copyWithin(0, this.length - pending, this.length);
    this.scan.view[layout.SCAN_POSITION] = 0;
    this.length = pending + bytes.length;
    this.text.reserve(this.length + 1);
    this.text.view.set(bytes, pending);
    this.text.view[this.length] = LINE_FEED;
  }

  /** Splits the next rows. With `last`, no more text will come, so the last row needs no line end. */
  split(last: boolean): number {
    const { scan, text, cells, kernel } = this;
    this.splitFrom = this.state(layout.SCAN_POSITION);
    scan.view[layout.SCAN_LINE] = 0;
    scan.view[layout.SCAN_EMPTY_ROWS] = 0;
    const { splitRows, blankCells } = kernel.exports;
    this.rows = splitRows(
      scan.address,
      text.address,
      this.length,
      last,
      this.mostRows,
      cells.address,
      this.lineOfRow.address,
    );
    for (const { address, length } of this.nullValues)
      blankCells(cells.address, this.rows * this.rules.width, address, length);
    return this.rows;
  }

  /** The line on which each row begins, where the split began on line 0. */
  get lines(): Int32Array {
    return this.lineOfRow.view.subarray(0, this.rows);
  }

  /** The text of the last split. */
  get splitText(): Uint8Array {
    return this.text.view.subarray(this.splitFrom, this.state(layout.SCAN_POSITION));
  }

  cell(row: number, column: number): { text: string; quoted: boolean } {
    const at = (row * this.rules.width + column) * layout.CELL_WORDS;
    const start = (this.cells.view[at + layout.CELL_START] >>> 0) - this.text.address;
    const size = this.cells.view[at + layout.CELL_SIZE];
    const raw = decoder.decode(this.text.view.subarray(start, start + (size & layout.CELL_LENGTH_MASK)));
    const escaped = this.escaper === '"' ? /"(")/g : /\\(["\\])/g;
    return {
      text: size & layout.CELL_ESCAPED ? raw.replace(escaped, '$1') : raw,
      quoted: (size & layout.CELL_QUOTED) !== 0,
    };
  }

  classify(column: number): CellClasses {
    const { marks, counts, rows } = this;
    counts.view.fill(0);
    this.kernel.exports.classifyCells(this.firstCell(column), this.rules.width, rows, marks.address, counts.address);
    return { classes: marks.view.subarray(0, rows), counts: counts.view };
  }

  /** Classifies a column, and in the same walk reads it with a decimal point. `hard` values were left as NaN. */
  classifyAsNumbers(column: number): CellClasses & { values: Float64Array; hard: number } {
    const { marks, counts, values, rows } = this;
    counts.view.fill(0);
    const hard = this.kernel.exports.classifyNumberCells(
      this.firstCell(column),
      this.rules.width,
      rows,
      this.powers.address,
      values.address,
      marks.address,
      counts.address,
    );
    return { classes: marks.view.subarray(0, rows), counts: counts.view, values: values.view.subarray(0, rows), hard };
  }

  readNumbers(column: number, decimal: string): Outcomes & { values: Float64Array } {
    const { marks, values, rows } = this;
    const others = this.kernel.exports.readNumberCells(
      this.firstCell(column),
      this.rules.width,
      rows,
      decimal.charCodeAt(0),
      this.powers.address,
      values.address,
      marks.address,
    );
    return { others, outcomes: marks.view.subarray(0, rows), values: values.view.subarray(0, rows) };
  }

  /** With `bareNulls`, a word such as NA is missing unless it has quotes. */
  readText(column: number, bareNulls: boolean): Outcomes & { offsets: Int32Array; bytes: Uint8Array } {
    const { marks, offsets, packed, rows } = this;
    packed.reserve(this.splitText.length);
    const others = this.kernel.exports.readTextCells(
      this.firstCell(column),
      this.rules.width,
      rows,
      this.escaper.charCodeAt(0),
      bareNulls,
      offsets.address,
      packed.address,
      marks.address,
    );
    return {
      others,
      outcomes: marks.view.subarray(0, rows),
      offsets: offsets.view.subarray(0, rows + 1),
      bytes: packed.view.subarray(0, offsets.view[rows]),
    };
  }

  /**
   * Adds a column's texts from the row `from` on to those in `bytes`, as `appendTextCells` in assembly/csv-block.ts
   * does. `offsets` and `flags` are the addresses for that row. Returns how many rows there was room for.
   */
  appendText(column: number, from: number, offsets: number, bytes: Block<Uint8Array>, flags: number): number {
    const { width } = this.rules;
    return this.kernel.exports.appendTextCells(
      this.firstCell(from * width + column),
      width,
      this.rows - from,
      this.escaper.charCodeAt(0),
      offsets,
      bytes.address,
      bytes.length,
      flags,
    );
  }

  private get escaper(): string {
    return this.rules.quoting === layout.QUOTING_BACKSLASH ? '\\' : '"';
  }

  private firstCell(column: number): number {
    return this.cells.addressOf(column * layout.CELL_WORDS);
  }

  private blockOf(bytes: Uint8Array): Block<Uint8Array> {
    const block = new Block(this.kernel, Uint8Array, bytes.length);
    block.view.set(bytes);
    return block;
  }
}

let powers: Uint8Array | undefined;

/** The top 64 bits of each power of ten, rounded down. */
function powersOfTen(): Uint8Array {
  if (powers) return powers;
  // Enough bits that the least power still has 64 of its own.
  const FRACTION_BITS = 1200;
  const table = new BigUint64Array(layout.MOST_POWER - layout.LEAST_POWER + 1);
  const put = (power: number, scaled: bigint): void => {
    table[power - layout.LEAST_POWER] = scaled >> BigInt(FRACTION_BITS + Math.floor(power * Math.log2(10)) - 63);
  };
  const one = 1n << BigInt(FRACTION_BITS);
  for (let power = 0, scaled = one; power <= layout.MOST_POWER; power++, scaled *= 10n) put(power, scaled);
  for (let power = 0, scaled = one; power >= layout.LEAST_POWER; power--, scaled /= 10n) put(power, scaled);
  powers = new Uint8Array(table.buffer);
  return powers;
}
