import { type Column, type ColumnInfo, NULL_VECTOR, type VectorPiece, wrongLength } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import { hasGap, markMissing } from '../columns/missing.js';
import { vectorAttributes } from '../columns/ml-attr.js';
import { nullColumn, PlainFrame } from '../columns/plain-frames.js';
import type { Reference } from '../formula/items.js';
import { NameFinder } from '../formula/name-finder.js';
import { eachWindow } from '../functions/call-column.js';
import type { Sampler } from '../functions/lessons.js';
import { inCountingOrder } from './known-columns.js';
import { countingTenant, LevelCounter, WINDOW_ROWS } from './level-counter.js';
import type { LevelCounts } from './level-totals.js';
import type { Variables } from './variables.js';

/** What a run of batches has shown. Plain data: counts from workers or partitions make one Spec together. */
export interface Counts {
  readonly rows: number;
  readonly columns: readonly ColumnInfo[];
  /** By the factor's name. */
  readonly levels: readonly (readonly [string, LevelCounts])[];
  /** The length of its vectors, by the column's name. */
  readonly sizes: readonly (readonly [string, number])[];
  readonly classes: LevelCounts | undefined;
  /** What a function needs in order to learn, by the text of its call. */
  readonly samples: readonly (readonly [string, unknown])[];
}

/** One column is counted over this many rows before the next, so that its table stays in the cache. */
export const BLOCK_ROWS = 2 ** 17;

/** Reads batches whose columns and types agree, and counts what fitting needs. */
export class Survey {
  private readonly tenant = countingTenant();
  private readonly strings: readonly (readonly [Reference, LevelCounter])[];
  private readonly others: readonly Reference[];
  /** The numbers in which a NaN is invalid. */
  private readonly standsAlone: ReadonlySet<string>;
  private readonly classes: LevelCounter | undefined;
  private readonly samplers: readonly (readonly [string, Sampler<unknown>])[];
  /** Whether some count leaves out the rows that `skip` will drop. */
  private readonly excludes: boolean;
  private readonly numbers = new Float64Array(WINDOW_ROWS);
  private rows = 0;

  /** @param sizes is shared with earlier surveys, and gains the length of each vector column met. */
  constructor(
    private readonly variables: Variables,
    private readonly sizes: Map<string, number>,
  ) {
    const { resolved, rules, isLastPass, indexesLabel, lessons } = variables;
    const factors = isLastPass ? variables.factors : [];
    const isString = (reference: Reference): boolean => variables.typeOf(reference) === 'string';
    const isCounted = (reference: Reference): boolean => !variables.declaresLevels(reference);
    const { response, terms } = resolved;
    if (response && isLastPass && indexesLabel && isCounted(response))
      this.classes = new LevelCounter(response.column, this.tenant);
    const strings = inCountingOrder(factors.filter(isString));
    this.excludes = rules.handleInvalid === 'skip' && (this.classes !== undefined || strings.some(isCounted));
    const byFrequency = rules.dialect === 'spark' && rules.stringIndexerOrderType.startsWith('frequency');
    this.strings = (this.excludes ? strings : strings.filter(isCounted)).map((factor) => [
      factor,
      new LevelCounter(factor.column, this.tenant, byFrequency),
    ]);
    this.others = factors.filter((factor) => !isString(factor));
    const alone = terms.filter((term) => term.length === 1).map(([{ column }]) => column);
    this.standsAlone = new Set([...alone, ...variables.calls.keys()]);
    this.samplers = [...lessons].map(([call, lesson]) => [call, lesson.sampler()]);
  }

  /** Returns a function that counts rows of the frame. */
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
    // Plain arrays are read even when there is nothing to count, so that mixed types are refused at once.
    const unchecked = frame instanceof PlainFrame ? [...inputs.values()].filter(holdsPlainNumbers) : [];
    return (first, rows) => {
      for (const [, sampler] of this.samplers)
        eachWindow((name) => inputs.get(name) as Column, first, rows, sampler.add);
      for (let start = first; start < first + rows; start += BLOCK_ROWS) {
        const count = Math.min(BLOCK_ROWS, first + rows - start);
        this.countBlock(columns, start, count);
        for (const column of unchecked) this.scanNumbers(column, start, count, undefined);
      }
      this.rows += rows;
    };
  }

  levelCount(): number {
    return this.strings.reduce((sum, [, { size }]) => sum + size, this.classes?.size ?? 0);
  }

  columnsToRead(): string[] {
    const { variables, classes, excludes } = this;
    const readsAll = excludes && (classes !== undefined || variables.rules.dialect === 'r');
    const counted = new Set([...this.strings.map(([factor]) => factor), classes && variables.resolved.response]);
    const isRead = (reference: Reference): boolean =>
      readsAll ||
      counted.has(reference) ||
      variables.typeOf(reference) === 'vector' ||
      (reference.call !== undefined && this.samplers.length > 0);
    return [
      ...new Set(variables.all().flatMap((reference) => (isRead(reference) ? variables.columnsOf(reference) : []))),
    ];
  }

  /** Frees the kernel for others. */
  release(): void {
    this.tenant.leave();
  }

  finish(): Counts {
    this.release();
    return {
      rows: this.rows,
      columns: this.variables.known.list(),
      levels: this.strings.map(([{ name }, counter]) => [name, counter.tally()]),
      sizes: [...this.sizes],
      classes: this.classes?.tally(),
      samples: this.samplers.map(([call, sampler]) => [call, sampler.finish()]),
    };
  }

  private countBlock(columns: ReadonlyMap<Reference, Column>, start: number, count: number): void {
    const { variables, classes } = this;
    const columnOf = (reference: Reference): Column => columns.get(reference) as Column;
    const excluded = this.excludes ? new Uint8Array(count) : undefined;
    const isR = variables.rules.dialect === 'r';
    if (excluded && isR) {
      for (const column of columns.values())
        this.eachWindow(count, (done, { length }) =>
          markMissing(column, start + done, length, excluded.subarray(done)),
        );
    }
    const maskOf = (reference: Reference): Uint8Array | undefined =>
      variables.isRFactor(reference) ? undefined : excluded;
    for (const [factor, counter] of this.strings) counter.countStrings(columnOf(factor), start, count, maskOf(factor));
    // In Spark only the label is counted after numbers and vectors have had their say on which rows are valid.
    const invalid = classes && !isR ? excluded : undefined;
    for (const column of this.others.map(columnOf)) {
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

  private scanNumbers(column: Column, start: number, count: number, invalid: Uint8Array | undefined): void {
    this.eachWindow(count, (done, numbers) => {
      column.readNumbers(start + done, numbers.length, numbers, 0, invalid?.subarray(done));
      if (!invalid || !this.standsAlone.has(column.name)) return;
      for (let row = 0; row < numbers.length; row++) if (Number.isNaN(numbers[row])) invalid[done + row] = 1;
    });
  }

  private measureVectors(column: Column, start: number, count: number, invalid: Uint8Array | undefined): void {
    let expected = this.sizes.get(column.name);
    column.each<VectorPiece>(start, count, (piece, from, rows, done) => {
      for (let row = 0; row < rows; row++) {
        const size = piece.sizeAt(from + row);
        if (size !== NULL_VECTOR) {
          expected ??= size;
          if (size !== expected) throw wrongLength(column, start + done + row, size, expected);
        }
        if (invalid && hasGap(piece, from + row, false)) invalid[done + row] = 1;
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

function holdsPlainNumbers({ type, buffers }: Column): boolean {
  return type !== 'string' && type !== 'vector' && buffers.length === 0;
}
