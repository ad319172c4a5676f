// Reads the data during fit, and collects level counts, vector lengths and the samples that functions learn from.
import { type Column, type ColumnInfo, NULL_VECTOR, type VectorChunk, vectorLengthError } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import { hasMissingCell, markMissing } from '../columns/missing.js';
import { vectorAttributes } from '../columns/ml-attr.js';
import { nullColumn, PlainFrame } from '../columns/plain-frames.js';
import { NameFinder } from '../formula/name-finder.js';
import type { Reference } from '../formula/reference.js';
import { CallColumn, eachWindow } from '../functions/call-column.js';
import type { Accumulator } from '../functions/stateful-transform.js';
import { EntryCollector, type EntryRun } from './dictionary-entries.js';
import { inCountingOrder } from './known-columns.js';
import { createCountingLease, LevelCounter, WINDOW_ROWS } from './level-counter.js';
import type { LevelCounts } from './level-totals.js';
import type { Variables } from './variables.js';

/** The statistics of some batches. They are plain data, so those of several workers can be merged into one Spec. */
export interface Counts {
  readonly rows: number;
  readonly columns: readonly ColumnInfo[];
  /** The level counts of each string factor, by the factor's name. */
  readonly levels: readonly (readonly [string, LevelCounts])[];
  /** The vector length of each vector column, by the column's name. */
  readonly sizes: readonly (readonly [string, number])[];
  /** The counts of the label's classes, if they were counted. */
  readonly classes: LevelCounts | undefined;
  /** What each function's accumulator collected, by the text of its call. */
  readonly samples: readonly (readonly [string, unknown])[];
  /** The entries of the dictionary columns, in dialect `r`. */
  readonly entries: readonly EntryRun[];
  /** Whether a row was seen whose label is missing, and which encoding will keep. */
  readonly keepsMissingLabel: boolean;
}

/** Rows are counted in blocks of this size, one column at a time, so that a column's table stays in the CPU cache. */
export const BLOCK_ROWS = 2 ** 17;

/** How many rows of a label that has no nulls are searched for NaN. */
const SEARCHED_ROWS = 2 ** 14;

/** Collects the `Counts` of batches whose columns and types agree. `FitPass` starts a new one when they change. */
export class StatsCollector {
  private readonly lease = createCountingLease();
  /** The string factors with their counters, in counting order. */
  private readonly stringCounters: readonly (readonly [Reference, LevelCounter])[];
  /** The factors that are not strings. */
  private readonly otherFactors: readonly Reference[];
  /** The columns in which NaN makes a row invalid: calls, and columns that are a term by themselves. */
  private readonly refusesNaN: ReadonlySet<string>;
  private readonly classes: LevelCounter | undefined;
  private readonly accumulators: readonly (readonly [string, Accumulator<unknown>])[];
  /** Whether some count must leave out the rows that `skip` will drop. */
  private readonly excludesRows: boolean;
  private readonly numbers = new Float64Array(WINDOW_ROWS);
  private readonly entries: EntryCollector;
  private rows = 0;
  private keepsMissingLabel = false;

  /** @param sizes The vector length of each column. It is shared with earlier collectors, and this one adds to it. */
  constructor(
    private readonly variables: Variables,
    private readonly sizes: Map<string, number>,
  ) {
    const { resolved, rules, isLastPass, indexesLabel, transforms } = variables;
    const factors = isLastPass ? variables.factors : [];
    const isString = (reference: Reference): boolean => variables.typeOf(reference) === 'string';
    const isCounted = (reference: Reference): boolean => !variables.declaresLevels(reference);
    const { response, terms } = resolved;
    if (response && isLastPass && indexesLabel && isCounted(response))
      this.classes = new LevelCounter(response.column, this.lease);
    const stringCounters = inCountingOrder(factors.filter(isString));
    this.excludesRows =
      rules.handleInvalid === 'skip' && (this.classes !== undefined || stringCounters.some(isCounted));
    const byFrequency = rules.dialect === 'spark' && rules.stringIndexerOrderType.startsWith('frequency');
    this.stringCounters = (this.excludesRows ? stringCounters : stringCounters.filter(isCounted)).map((factor) => [
      factor,
      new LevelCounter(factor.column, this.lease, byFrequency),
    ]);
    this.otherFactors = factors.filter((factor) => !isString(factor));
    const alone = terms.filter((term) => term.length === 1).map(([{ column }]) => column);
    this.refusesNaN = new Set([...alone, ...variables.calls.keys()]);
    this.accumulators = [...transforms].map(([call, transform]) => [call, transform.createAccumulator()]);
    this.entries = new EntryCollector(rules.dictionaryAsFactor);
  }

