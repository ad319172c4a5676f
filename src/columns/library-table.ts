// What we need to know of another library's table, and of the libraries that run only in Node.
import { RFormulaError } from '../errors.js';
import type { PlainColumn } from './array-chunk.js';

/** Another library's table. Its columns are converted only when they are needed. */
export interface LibraryTable {
  readonly names: readonly string[];
  readonly numRows: number;
  column(name: string, index: number): PlainColumn;
  /** The Arrow metadata of the column at a position. */
  metadata?(index: number): Map<string, string> | null | undefined;
}

/** Reads what only a program in Node can have: the data of nodejs-polars and of DuckDB, and a CommonJS copy of Arrow. */
export interface NodeTables {
  /** Returns the table that a value holds, or undefined if it is of neither library. */
  tableOf(value: object): LibraryTable | undefined;
  /** Returns the tables of a result that streams, or undefined for any other value. */
  batchesOf?(value: unknown): AsyncIterable<object> | undefined;
  /** Unwraps a cell such as DuckDB's decimal, and returns any other as it is. */
  plainCell?(cell: unknown): unknown;
  /** Makes the copy of Arrow that `require` gives accept our results, if the program has loaded it. */
  acceptInCommonJS?(): void;
}

/** Whether an object has a method. Other libraries are known by their shape, since we do not import them. */
export function hasMethod<T extends object>(value: object, name: keyof T & string): value is T {
  return typeof (value as T)[name] === 'function';
}

/** The error for another library's table that cannot be read as it is. `call` is the one call that converts it. */
export function needsConversion(table: string, call: string, cause?: unknown): RFormulaError {
  return new RFormulaError('INVALID_PARAM', `${table} cannot be read as it is. Pass ${call} instead.`, { cause });
}

/** The call that turns a polars data frame into an Arrow table. */
export const POLARS_TO_ARROW = 'tableFromIPC(df.writeIPCStream())';
