// Presents a call such as `log(x)` as a Column, whose cells are computed when they are read.
import { Column, type ColumnInfo, type NumberChunk, type StringsChunk, TYPE_DESCRIPTIONS } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import { mapStrings, readStrings, type Strings } from '../columns/read-strings.js';
import type { CallInput, CompiledCall } from './compiler.js';
import type { BasisValue, TextValue, Value, Window } from './values.js';

const WINDOW_ROWS = 2048;

/** Describes the column of a call. A basis counts as its first number, which is missing wherever the others are. */
export function describeCall(name: string, value: Value): ColumnInfo {
  const type = value.type === 'basis' ? 'number' : value.type;
  return { name, type, holds: TYPE_DESCRIPTIONS[type], numberFormat: type === 'number' ? 'double' : undefined };
}

type ColumnLookup = (name: string) => Column;

function windowOf(column: ColumnLookup, start: number, rows: number): Window {
  return {
    rows,
    readNumbers: (name, out) => void column(name).readNumbers(start, rows, out, 0),
    readStrings: (name) => readStrings(column(name), start, rows),
    mapStrings: (name, numberOf, out) => mapStrings(column(name), start, numberOf, out),
    describeDates: (name) => ({ ...column(name).info, type: column(name).type }),
    valueAt: (name, row) => column(name).valueAt(start + row),
  };
}

/** Visits `count` rows from `start`, one window at a time. `done` is the number of rows before the window. */
export function eachWindow(
  column: ColumnLookup,
  start: number,
  count: number,
  visit: (window: Window, done: number) => void,
): void {
  for (let done = 0; done < count; done += WINDOW_ROWS)
    visit(windowOf(column, start + done, Math.min(WINDOW_ROWS, count - done)), done);
}

/** Creates the column of a compiled call over a frame. `open` returns each input column. */
export function callColumn(
  name: string,
  { value, inputs, dateTexts }: CompiledCall,
  frame: Frame,
  open: (input: CallInput) => Column,
): Column {
  const columns = new Map(inputs.map((input) => [input.column, open(input)]));
  // factor() of a string column has the same cells. Return that column, so the kernel can look up its bytes directly.
  const same = value.type === 'string' && value.column !== undefined ? columns.get(value.column) : undefined;
  if (same?.type === 'string') return same;
  const buffers = [...columns.values()].flatMap((column) => column.buffers);
  return new CallColumn(
    describeCall(name, value),
    new CallChunk(value, columns, frame.numRows),
    frame.firstRow,
    buffers,
    inputs.flatMap(({ column, type }) =>
      type === 'date' || dateTexts.has(column) ? (columns.get(column) as Column) : [],
    ),
  );
}

/** A column with a single chunk, which computes a call. */
export class CallColumn extends Column {
  /** @param dateInputs The inputs that the call reads as dates, and parses if they hold text. */
  constructor(
    info: ColumnInfo,
    readonly chunk: CallChunk,
    firstRow: number,
    buffers: readonly ArrayBufferLike[],
    readonly dateInputs: readonly Column[],
  ) {
    super(info, [chunk], firstRow, buffers);
  }
}

/** The chunk of a `CallColumn`. It stores no cells, and evaluates the call on each read. */
class CallChunk implements NumberChunk, StringsChunk {
  readonly encoding = 'strings';
  private readonly column = (name: string): Column => this.inputs.get(name) as Column;

  constructor(
    private readonly value: Value,
    readonly inputs: ReadonlyMap<string, Column>,
    readonly length: number,
  ) {}

  /** Computes one cell. A missing number is null if an input is null, and NaN if the function has no result. */
  valueAt(row: number): unknown {
    if (this.value.type === 'string') return this.readStrings(row, 1)[0];
    const cell = new Float64Array(1);
    this.readNumbers(row, 1, cell, 0);
    if (!Number.isNaN(cell[0])) return this.value.type === 'boolean' ? cell[0] === 1 : cell[0];
    return this.value.type === 'boolean' || [...this.inputs.values()].some((input) => input.valueAt(row) === null)
      ? null
      : cell[0];
  }

  /** Computes a range of cells. It reports no nulls, because every NaN from a call is invalid anyway. */
  readNumbers(from: number, count: number, out: Float64Array, at: number): boolean {
    const { value } = this;
    if (value.type === 'string') return false;
    eachWindow(this.column, from, count, (window, done) => {
      const cells = out.subarray(at + done, at + done + window.rows);
      if (value.type !== 'basis') value.read(window, cells);
      else
        value.read(
          window,
          Array.from({ length: value.size }, (_, cell) => (cell === 0 ? cells : new Float64Array(window.rows))),
        );
    });
    return false;
  }

  /** Computes all the columns of a basis, for at most one window of rows. */
  readBasis(start: number, rows: number, outs: readonly Float64Array[]): void {
    (this.value as BasisValue).read(
      windowOf(this.column, start, rows),
      outs.map((out) => out.subarray(0, rows)),
    );
  }

  /** Computes the strings of at most one window of rows. */
  readStrings(start: number, rows: number): Strings {
    return (this.value as TextValue).read(windowOf(this.column, start, rows));
  }
}
