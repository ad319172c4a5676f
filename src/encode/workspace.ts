// Loads a window of rows (as many as the kernel holds at a time) from a table's columns, and applies `handleInvalid` to
// them. Each input goes to a slot, an array in the kernel: numbers as doubles, levels as their indices (codes), and
// vectors as lists of cells.
import type { Column } from '../columns/column.js';
import { markMissing } from '../columns/missing.js';
import type { RFormulaError } from '../errors.js';
import type { Factor, HandleInvalid, Label, Spec } from '../fit/spec.js';
import type { CallColumn } from '../functions/call-column.js';
import { type ContrastColumn, contrastColumns } from '../functions/contrasts.js';
import { InputWindow } from '../kernel/input-window.js';
import type { Kernel } from '../kernel/kernel.js';
import { OutputWindow } from '../kernel/output-window.js';
import { TextWindow } from '../kernel/text-window.js';
import type { Plan } from '../plan/compile.js';
import { CodeReader } from './code-reader.js';
import type { Inputs } from './inputs.js';
import { hasLevels, invalidValueError } from './invalid-value.js';
import type { Levels } from './levels.js';
import { VectorReader } from './vector-reader.js';

/** The parts of an Encoder that a Workspace needs. */
export interface CompiledModel {
  readonly spec: Spec;
  readonly mode: HandleInvalid;
  /** Whether an error may advise `handleInvalid: 'keep'`. */
  readonly canKeep: boolean;
  readonly plan: Plan;
  /** The levels of each code slot: first the plan's slots, and then one for the label if it has classes. */
  readonly levels: readonly Levels[];
}

/** How many input rows a window took, and how many of them it kept after dropping the invalid ones. */
export interface LoadedRows {
  readonly taken: number;
  readonly kept: number;
}

/** One model's state in a kernel: its input and output windows, and the readers that fill the input. */
export class Workspace {
  readonly input: InputWindow;
  readonly output: OutputWindow;
  private readonly codeReaders: readonly CodeReader[];
  private readonly vectorReaders: readonly VectorReader[];
  /** For each number slot that holds a contrast, the code slot that it is computed from. */
  private readonly contrasts: readonly { slot: number; codes: number; fill: ContrastColumn }[];

  constructor(
    kernel: Kernel,
    private readonly model: CompiledModel,
  ) {
    const { plan, levels, mode } = model;
    const text = new TextWindow(kernel);
    this.input = new InputWindow(kernel, plan.words, plan.cells.length);
    this.output = new OutputWindow(kernel, plan.words, plan.cells.length > 0, this.input.rows);
    this.codeReaders = levels.map((known) => new CodeReader(known, kernel, text));
    this.vectorReaders = plan.cells.map((cells, slot) => new VectorReader(cells, slot, mode, this.input));
    this.contrasts = plan.numbers.flatMap(({ slot, size, levels }) =>
      levels
        ? contrastColumns(levels.contrast, size + 1).map((fill, cell) => ({
            slot: slot + cell,
            codes: levels.slot,
            fill,
          }))
        : [],
    );
  }

  /**
   * Loads up to `wanted` rows from `start` on. Invalid rows are kept, dropped or thrown as an error, as `handleInvalid`
   * says. Afterwards, `output` can encode the rows that were kept.
   */
  load(inputs: Inputs, start: number, wanted: number): LoadedRows {
    const { plan, mode } = this.model;
    let taken = Math.min(wanted, this.input.rows);
    for (const [slot, { factor }] of plan.cells.entries()) {
      taken = this.vectorReaders[slot].reserve(inputs.factors[factor], start, taken);
    }
    this.input.invalid.view.fill(0, 0, taken);
    let firstError: RFormulaError | undefined;
    let anyInvalid = false;
    // The error should name the earliest invalid row. All columns mark their rows in one array, so if the first mark is
    // earlier after a column than before it, that column is at fault.
    const reportInvalid: ReportInvalid = (source, column) => {
      inputs.onInvalid?.(column, hasLevels(source), start, this.input.invalid.view.subarray(0, taken), !anyInvalid);
      anyInvalid = true;
      if (mode !== 'error') return;
      const row = start + this.input.invalid.view.indexOf(1);
      if (!firstError || inputs.firstRow + row < (firstError.row as number))
        firstError = invalidValueError(source, column, row, this.model.canKeep);
    };
    this.loadCodes(inputs, start, taken, reportInvalid);
    this.loadNumbers(inputs, start, taken, reportInvalid);
    for (const [slot, { factor }] of plan.cells.entries()) {
      const column = inputs.factors[factor];
      if (this.vectorReaders[slot].read(column, start, taken)) reportInvalid(this.model.spec.factors[factor], column);
    }
    if (mode !== 'keep') this.markOtherMissing(inputs, start, taken, reportInvalid);
    if (firstError) throw firstError;
    const kept = anyInvalid ? this.input.dropInvalidRows(taken) : taken;
    for (const { slot, codes, fill } of this.contrasts)
      fill(this.input.codes[codes].view, this.input.numbers[slot].view, kept);
    this.input.runSteps(kept);
    return { taken, kept };
  }

