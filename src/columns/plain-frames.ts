// The Frames for tables made of plain JavaScript values: an object of columns, or an array of row objects.
import type { Field } from 'apache-arrow';
import { formatCount, quote, RFormulaError } from '../errors.js';
import { ArrayChunk, type Cells, nullCells, type PlainColumn } from './array-chunk.js';
import { arrowColumn, isArrowTable } from './arrow-frame.js';
import { describeField } from './arrow-types.js';
import { isArray, isArrowVector, typeOfCell } from './cells.js';
import { Column, type ColumnInfo, TYPE_DESCRIPTIONS } from './column.js';
import { fromFlechette, isFlechetteColumn } from './flechette.js';
import type { Frame } from './frame.js';
import { hasMethod, needsConversion } from './library-table.js';
import { NODE_TABLES } from './node-tables.js';
import { typedArrayChunk } from './number-chunks.js';
import type { BigIntArray, NumberArray } from './to-double.js';

/** One row of a table, with a key for each column. */
export type Row = Readonly<Record<string, unknown>>;
export type { PlainColumn };

/** Whether a column is a typed array. It also recognizes one from another realm. */
export function isTypedArray(column: PlainColumn): column is NumberArray | BigIntArray {
  return ArrayBuffer.isView(column);
}

/**
 * What the Frames of all but Arrow's tables share. A column of JavaScript values takes the type of its first
 * value that is not null.
 */
export abstract class PlainFrame implements Frame {
  abstract readonly numRows: number;
  abstract readonly mayOmitColumns: boolean;
  private readonly infos = new Map<string, ColumnInfo>();
  private readonly sources = new Map<string, PlainColumn>();

  constructor(readonly firstRow: number) {}

  abstract has(name: string): boolean;
  abstract names(): readonly string[];
  /** The values of a column, which must exist, as the table holds them. It is called once for each column. */
  protected abstract given(name: string): PlainColumn;

  /** The values of a column, which must exist. Those that another library wraps in its own classes are unwrapped. */
  source(name: string): PlainColumn {
    const source = this.sources.get(name) ?? unwrapped(this.given(name));
    this.sources.set(name, source);
    return source;
  }

  /** The Arrow metadata of a column, for a table that has such. */
  metadataOf(_name: string): Map<string, string> | undefined {
    return undefined;
  }

  describe(name: string): ColumnInfo {
    const info = this.infos.get(name) ?? describeSource(name, this.source(name), this.metadataOf(name));
    this.infos.set(name, info);
    return info;
  }

  column(name: string): Column {
    const { firstRow } = this;
    const info = this.describe(name);
    const source = this.source(name);
    if (isArrowVector(source)) return arrowColumn(info, source.data, firstRow);
    if (isTypedArray(source)) return new Column(info, [typedArrayChunk(source)], firstRow, [source.buffer]);
    // Vectors are often the rows of an earlier matrix, and then share one buffer.
    const first = info.type === 'vector' ? firstValue(source) : undefined;
    const buffers = ArrayBuffer.isView(first) ? [first.buffer] : [];
    return new Column(info, [new ArrayChunk(source, info, { column: name, firstRow })], firstRow, buffers);
  }
}

/** A column in which every row is missing. It takes the place of a column that a frame lacks. */
export function nullColumn(name: string, { numRows, firstRow }: Frame): Column {
  const info = { name, type: 'null', holds: TYPE_DESCRIPTIONS.null } as const;
  return new Column(info, [new ArrayChunk(nullCells(numRows), info, { column: name, firstRow })], firstRow);
}

/** The first cell that is not missing, or null if there is none. */
function firstValue(cells: Cells): unknown {
  for (let row = 0; row < cells.length; row++) {
    const cell = cells.at(row);
    if (cell !== null && cell !== undefined) return cell;
  }
  return null;
}

/** Turns a column of flechette into an Arrow vector, and cells such as DuckDB's decimals into plain values. */
function unwrapped(column: PlainColumn): PlainColumn {
  if (isFlechetteColumn(column)) return fromFlechette(column);
  const { plainCell } = NODE_TABLES;
  if (!plainCell || isArrowVector(column) || isTypedArray(column)) return column;
  const first = firstValue(column);
  return Object.is(plainCell(first), first) ? column : column.slice(0, column.length).map(plainCell);
}

