import { formatCount, quote, RFormulaError, type RFormulaErrorCode } from '../errors.js';
import type { TextWindow } from '../kernel/text-window.js';

/** `null` is a column with no value to take a type from; `other` is one that formulas cannot use, such as dates. */
export type ColumnType = 'number' | 'boolean' | 'string' | 'vector' | 'null' | 'other';

/** How Java prints the column's numbers. A number here is the scale of a decimal. */
export type NumberFormat = 'double' | 'float' | 'integer' | number;

export interface ColumnInfo {
  readonly name: string;
  readonly type: ColumnType;
  /** What the column holds, for messages: "strings", "Timestamp<MICROSECOND>". */
  readonly holds: string;
  /** Set on strings that a reader took for something else, such as dates. */
  readonly isText?: boolean;
  readonly numberFormat?: NumberFormat;
  /** Spark's `ml_attr` metadata, as JSON text. */
  readonly mlAttr?: string;
  /** The length of each vector, where the type fixes it. */
  readonly size?: number;
}

/** One chunk of a column. Rows are counted from the chunk's start. */
export interface Piece {
  readonly length: number;
  /** One cell, slowly: for messages and rare paths. Null when it is missing. */
  valueAt(row: number): unknown;
}

export interface NumberPiece extends Piece {
  /** Copies rows to `out` from `at` on. A null becomes NaN and a 1 in `missing`. Tells whether there was one. */
  readNumbers(from: number, count: number, out: Float64Array, at: number, missing?: Uint8Array): boolean;
}

export interface Utf8Piece extends Piece {
  readonly encoding: 'utf8';
  readonly origin: Origin;
  /** Copies as many of the rows as fit, at least one, and returns their count. The first and last offsets are checked. */
  copyText(from: number, count: number, text: TextWindow): number;
  /** Writes `CODE_NULL` for each null row. */
  markNulls(from: number, count: number, codes: Int32Array, at: number): void;
}

export interface DictionaryPiece extends Piece {
  readonly encoding: 'dictionary';
  /** The entries. `identity` stays the same object for as long as they stay the same. */
  readonly dictionary: { readonly identity: object; readonly chunks: readonly DictionaryChunk[] };
  readonly hasNullEntries: boolean;
  /** Writes each row's entry, unchecked. A null row gets any number. */
  copyEntries(from: number, count: number, out: Int32Array, at: number): void;
  /** Writes `CODE_NULL` for each null row. */
  markNulls(from: number, count: number, codes: Int32Array, at: number): void;
  /** Writes `byEntry[entry]` for each row, and `CODE_NULL` for a null one. */
  readCodes(from: number, count: number, byEntry: Int32Array, codes: Int32Array, at: number): void;
}

export interface DictionaryChunk {
  readonly identity: object;
  readonly piece: Utf8Piece;
}

/** Strings that are already JavaScript's, which a `Map` looks up faster than they could be turned into bytes. */
export interface StringsPiece extends Piece {
  readonly encoding: 'strings';
  /** The cells of some rows: strings, null or undefined. */
  readStrings(from: number, count: number): readonly (string | null | undefined)[];
}

export type TextPiece = Utf8Piece | DictionaryPiece | StringsPiece;

export const NULL_VECTOR = -1;

export interface VectorPiece extends Piece {
  /** The length of a row's vector, or `NULL_VECTOR`. */
  sizeAt(row: number): number;
  /** How many of its cells are stored: all of a dense vector's. */
  storedAt(row: number): number;
  /** Copies the stored cells, with checked and ascending indices. A null cell becomes NaN. Tells whether there was one. */
  readCells(row: number, indices: Int32Array, values: Float64Array, at: number): boolean;
}

/** Where a piece lies, so that its errors can name the column and the row. */
export interface Origin {
  readonly column: string;
  readonly firstRow: number;
}

export function cellError(code: RFormulaErrorCode, origin: Origin, row: number, message: string): RFormulaError {
  const details = { column: origin.column, row: origin.firstRow + row };
  return new RFormulaError(code, `Row ${details.row}: ${message}`, details);
}

export function damaged({ column }: Origin, what: string): RFormulaError {
  return new RFormulaError('BAD_FILE', `The Arrow data of column ${quote(column)} is damaged: ${what}.`, { column });
}

export function wrongLength(column: Column, row: number, found: number, expected: number): RFormulaError {
  const message =
    `the vector in column ${quote(column.name)} has length ${formatCount(found)}, but ${formatCount(expected)} was expected. ` +
    'All vectors of a column must have one length.';
  return cellError('VECTOR_LENGTH', column.origin, row, message);
}

/** A read-only view of one input column, in one or more pieces. */
export class Column {
  readonly name: string;
  readonly type: ColumnType;
  readonly origin: Origin;
  private readonly starts: number[] = [0];

  /** @param buffers the memory of its numbers, which output must not be written over. */
  constructor(
    readonly info: ColumnInfo,
    private readonly pieces: readonly Piece[],
    firstRow: number,
    readonly buffers: readonly ArrayBufferLike[] = [],
  ) {
    this.name = info.name;
    this.type = info.type;
    this.origin = { column: info.name, firstRow };
    for (const [index, { length }] of pieces.entries()) this.starts.push(this.starts[index] + length);
  }

  /**
   * Visits the pieces that hold `count` rows from `start` on. `done` counts the rows visited before.
   * `P` follows from the column's type; the pieces of a `null` column are of every kind.
   */
  each<P extends Piece>(
    start: number,
    count: number,
    visit: (piece: P, from: number, rows: number, done: number) => void,
  ): void {
    for (let index = this.pieceAt(start), done = 0; done < count; index++) {
      const from = start + done - this.starts[index];
      const rows = Math.min(count - done, this.pieces[index].length - from);
      if (rows > 0) visit(this.pieces[index] as P, from, rows, done);
      done += rows;
    }
  }

  /** As `NumberPiece.readNumbers`, across pieces. */
  readNumbers(start: number, count: number, out: Float64Array, at: number, missing?: Uint8Array): boolean {
    let anyNull = false;
    this.each<NumberPiece>(start, count, (piece, from, rows, done) => {
      if (piece.readNumbers(from, rows, out, at + done, missing)) anyNull = true;
    });
    return anyNull;
  }

  valueAt(row: number): unknown {
    const index = this.pieceAt(row);
    return this.pieces[index].valueAt(row - this.starts[index]);
  }

  private pieceAt(row: number): number {
    let low = 0;
    for (let high = this.pieces.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle] <= row) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** What a column of each type holds, in the words of a message. */
export const HOLDS = {
  number: 'numbers',
  boolean: 'booleans',
  string: 'strings',
  vector: 'vectors',
  null: 'only missing values',
} as const;