  /**
   * Writes the labels of the kept rows to `out` from `at` on. It needs space there for all the rows that were taken.
   */
  readLabels(label: Column, start: number, { taken, kept }: LoadedRows, out: Float64Array, at: number): void {
    if (this.model.spec.label?.classes) {
      out.set(this.input.codes[this.model.plan.codes.length].view.subarray(0, kept), at);
      return;
    }
    label.readNumbers(start, taken, out, at);
    if (kept === taken) return;
    const validRows = this.input.validRows.view;
    for (let row = 0; row < kept; row++) out[at + row] = out[at + validRows[row]];
  }

  /** Writes the sum of the `offset()` terms of each kept row to `out` from `at` on. */
  readOffsets({ kept }: LoadedRows, out: Float64Array, at: number): void {
    out.fill(0, at, at + kept);
    for (const slot of this.model.plan.offsets) {
      const numbers = this.input.numbers[slot].view;
      for (let row = 0; row < kept; row++) out[at + row] += numbers[row];
    }
  }

  /** Writes the input row number of each kept row to `out` from `at` on. `firstRow` is that of the window's start. */
  readRowIndex(firstRow: number, { taken, kept }: LoadedRows, out: Uint32Array, at: number): void {
    const validRows = this.input.validRows.view;
    if (kept === taken) out.set(this.input.rowNumbersFrom(firstRow, kept), at);
    else for (let row = 0; row < kept; row++) out[at + row] = firstRow + validRows[row];
  }

  /** Fills the code slots. Under `keep`, a null or unseen value gets the code after the last level. */
  private loadCodes(inputs: Inputs, start: number, rows: number, reportInvalid: ReportInvalid): void {
    const { spec, plan, levels, mode } = this.model;
    for (let slot = 0; slot < levels.length; slot++) {
      const isLabel = slot === plan.codes.length;
      const column = isLabel ? inputs.label : inputs.factors[plan.codes[slot].factor];
      if (!column) continue;
      this.codeReaders[slot].read(column, start, rows, this.input.codes[slot]);
      if (this.input.replaceUnknownCodes(slot, rows, mode === 'keep' ? levels[slot].size : undefined)) {
        reportInvalid(isLabel ? (spec.label as Label) : spec.factors[plan.codes[slot].factor], column);
      }
    }
  }

  /** Fills the number slots, except those of contrasts, which `load` computes from the codes afterwards. */
  private loadNumbers(inputs: Inputs, start: number, rows: number, reportInvalid: ReportInvalid): void {
    const { spec, plan, mode } = this.model;
    const invalid = mode === 'keep' ? undefined : this.input.invalid.view;
    const { numbers } = this.input;
    for (const { factor, slot, size, refusesNaN, levels } of plan.numbers) {
      if (levels) continue;
      const column = inputs.factors[factor];
      let found = false;
      if (spec.factors[factor].type !== 'basis')
        found = column.readNumbers(start, rows, numbers[slot].view, 0, invalid);
      else
        (column as CallColumn).chunk.readBasis(
          start,
          rows,
          numbers.slice(slot, slot + size).map(({ view }) => view),
        );
      if (!invalid) continue;
      for (let cell = 0; refusesNaN && cell < size; cell++) found = this.input.markNaN(slot + cell, rows) || found;
      if (found) reportInvalid(spec.factors[factor], column);
    }
  }

  /**
   * Marks the invalid rows that loading the features does not find. R's `na.omit` also looks at NaN in vectors, at the
   * response, and at the guards: columns that the formula mentions but no term uses, like z in `y ~ . - z`. And in
   * either dialect, a NaN that a function computes for the label is invalid.
   */
  private markOtherMissing(
    { factors, label, guards }: Inputs,
    start: number,
    rows: number,
    reportInvalid: ReportInvalid,
  ): void {
    const { spec, plan, mode } = this.model;
    const isR = spec.dialect === 'r';
    const marks = this.input.invalid.view;
    const check = (source: Factor | Label, column: Column): void => {
      if (markMissing(column, start, rows, marks)) reportInvalid(source, column);
    };
    if (isR) for (const { factor } of plan.cells) check(spec.factors[factor], factors[factor]);
    for (const guard of guards) check({ name: guard.name, column: guard.name, type: 'number' }, guard);
    if (!label || !spec.label || spec.label.classes) return;
    if (isR && mode === 'skip') check(spec.label, label);
    else if (spec.label.call !== undefined && markComputedNaN(label, start, rows, marks))
      reportInvalid(spec.label, label);
  }
}

/** Marks the rows whose label is NaN, and returns whether there are any. A null label is kept, as in Spark. */
function markComputedNaN(label: Column, start: number, rows: number, marks: Uint8Array): boolean {
  const missing = new Uint8Array(rows);
  if (!markMissing(label, start, rows, missing)) return false;
  const computed = [...missing.keys()].filter((row) => missing[row] && label.valueAt(start + row) !== null);
  for (const row of computed) marks[row] = 1;
  return computed.length > 0;
}

/** Is called after a column has marked some of the window's rows as invalid. */
type ReportInvalid = (source: Factor | Label, column: Column) => void;