function describeSource(name: string, source: PlainColumn, metadata?: Map<string, string>): ColumnInfo {
  if (isArrowVector(source)) return describeField({ name, type: source.type, metadata } as Field);
  if (isTypedArray(source)) {
    const tag: string = source[Symbol.toStringTag];
    const numberFormat = tag === 'Float64Array' ? 'double' : tag.startsWith('Float') ? 'float' : 'integer';
    return { name, type: 'number', holds: TYPE_DESCRIPTIONS.number, numberFormat };
  }
  const first = firstValue(source);
  // The rows of an Arrow table hold a decimal as an array of words, which would be taken for a vector.
  if (ArrayBuffer.isView(first) && Symbol.for('isArrowBigNum') in first)
    return {
      name,
      type: 'other',
      holds: "decimals from Arrow's rows, which lack their scale (pass the table itself, not its rows)",
    };
  const type = typeOfCell(first);
  if (type === 'other') return { name, type, holds: `values such as ${quote(first)}` };
  const numberFormat = typeof first === 'bigint' ? 'integer' : 'double';
  return { name, type, holds: TYPE_DESCRIPTIONS[type], numberFormat: type === 'number' ? numberFormat : undefined };
}

/** A Frame over named columns of equal length, such as `{ x: [1, 2], y: ['a', 'b'] }`. */
export class ObjectFrame extends PlainFrame {
  readonly numRows: number;
  readonly mayOmitColumns = false;
  private readonly columns = new Map<string, PlainColumn>();

  constructor(entries: Iterable<readonly [string, unknown]>, firstRow: number) {
    super(firstRow);
    for (const [name, column] of entries) {
      if (!isArray(column) && !isArrowVector(column)) {
        if (isRow(column) && hasMethod(column, 'toArray'))
          throw needsConversion(`Column ${quote(name)}`, 'its toArray()');
        const message =
          `Column ${quote(name)} is ${quote(column)}, not an array. Pass an object of arrays, or an array of rows: one row is [row]. ` +
          'Where batches are expected, pass an array of rows as [rows].';
        throw new RFormulaError('COLUMN_TYPE', message, { column: name });
      }
      this.columns.set(name, column as PlainColumn);
    }
    const [[firstName, first] = ['', []]] = this.columns;
    this.numRows = first.length;
    for (const [name, { length }] of this.columns) {
      if (length === this.numRows) continue;
      const message =
        `Column ${quote(name)} has ${formatCount(length)} values, but column ${quote(firstName)} has ${formatCount(this.numRows)}. ` +
        'All columns must have the same length.';
      throw new RFormulaError('COLUMN_TYPE', message, { column: name });
    }
  }

  has(name: string): boolean {
    return this.columns.has(name);
  }

  names(): readonly string[] {
    return [...this.columns.keys()];
  }

  protected given(name: string): PlainColumn {
    return this.columns.get(name) as PlainColumn;
  }
}

/** Whether a value can be a row: any object but an array. */
export function isRow(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Whether the row or its class has a key. What every object inherits, such as `constructor`, does not count. */
function hasKey(row: Row, name: string): boolean {
  return name in Object.prototype ? Object.hasOwn(row, name) : name in row;
}

/** A Frame over an array of row objects, such as `[{ x: 1, y: 'a' }]`. A key that a row lacks is a missing value. */
export class RowsFrame extends PlainFrame {
  readonly numRows: number;
  readonly mayOmitColumns = true;
  private readonly rows: readonly Row[];
  private keys: readonly string[] | undefined;

  constructor(rows: readonly unknown[], firstRow: number) {
    super(firstRow);
    const badRow = isArrowTable(rows[0]) ? 0 : rows.findIndex((row) => !isRow(row));
    if (badRow >= 0) {
      const found = isArrowTable(rows[badRow])
        ? 'Arrow data. Pass batches to fitBatches or encodeBatches'
        : quote(rows[badRow]);
      const row = firstRow + badRow;
      throw new RFormulaError(
        'COLUMN_TYPE',
        `Row ${row}: expected an object with a key for each column, but found ${found}.`,
        { row },
      );
    }
    this.rows = rows as readonly Row[];
    this.numRows = rows.length;
  }

  has(name: string): boolean {
    return this.rows.some((row) => hasKey(row, name));
  }

  names(): readonly string[] {
    if (!this.keys) {
      const keys = new Set<string>();
      let previous: readonly string[] = [];
      for (const row of this.rows) {
        const own = Object.keys(row);
        // Most rows have the same keys as the row before, and comparing them is cheaper than adding them to the set.
        for (let key = 0; key < own.length; key++) if (own[key] !== previous[key]) keys.add(own[key]);
        previous = own;
      }
      this.keys = [...keys];
    }
    return this.keys;
  }

  protected given(name: string): Cells {
    const { rows } = this;
    const inherited = name in Object.prototype;
    const at = (row: number): unknown => (inherited && !Object.hasOwn(rows[row], name) ? undefined : rows[row][name]);
    const slice = (start: number, end: number): unknown[] => {
      const cells = new Array(end - start);
      for (let row = start; row < end; row++) cells[row - start] = at(row);
      return cells;
    };
    return { length: rows.length, at, slice };
  }
}
