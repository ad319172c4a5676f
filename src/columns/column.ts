// Defines Column, the one form in which fitting and encoding read their input, whatever kind of table it came from. A
// Column is a list of chunks, and each kind of chunk has its own way to copy out a range of rows.
//
// The methods that copy rows share their parameters: they read `count` rows starting at row `from` of the chunk, and
// write them to an output array starting at index `at`.
import type { Data as ArrowData } from 'apache-arrow';
import { formatCount, quote, RFormulaError, type RFormulaErrorCode } from '../errors.js';
import type { TextWindow } from '../kernel/text-window.js';

/**
 * What a column is to a formula. `null` means that it has no value to take a type from. `other` means that formulas
 * cannot use it, as with nested objects. The cells of a `date` column are read as numbers: seconds since 1970.
 */
export type ColumnType = 'number' | 'boolean' | 'string' | 'date' | 'vector' | 'null' | 'other';

/** How Java would print the column's numbers, which matters when they are levels. A number is a decimal's scale. */
export type NumberFormat = 'double' | 'float' | 'integer' | number;

/** A column's name and type, and what its metadata says. */
export interface ColumnInfo {
  readonly name: string;
  readonly type: ColumnType;
  /** Describes the values for error messages, as in "strings" or "values of type Binary". */
  readonly holds: string;
  /** True if the values are stored as strings, but a file reader recognized them as something else, such as dates. */
  readonly isText?: boolean;
  readonly numberFormat?: NumberFormat;
  /** True for dates that are whole days, with no time. */
  readonly isDay?: boolean;
  /** The time zone of Arrow's dates, which is UTC if their type names none. `Date` objects have none. */
  readonly zone?: string;
  /** Spark's `ml_attr` metadata, as JSON text. */
  readonly mlAttr?: string;
  /** The length of each vector, where the type fixes it. */
  readonly size?: number;
  /** Set on an Arrow dictionary, whose entries R, pandas and polars take as the declared levels of a factor. */
  readonly dictionary?: 'ordered' | 'unordered';
  /** True for a dictionary whose file did not keep the order of its entries. Its levels are sorted instead. */
  readonly isOrderLost?: boolean;
  /** True for the labels of the rows, such as the index of pandas. A formula can name it, but `.` leaves it out. */
  readonly isRowLabels?: boolean;
  /** For text from a file that is nearly all numbers: the message that refuses it as a response. */
  readonly responseRefusal?: string;
}

/** The type as which a column's cells are read. Text that a file reader recognized as dates is read as strings. */
export function storedType({ type, isText }: ColumnInfo): ColumnType {
  return isText ? 'string' : type;
}

/** A run of consecutive rows of a column. Rows are counted from the chunk's start. */
export interface ColumnChunk {
  readonly length: number;
  /** Returns one cell, or null if it is missing. It is slow, and meant for error messages and rare cases. */
  valueAt(row: number): unknown;
}

/** A chunk of numbers, booleans or dates, which are read as doubles. */
export interface NumberChunk extends ColumnChunk {
  /** Copies rows to `out`. A null becomes NaN, and sets a 1 in `missing`. Returns whether any row was null. */
  readNumbers(from: number, count: number, out: Float64Array, at: number, missing?: Uint8Array): boolean;
}

/** A chunk of strings that are stored as UTF-8 bytes. */
export interface Utf8Chunk extends ColumnChunk {
  readonly encoding: 'utf8';
  readonly origin: Origin;
  /**
   * Copies as many of the rows as fit into the kernel's text window, at least one, and returns their count. Only the
   * first and last offsets are sure to be checked, so whoever reads the window must check the rest.
   */
  copyText(from: number, count: number, text: TextWindow): number;
  /** Writes `CODE_NULL` for each null row. */
  markNulls(from: number, count: number, codes: Int32Array, at: number): void;
}

/** A chunk of dictionary-encoded strings: each row holds the index of an entry in a dictionary. */
export interface DictionaryChunk extends ColumnChunk {
  readonly encoding: 'dictionary';
  /** The dictionary's entries. `identity` is a cache key: it stays the same object while the entries stay the same. */
  readonly dictionary: { readonly identity: object; readonly chunks: readonly EntriesChunk[] };
  readonly hasNullEntries: boolean;
  /** Writes each row's entry index, without checking its range. A null row can get any number. */
  copyEntries(from: number, count: number, out: Int32Array, at: number): void;
  /** Writes `CODE_NULL` for each null row. */
  markNulls(from: number, count: number, codes: Int32Array, at: number): void;
  /** Writes `byEntry[entry]` for each row, or without that the entry's index, and `CODE_NULL` for a null one. */
  readCodes(from: number, count: number, byEntry: Int32Array | undefined, codes: Int32Array, at: number): void;
}

/** A run of a dictionary's entries. `identity` is a cache key for this run alone. */
export interface EntriesChunk {
  readonly identity: object;
  readonly text: Utf8Chunk;
}

