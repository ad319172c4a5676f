// Finds the columns that a Spec needs in a table, and checks their types against those seen at fit.
import { type Column, type ColumnType, storedType } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import { nullColumn } from '../columns/plain-frames.js';
import { quote, type RFormulaError } from '../errors.js';
import type { Input, Source } from '../fit/spec.js';
import { formulaError } from '../formula/formula-error.js';
import { NameFinder } from '../formula/name-finder.js';
import { callColumn } from '../functions/call-column.js';
import type { Sources } from './sources.js';

/** The columns of one table, matched to a Spec. */
export interface Inputs {
  readonly firstRow: number;
  /** One column for each of the Spec's factors, in their order. */
  readonly factors: readonly Column[];
  /** The response, if the formula has one and the table holds it. */
  readonly label: Column | undefined;
  /** Columns that the formula mentions in no term. Under `skip` in dialect `r`, their missing rows are dropped too. */
  readonly guards: readonly Column[];
  /** The names of the table's columns that all of the above read, directly or through a function. */
  readonly names: readonly string[];
  /** The memory of those columns. A result that reuses buffers must avoid these. */
  readonly buffers: ReadonlySet<ArrayBufferLike>;
  /** Is told about invalid rows, so that the caller can report why rows were skipped. */
  readonly onInvalid?: InvalidRowsListener;
}

/**
 * A callback for each column that has invalid rows in a window.
 *
 * @param hasLevels Whether the column's values are looked up among levels.
 * @param start The window's first row in the table.
 * @param marks Has a 1 for each row of the window that is invalid in this column or in one reported before.
 * @param isFirst Whether this is the first call for the window.
 */
export type InvalidRowsListener = (
  column: Column,
  hasLevels: boolean,
  start: number,
  marks: Uint8Array,
  isFirst: boolean,
) => void;

const NUMBERS = { types: ['number', 'boolean', 'null'], fitted: 'numbers' } as const;
/** For each type seen at fit: the column types that can be encoded in its place, and its name in error messages. */
const ACCEPTED: Record<NonNullable<Input['type']>, { types: readonly ColumnType[]; fitted: string }> = {
  double: NUMBERS,
  float: NUMBERS,
  basis: NUMBERS,
  number: NUMBERS,
  boolean: { ...NUMBERS, fitted: 'booleans' },
  string: { types: ['string', 'number', 'boolean', 'null'], fitted: 'strings' },
  date: { types: ['date', 'string', 'null'], fitted: 'dates' },
  vector: { types: ['vector', 'null'], fitted: 'vectors' },
};

/**
 * Matches tables to a Spec by column name. Use one binder for all the batches of a stream: a batch of row objects may
 * lack a column that another has, so it remembers which columns it has seen.
 */
export class Binder {
  private readonly seen = new Set<Input>();
  /** For each column that a batch lacked, the error that `finish` throws if no other batch had it. */
  private readonly notFoundErrors = new Map<Input, RFormulaError>();

  /**
   * @param allowsLateColumns If true, a column that no row object has had yet is read as missing values, and only
   * `finish` reports it. If false, `bind` throws at once.
   */
  constructor(
    private readonly sources: Sources,
    private readonly formulaText: string,
    private readonly allowsLateColumns = false,
  ) {}

  /** Finds the columns in one table. Throws if a factor's column is absent, or if a column has the wrong type. */
  bind(frame: Frame): Inputs {
    const { sources } = this;
    const finder = new NameFinder(frame);
    const opened: Column[] = [];
    const open = (source: Source, isNeeded: boolean): Column | undefined => {
      const columns = sources
        .inputsOf(source)
        .map(
          (input) => this.find(input, frame, finder) ?? (isNeeded ? this.placeholder(input, frame, finder) : undefined),
        );
      if (!columns.every((column) => column !== undefined)) return undefined;
      opened.push(...columns);
      const call = sources.callOf(source);
      return call ? callColumn(source.column, call, frame, (input) => columns[call.inputs.indexOf(input)]) : columns[0];
    };
    const { spec } = sources;
    return {
      firstRow: frame.firstRow,
      factors: spec.factors.map((factor) => open(factor, true) as Column),
      label: spec.label && open(spec.label, false),
      guards: sources.guards.flatMap((guard) => open(guard, false) ?? []),
      names: [...new Set(opened.map(({ name }) => name))],
      buffers: new Set(opened.flatMap((column) => column.buffers)),
    };
  }

  /** Ends a stream. Throws if a needed column was in none of its batches. */
  finish(): void {
    for (const [input, error] of this.notFoundErrors) if (!this.seen.has(input)) throw error;
  }

  /** Returns an input's column, or undefined if it is absent. Row objects that lack one seen before give nulls. */
  private find(input: Input, frame: Frame, finder: NameFinder): Column | undefined {
    const name = finder.find(input.column);
    if (name === undefined)
      return frame.mayOmitColumns && this.seen.has(input) ? nullColumn(input.column, frame) : undefined;
    this.seen.add(input);
    const info = frame.describe(name);
    if (input.type === undefined) return info.type === 'other' || info.type === 'date' ? undefined : frame.column(name);
    const { types, fitted } = ACCEPTED[input.type];
    if (types.includes(storedType(info))) return frame.column(name);
    const message = `Column ${quote(name)} holds ${info.holds}, but the model was fitted on ${fitted}. Convert the column first.`;
    throw formulaError('COLUMN_TYPE', message, { text: this.formulaText, span: input.span, column: name });
  }

  /** Returns nulls in place of a needed column that a later batch may still have. Throws if that is not allowed. */
  private placeholder(input: Input, frame: Frame, finder: NameFinder): Column {
    const error =
      this.notFoundErrors.get(input) ?? finder.notFound(input.column, { text: this.formulaText, span: input.span });
    if (!frame.mayOmitColumns || (frame.numRows > 0 && !this.allowsLateColumns)) throw error;
    if (frame.numRows > 0) this.notFoundErrors.set(input, error);
    return nullColumn(input.column, frame);
  }
}