  /** Opens a frame's columns, and returns a function that counts a range of its rows. */
  open(frame: Frame): (start: number, count: number) => void {
    const { variables } = this;
    const inputs = new Map<string, Column>();
    const columns = new Map(
      variables.all().map((reference) => {
        const openInput = (name: string): Column =>
          inputs.set(name, this.openColumn(frame, name, reference)).get(name) as Column;
        return [reference, variables.open(reference, frame, openInput)];
      }),
    );
    for (const [name, factor] of variables.dictionaries)
      this.entries.add(inputs.get(name) as Column, factor, frame.firstRow);
    const { response } = variables.resolved;
    const labelInputs = response && variables.mayKeepMissingLabel ? variables.columnsOf(response) : [];
    const label =
      labelInputs.length > 0 && labelInputs.every((name) => frame.has(name)) && columns.get(response as Reference);
    // Buffers that have no nulls are searched for NaN at their ends only, as the fit would otherwise not read them.
    const searchesAll = labelInputs.some((name) => mayHaveNulls(inputs.get(name) as Column));
    // Plain arrays are read even when there is nothing to count, so that mixed types are rejected at once.
    const unchecked =
      frame instanceof PlainFrame
        ? [...inputs.values()].filter((column) => column !== label && holdsPlainNumbers(column))
        : [];
    return (first, rows) => {
      if (label && rows > 0) {
        this.searchLabel(label, first, searchesAll ? rows : Math.min(rows, SEARCHED_ROWS - this.rows));
        // Rows that are still to be predicted are usually added at the end.
        this.searchLabel(label, first + rows - 1, 1);
      }
      for (const [, accumulator] of this.accumulators)
        eachWindow((name) => inputs.get(name) as Column, first, rows, accumulator.add);
      for (let start = first; start < first + rows; start += BLOCK_ROWS) {
        const count = Math.min(BLOCK_ROWS, first + rows - start);
        this.countBlock(columns, start, count);
        for (const column of unchecked) this.scanNumbers(column, start, count, undefined);
      }
      this.rows += rows;
    };
  }

  /** Returns roughly how many distinct values have been seen, in all the columns together. */
  levelCount(): number {
    return this.stringCounters.reduce((sum, [, { size }]) => sum + size, this.classes?.size ?? 0);
  }

  /** Lists the columns whose cells this collector needs. A file reader can skip the others. */
  columnsToRead(): string[] {
    const { variables, classes, excludesRows } = this;
    const readsAll = excludesRows && (classes !== undefined || variables.rules.dialect === 'r');
    const counted = new Set([...this.stringCounters.map(([factor]) => factor), classes && variables.resolved.response]);
    const isRead = (reference: Reference): boolean =>
      readsAll ||
      counted.has(reference) ||
      variables.typeOf(reference) === 'vector' ||
      (reference.call !== undefined && this.accumulators.length > 0);
    return [
      ...new Set(variables.all().flatMap((reference) => (isRead(reference) ? variables.columnsOf(reference) : []))),
    ];
  }

  /** Releases the kernel, so that others can use it. */
  release(): void {
    this.lease.release();
  }

  /** Releases the kernel, and returns what was collected. */
  finish(): Counts {
    this.release();
    return {
      rows: this.rows,
      columns: this.variables.known.list(),
      levels: this.stringCounters.map(([{ name }, counter]) => [name, counter.tally()]),
      sizes: [...this.sizes],
      classes: this.classes?.tally(),
      samples: this.accumulators.map(([call, accumulator]) => [call, accumulator.finish()]),
      entries: this.entries.runs,
      keepsMissingLabel: this.keepsMissingLabel,
    };
  }

  private countBlock(columns: ReadonlyMap<Reference, Column>, start: number, count: number): void {
    const { variables, classes } = this;
    const columnOf = (reference: Reference): Column => columns.get(reference) as Column;
    const excluded = this.excludesRows ? new Uint8Array(count) : undefined;
    const isR = variables.rules.dialect === 'r';
    if (excluded && isR) {
      for (const column of columns.values())
        this.eachWindow(count, (done, { length }) =>
          markMissing(column, start + done, length, excluded.subarray(done)),
        );
    }
    const maskOf = (reference: Reference): Uint8Array | undefined =>
      variables.isRFactor(reference) ? undefined : excluded;
    for (const [factor, counter] of this.stringCounters)
      counter.countStrings(columnOf(factor), start, count, maskOf(factor));
    // In Spark, invalid numbers and vectors drop rows after the strings are counted, so they affect only the label.
    const invalid = classes && !isR ? excluded : undefined;
    for (const column of this.otherFactors.map(columnOf)) {
      if (column.type === 'vector') this.measureVectors(column, start, count, invalid);
      else if (invalid) this.scanNumbers(column, start, count, invalid);
    }
    const { response } = variables.resolved;
    if (response && classes) this.countClasses(classes, columnOf(response), start, count, maskOf(response));
  }

