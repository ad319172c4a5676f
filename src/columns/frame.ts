import { quote, RFormulaError } from '../errors.js';
import type { Named } from '../formula/name-finder.js';
import type { Column, ColumnInfo } from './column.js';

/** An Arrow `Table` or `RecordBatch`, of any copy of the library. */
export interface ArrowData {
  readonly schema: { readonly fields: readonly { readonly name: string }[] };
  readonly numRows: number;
}

/**
 * A table: Arrow data, an object whose values are columns (arrays, typed arrays or Arrow vectors), or an array of
 * row objects. Null and undefined are missing, and a cell that is an array of numbers is a vector.
 */
export type Data = ArrowData | object | readonly object[];

/** A table in parts. Here an array always means batches: pass an array of rows as `[rows]`. */
export type Batches = ArrowData | Iterable<Data> | AsyncIterable<Data>;

/** Any form of table, seen as named columns. */
export interface Frame extends Named {
  readonly numRows: number;
  /** The number of its first row among all the batches. */
  readonly firstRow: number;
  /** Row objects may leave out a key, so a column that one batch of them lacks can still be in the next. */
  readonly mayOmitColumns: boolean;
  describe(name: string): ColumnInfo;
  column(name: string): Column;
}

export function indexByName(names: readonly string[]): Map<string, number> {
  const indices = new Map<string, number>();
  for (const [index, name] of names.entries()) {
    if (indices.has(name)) {
      const message = `The data has two columns called ${quote(name)}, at positions ${indices.get(name)} and ${index}. Rename or drop one.`;
      throw new RFormulaError('COLUMN_EXISTS', message, { column: name });
    }
    indices.set(name, index);
  }
  return indices;
}
