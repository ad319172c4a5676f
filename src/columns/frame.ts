// The forms of table that users can pass in, and Frame, the one interface through which the library reads them all.
import { quote, RFormulaError } from '../errors.js';
import type { NamedColumns } from '../formula/name-finder.js';
import type { Column, ColumnInfo } from './column.js';

/** An Arrow `Table` or `RecordBatch`, of any copy of the library. */
export interface ArrowTableLike {
  readonly schema: { readonly fields: readonly { readonly name: string }[] };
  readonly numRows: number;
}

/**
 * A table, in any of these forms:
 *
 * - an Arrow `Table` or `RecordBatch`;
 * - an object or `Map` of columns of equal length, each an array, a typed array or an Arrow vector;
 * - an array of row objects;
 * - a table of arquero, flechette or nodejs-polars, or a result of DuckDB.
 *
 * Null and undefined are missing values, and a cell that is an array of numbers is a vector. The table is read in place
 * and never changed.
 *
 * @example
 * model.encode({ hour: [9, 17], country: ['US', 'CA'] });
 * model.encode([{ hour: 9, country: 'US' }, { hour: 17, country: 'CA' }]);
 */
export type Data = ArrowTableLike | object | readonly object[];

/**
 * A table that comes in batches of rows, so that it need not be in memory all at once: an iterable or async iterable of
 * tables. A single Arrow table counts as one batch.
 *
 * An array is always taken as a list of batches, so pass an array of row objects as `[rows]`.
 *
 * @example
 * const model = await formula.fitBatches([januaryTable, februaryTable]);
 */
export type Batches = ArrowTableLike | Iterable<Data> | AsyncIterable<Data>;

/** One table or batch, in any of the forms of `Data`, seen as named columns. */
export interface Frame extends NamedColumns {
  readonly numRows: number;
  /** The number of its first row, counted across all batches. */
  readonly firstRow: number;
  /** True for row objects. They may leave out a key, so a column that this batch lacks can still be in the next. */
  readonly mayOmitColumns: boolean;
  /** The type of a column, which must exist. */
  describe(name: string): ColumnInfo;
  /** A view of the values of a column, which must exist. */
  column(name: string): Column;
}

/** Maps each column name to its position. Throws if a name occurs twice. */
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