  private openColumn(frame: Frame, name: string, { span }: Reference): Column {
    if (!frame.has(name)) {
      if (frame.mayOmitColumns) return nullColumn(name, frame);
      throw new NameFinder(frame).notFound(name, { text: this.variables.formula.text, span });
    }
    this.variables.known.checkSameType(frame.describe(name), frame.firstRow);
    const column = frame.column(name);
    if (column.type === 'vector' && !this.sizes.has(name)) {
      const size = column.info.size ?? vectorAttributes(column.info).size;
      if (size !== undefined) this.sizes.set(name, size);
    }
    return column;
  }

  private eachWindow(count: number, visit: (done: number, numbers: Float64Array) => void): void {
    for (let done = 0; done < count; done += WINDOW_ROWS) {
      visit(done, this.numbers.subarray(0, Math.min(WINDOW_ROWS, count - done)));
    }
  }

  /** Reads a numeric column, which checks its type, and marks its invalid rows in `invalid` if that is given. */
  private scanNumbers(column: Column, start: number, count: number, invalid: Uint8Array | undefined): void {
    this.eachWindow(count, (done, numbers) => {
      column.readNumbers(start + done, numbers.length, numbers, 0, invalid?.subarray(done));
      if (!invalid || !this.refusesNaN.has(column.name)) return;
      for (let row = 0; row < numbers.length; row++) if (Number.isNaN(numbers[row])) invalid[done + row] = 1;
    });
  }

  /** Looks for a missing label that will be kept. One that a function failed to compute is invalid instead. */
  private searchLabel(label: Column, start: number, count: number): void {
    const keepsAll = !(label instanceof CallColumn) || this.variables.rules.handleInvalid === 'keep';
    this.eachWindow(count, (done, numbers) => {
      if (label.type === 'string') {
        this.keepsMissingLabel ||= markMissing(label, start + done, numbers.length, new Uint8Array(numbers.length));
        return;
      }
      label.readNumbers(start + done, numbers.length, numbers, 0);
      this.keepsMissingLabel ||=
        numbers.includes(Number.NaN) &&
        (keepsAll || numbers.some((cell, row) => Number.isNaN(cell) && label.valueAt(start + done + row) === null));
    });
  }

  /** Checks that all vectors have one length and records it. It marks invalid rows in `invalid` if that is given. */
  private measureVectors(column: Column, start: number, count: number, invalid: Uint8Array | undefined): void {
    let expected = this.sizes.get(column.name);
    column.eachChunk<VectorChunk>(start, count, (chunk, from, rows, done) => {
      for (let row = 0; row < rows; row++) {
        const size = chunk.sizeAt(from + row);
        if (size !== NULL_VECTOR) {
          expected ??= size;
          if (size !== expected) throw vectorLengthError(column, start + done + row, size, expected);
        }
        if (invalid && hasMissingCell(chunk, from + row, false)) invalid[done + row] = 1;
      }
    });
    if (expected !== undefined) this.sizes.set(column.name, expected);
  }

  private countClasses(
    classes: LevelCounter,
    label: Column,
    start: number,
    count: number,
    excluded?: Uint8Array,
  ): void {
    if (label.type === 'string') {
      classes.countStrings(label, start, count, excluded);
      return;
    }
    this.eachWindow(count, (done, numbers) => {
      label.readNumbers(start + done, numbers.length, numbers, 0);
      classes.countNumbers(numbers, excluded?.subarray(done), label.info.numberFormat === 'integer');
    });
  }
}

/** Whether a column has nulls, or consists of plain JavaScript values, of which only reading can tell. */
function mayHaveNulls({ arrowData, buffers }: Column): boolean {
  return buffers.length === 0 || arrowData.some(({ nullCount }) => nullCount > 0);
}

/** Whether a non-string, non-vector column comes from plain JavaScript values, whose types only reading can check. */
function holdsPlainNumbers({ type, buffers }: Column): boolean {
  return type !== 'string' && type !== 'vector' && buffers.length === 0;
}
