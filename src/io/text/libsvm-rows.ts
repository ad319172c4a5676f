// Parses the lines of a libsvm file into batches of sparse rows. A line is a label and then index:value pairs, whose
// indices ascend from 1, as in `1 3:0.5 7:2 # comment`.

import { optionName } from '../../advice.js';
import { formatCount, LIMITS, quote, RFormulaError } from '../../errors.js';
import { COLON, HASH, LINE_FEED, NINE, PLUS, RETURN, SPACE, TAB, ZERO } from '../ascii.js';
import type { ByteSource } from '../bytes.js';
import { readDecimal } from './decimal.js';
import { doubled } from './doubled.js';
import { isLineEnd, lineBlocksOf } from './lines.js';

/** Matches a label or a value. */
export const NUMBER = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|nan|inf|infinity)$/i;
const PAIR = /^(\d+):(.*)$/;
const BATCH_ROWS = 2 ** 16;
const BATCH_CELLS = 2 ** 20;
const MIN_CELLS = 1024;
const GIVE_UP = -1;

const decoder = new TextDecoder();

/** A batch of rows, with their features in CSR form. The indices count from 0. */
export interface LibsvmRows {
  readonly labels: Float64Array;
  /** The line of the file that each row is on. */
  readonly lines: Float64Array;
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/** Splits a line at white space, after removing any comment. */
export function fieldsOf(line: string): string[] {
  const comment = line.indexOf('#');
  const text = (comment < 0 ? line : line.slice(0, comment)).trim();
  return text === '' ? [] : text.split(/\s+/);
}

function toNumber(text: string): number {
  const value = Number(text);
  return Number.isNaN(value) ? Number(text.replace(/inf.*/i, 'Infinity')) : value;
}

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= NINE;

function endOfLine(bytes: Uint8Array, from: number): number {
  let at = from;
  while (!isLineEnd(bytes[at])) at++;
  return at;
}

/** Parses a libsvm file once. Ordinary lines are read straight from their bytes, and all others as strings. */
export class LibsvmParser {
  /** The largest index so far, counted from 1. */
  largestIndex = 0;
  private line = 0;
  private rows = 0;
  private readonly labels = new Float64Array(BATCH_ROWS);
  private readonly lines = new Float64Array(BATCH_ROWS);
  private readonly indptr = new Int32Array(BATCH_ROWS + 1);
  private indices = new Int32Array(MIN_CELLS);
  private values = new Float64Array(MIN_CELLS);

  /** @param width The number of features, if it is known. A larger index is then an error. */
  constructor(
    private readonly text: ByteSource,
    private readonly width: number | undefined,
  ) {}

  /** Yields the rows in batches. Each shares the parser's memory, and is valid only until the next is requested. */
  async *batches(): AsyncGenerator<LibsvmRows> {
    for await (const block of lineBlocksOf(this.text, () => this.line)) {
      for (let at = 0; at < block.length; ) {
        at = this.readLines(block, at);
        if (this.isFull()) yield this.takeRows();
      }
    }
    if (this.rows > 0) yield this.takeRows();
  }

  private isFull(): boolean {
    return this.rows === BATCH_ROWS || this.indptr[this.rows] >= BATCH_CELLS;
  }

  private takeRows(): LibsvmRows {
    const { rows } = this;
    this.rows = 0;
    return {
      labels: this.labels.subarray(0, rows),
      lines: this.lines.subarray(0, rows),
      indptr: this.indptr.subarray(0, rows + 1),
      indices: this.indices.subarray(0, this.indptr[rows]),
      values: this.values.subarray(0, this.indptr[rows]),
    };
  }

  /** Reads until the block ends or the batch is full, and returns where it stopped. */
  private readLines(block: Uint8Array, from: number): number {
    let at = from;
    while (at < block.length && !this.isFull()) {
      this.line++;
      let end = this.scanLine(block, at);
      if (end === GIVE_UP) {
        end = endOfLine(block, at);
        this.parseLine(decoder.decode(block.subarray(at, end)));
      }
      at = end + (block[end] === RETURN && block[end + 1] === LINE_FEED ? 2 : 1);
    }
    return at;
  }

  /** Adds an ordinary row straight from its bytes, and returns its end. Any other line is left to `parseLine`. */
  private scanLine(bytes: Uint8Array, start: number): number {
    const maxIndex = this.width ?? LIMITS.features;
    const isSigned = bytes[start] === PLUS && isDigit(bytes[start + 1]);
    let at = readDecimal(bytes, isSigned ? start + 1 : start, this.labels, this.rows);
    let cell = this.indptr[this.rows];
    let previous = 0;
    while (at >= 0) {
      while (bytes[at] === SPACE || bytes[at] === TAB) at++;
      // A number takes all the digits that follow it, so a digit here stands after white space.
      if (!isDigit(bytes[at])) {
        if (bytes[at] !== HASH && !isLineEnd(bytes[at])) break;
        this.endRow(cell, previous);
        return endOfLine(bytes, at);
      }
      let index = 0;
      while (isDigit(bytes[at])) index = index * 10 + (bytes[at++] - ZERO);
      if (bytes[at] !== COLON || index <= previous || index > maxIndex) break;
      this.setIndex(cell, index);
      at = readDecimal(bytes, at + 1, this.values, cell++);
      previous = index;
    }
    return GIVE_UP;
  }

  /** The slow path. It adds the row of any line that has one, and throws if the line is invalid. */
  private parseLine(line: string): void {
    const { width } = this;
    const [label, ...pairs] = fieldsOf(line);
    if (label === undefined) return;
    if (!NUMBER.test(label)) throw this.lineError(`the label ${quote(label)} is not a number`);
    let cell = this.indptr[this.rows];
    let previous = 0;
    for (const pair of pairs) {
      const [, indexText, value] = PAIR.exec(pair) ?? [];
      const index = Number(indexText);
      if (value === undefined || !NUMBER.test(value))
        throw this.lineError(`${quote(pair)} is not an index and a number, such as 3:0.5`);
      if (index === 0) throw this.lineError('it has the index 0, but indices start at 1');
      if (index <= previous) throw this.lineError(`the index ${index} follows ${previous}, but indices must ascend`);
      if (index > (width ?? LIMITS.features))
        throw this.lineError(
          `the index ${indexText} is beyond ${width === undefined ? 'the limit' : `${optionName('numFeatures')}, ${width}`}`,
        );
      this.setIndex(cell, index);
      this.values[cell++] = toNumber(value);
      previous = index;
    }
    this.labels[this.rows] = toNumber(label);
    this.endRow(cell, previous);
  }

  /** Stores a cell's index, counted from 0, and makes space for its value. */
  private setIndex(cell: number, index: number): void {
    if (cell === this.indices.length) {
      this.indices = doubled(this.indices, Int32Array);
      this.values = doubled(this.values, Float64Array);
    }
    this.indices[cell] = index - 1;
  }

  private endRow(endCell: number, lastIndex: number): void {
    this.lines[this.rows++] = this.line;
    this.indptr[this.rows] = endCell;
    this.largestIndex = Math.max(this.largestIndex, lastIndex);
  }

  private lineError(problem: string): RFormulaError {
    const message = `Cannot read line ${formatCount(this.line)} of ${this.text.name} as libsvm: ${problem}.`;
    return new RFormulaError('BAD_FILE', message);
  }
}