/** A chunk of JavaScript strings. A `Map` looks these up faster than they could be converted to bytes. */
export interface StringsChunk extends ColumnChunk {
  readonly encoding: 'strings';
  /** Returns the cells of some rows. A missing one is null or undefined. */
  readStrings(from: number, count: number): readonly (string | null | undefined)[];
}

/** Any chunk of a string column. `encoding` says which kind it is. */
export type TextChunk = Utf8Chunk | DictionaryChunk | StringsChunk;

/** What `VectorChunk.sizeAt` returns for a row that is null. */
export const NULL_VECTOR = -1;

/** A chunk in which each row is a dense or sparse vector of numbers. */
export interface VectorChunk extends ColumnChunk {
  /** The length of a row's vector, or `NULL_VECTOR`. */
  sizeAt(row: number): number;
  /** How many cells a row's vector stores. For a dense vector, that is its length. */
  storedAt(row: number): number;
  /**
   * Copies the stored cells of a row's vector, and checks that their indices ascend and are in range. A null cell
   * becomes NaN. Returns whether any cell was null.
   */
  readCells(row: number, indices: Int32Array, values: Float64Array, at: number): boolean;
}

/** A chunk's column and the number of its first row, so that errors can name both. */
export interface Origin {
  readonly column: string;
  readonly firstRow: number;
}

/** An error about one cell. `row` counts from the origin's first row. */
export function cellError(code: RFormulaErrorCode, origin: Origin, row: number, message: string): RFormulaError {
  const details = { column: origin.column, row: origin.firstRow + row };
  return new RFormulaError(code, `Row ${details.row}: ${message}`, details);
}

/** The error for Arrow data whose buffers contradict each other. `what` says how. */
export function damagedDataError({ column }: Origin, what: string): RFormulaError {
  return new RFormulaError('BAD_FILE', `The Arrow data of column ${quote(column)} is damaged: ${what}.`, { column });
}

/** The error for a vector whose length differs from that of the others in its column. */
export function vectorLengthError(column: Column, row: number, found: number, expected: number): RFormulaError {
  const message =
    `the vector in column ${quote(column.name)} has length ${formatCount(found)}, but ${formatCount(expected)} was expected. ` +
    'All vectors of a column must have one length.';
  return cellError('VECTOR_LENGTH', column.origin, row, message);
}

/** A read-only view of one input column, in one or more chunks. */
export class Column {
  readonly name: string;
  readonly type: ColumnType;
  readonly origin: Origin;
  /** The first row of each chunk, followed by the total count of rows. */
  private readonly starts: number[] = [0];

  /**
   * @param buffers The memory that holds the column's numbers. A result that reuses buffers must avoid these.
   * @param arrowData The data behind the chunks, if they are Arrow's.
   */
  constructor(
    readonly info: ColumnInfo,
    private readonly chunks: readonly ColumnChunk[],
    firstRow: number,
    readonly buffers: readonly ArrayBufferLike[] = [],
    readonly arrowData: readonly ArrowData[] = [],
  ) {
    this.name = info.name;
    this.type = storedType(info);
    this.origin = { column: info.name, firstRow };
    for (const [index, { length }] of chunks.entries()) this.starts.push(this.starts[index] + length);
  }

  /**
   * Calls `visit` for each chunk that holds some of the `count` rows from `start` on. It passes the first wanted row
   * within the chunk, the count of wanted rows there, and the count of rows visited before.
   *
   * The caller picks `Chunk` to match the column's type. The chunks of a `null` column can be read as any type.
   */
  eachChunk<Chunk extends ColumnChunk>(
    start: number,
    count: number,
    visit: (chunk: Chunk, from: number, rows: number, done: number) => void,
  ): void {
    for (let index = this.chunkIndexOf(start), done = 0; done < count; index++) {
      const from = start + done - this.starts[index];
      const rows = Math.min(count - done, this.chunks[index].length - from);
      if (rows > 0) visit(this.chunks[index] as Chunk, from, rows, done);
      done += rows;
    }
  }

  /** Does what `NumberChunk.readNumbers` does, for rows that may span several chunks. */
  readNumbers(start: number, count: number, out: Float64Array, at: number, missing?: Uint8Array): boolean {
    let anyNull = false;
    this.eachChunk<NumberChunk>(start, count, (chunk, from, rows, done) => {
      if (chunk.readNumbers(from, rows, out, at + done, missing)) anyNull = true;
    });
    return anyNull;
  }

  /** Returns one cell, or null if it is missing. It is slow, and meant for error messages and rare cases. */
  valueAt(row: number): unknown {
    const index = this.chunkIndexOf(row);
    return this.chunks[index].valueAt(row - this.starts[index]);
  }

  /** Finds the chunk that holds a row, by binary search. */
  private chunkIndexOf(row: number): number {
    let low = 0;
    for (let high = this.chunks.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle] <= row) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** How error messages describe the values of each column type. */
export const TYPE_DESCRIPTIONS = {
  number: 'numbers',
  boolean: 'booleans',
  string: 'strings',
  date: 'dates',
  vector: 'vectors',
  null: 'only missing values',
} as const;
