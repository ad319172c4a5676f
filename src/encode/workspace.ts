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
import { CellsReader } from './cells-reader.js';
import { CodeReader } from './code-reader.js';
import type { Inputs } from './inputs.js';
import { hasLevels, invalidValue } from './invalid-value.js';
import type { Levels } from './levels.js';

/** A model as the encoder needs it. */
export interface Program {
  readonly spec: Spec;
  readonly mode: HandleInvalid;
  readonly plan: Plan;
  /** For each code slot: the plan's, and then an indexed label's. */
  readonly levels: readonly Levels[];
}

/** How many source rows a window took, and how many of them are left in it. */
export interface Loaded {
  readonly taken: number;
  readonly kept: number;
}

/** One model's place in a kernel. It fills the input window with rows that are ready to encode. */
export class Workspace {
  readonly input: InputWindow;
  readonly output: OutputWindow;
  private readonly codeReaders: readonly CodeReader[];
  private readonly cellsReaders: readonly CellsReader[];
  /** For each number slot that holds a contrast, the code slot that it is made from. */
  private readonly contrasts: readonly { slot: number; codes: number; fill: ContrastColumn }[];

  constructor(
    kernel: Kernel,
    private readonly program: Program,
  ) {
    const { plan, levels, mode } = program;
    const text = new TextWindow(kernel);
    this.input = new InputWindow(kernel, plan.words, plan.cells.length);
    this.output = new OutputWindow(kernel, plan.words, plan.cells.length > 0, this.input.rows);
    this.codeReaders = levels.map((known) => new CodeReader(known, kernel, text));
    this.cellsReaders = plan.cells.map((cells, slot) => new CellsReader(cells, slot, mode, this.input));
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

  /** Loads rows from `start` on, up to `wanted` of them, and applies `handleInvalid`. */
  load(inputs: Inputs, start: number, wanted: number): Loaded {
    const { plan, mode } = this.program;
    let taken = Math.min(wanted, this.input.rows);
    for (const [slot, { factor }] of plan.cells.entries()) {
      taken = this.cellsReaders[slot].reserve(inputs.factors[factor], start, taken);
    }
    this.input.invalid.view.fill(0, 0, taken);
    let refusal: RFormulaError | undefined;
    let anyInvalid = false;
    // Marks add up from column to column, so a column that moves the first mark forward holds the first fault.
    const blame: Blame = (source, column) => {
      inputs.onInvalid?.(column, hasLevels(source), start, this.input.invalid.view.subarray(0, taken), !anyInvalid);
      anyInvalid = true;
      if (mode !== 'error') return;
      const row = start + this.input.invalid.view.indexOf(1);
      if (!refusal || inputs.firstRow + row < (refusal.row as number)) refusal = invalidValue(source, column, row);
    };
    this.loadCodes(inputs, start, taken, blame);
    this.loadNumbers(inputs, start, taken, blame);
    for (const [slot, { factor }] of plan.cells.entries()) {
      const column = inputs.factors[factor];
      if (this.cellsReaders[slot].read(column, start, taken)) blame(this.program.spec.factors[factor], column);
    }
    if (mode !== 'keep') this.checkOthers(inputs, start, taken, blame);
    if (refusal) throw refusal;
    const kept = anyInvalid ? this.input.dropInvalidRows(taken) : taken;
    for (const { slot, codes, fill } of this.contrasts)
      fill(this.input.codes[codes].view, this.input.numbers[slot].view, kept);
    this.input.runSteps(kept);
    return { taken, kept };
  }

  /** Writes the labels of the loaded rows. `out` has room from `at` on for all the rows that were taken. */
  readLabels(label: Column, start: number, { taken, kept }: Loaded, out: Float64Array, at: number): void {
    if (this.program.spec.label?.classes) {
      out.set(this.input.codes[this.program.plan.codes.length].view.subarray(0, kept), at);
      return;
    }
    label.readNumbers(start, taken, out, at);
    if (kept === taken) return;
    const validRows = this.input.validRows.view;
    for (let row = 0; row < kept; row++) out[at + row] = out[at + validRows[row]];
  }

  readOffsets({ kept }: Loaded, out: Float64Array, at: number): void {
    out.fill(0, at, at + kept);
    for (const slot of this.program.plan.offsets) {
      const numbers = this.input.numbers[slot].view;
      for (let row = 0; row < kept; row++) out[at + row] += numbers[row];
    }
  }

  /** Writes the source row of each loaded row. */
  readRowIndex(firstRow: number, { taken, kept }: Loaded, out: Uint32Array, at: number): void {
    const validRows = this.input.validRows.view;
    if (kept === taken) out.set(this.input.numberRows(firstRow, kept), at);
    else for (let row = 0; row < kept; row++) out[at + row] = firstRow + validRows[row];
  }

  private loadCodes(inputs: Inputs, start: number, rows: number, blame: Blame): void {
    const { spec, plan, levels, mode } = this.program;
    for (let slot = 0; slot < levels.length; slot++) {
      const isLabel = slot === plan.codes.length;
      const column = isLabel ? inputs.label : inputs.factors[plan.codes[slot].factor];
      if (!column) continue;
      this.codeReaders[slot].read(column, start, rows, this.input.codes[slot]);
      if (this.input.settleCodes(slot, rows, mode === 'keep' ? levels[slot].size : undefined)) {
        blame(isLabel ? (spec.label as Label) : spec.factors[plan.codes[slot].factor], column);
      }
    }
  }

  private loadNumbers(inputs: Inputs, start: number, rows: number, blame: Blame): void {
    const { spec, plan, mode } = this.program;
    const invalid = mode === 'keep' ? undefined : this.input.invalid.view;
    const { numbers } = this.input;
    for (const { factor, slot, size, refusesNaN, levels } of plan.numbers) {
      if (levels) continue;
      const column = inputs.factors[factor];
      let found = false;
      if (spec.factors[factor].type !== 'basis')
        found = column.readNumbers(start, rows, numbers[slot].view, 0, invalid);
      else
        (column as CallColumn).piece.readBasis(
          start,
          rows,
          numbers.slice(slot, slot + size).map(({ view }) => view),
        );
      if (!invalid) continue;
      for (let cell = 0; refusesNaN && cell < size; cell++) found = this.input.markNaN(slot + cell, rows) || found;
      if (found) blame(spec.factors[factor], column);
    }
  }

  /** R's `na.omit` looks at more than the features do, and a NaN that a function makes is invalid in the label too. */
  private checkOthers({ factors, label, guards }: Inputs, start: number, rows: number, blame: Blame): void {
    const { spec, plan, mode } = this.program;
    const isR = spec.dialect === 'r';
    const marks = this.input.invalid.view;
    const check = (source: Factor | Label, column: Column): void => {
      if (markMissing(column, start, rows, marks)) blame(source, column);
    };
    if (isR) for (const { factor } of plan.cells) check(spec.factors[factor], factors[factor]);
    for (const guard of guards) check({ name: guard.name, column: guard.name, type: 'number' }, guard);
    if (!label || !spec.label || spec.label.classes) return;
    if (isR && mode === 'skip') check(spec.label, label);
    else if (spec.label.call !== undefined && markMadeNaN(label, start, rows, marks)) blame(spec.label, label);
  }
}

/** A label that is null stays, as in Spark. */
function markMadeNaN(label: Column, start: number, rows: number, marks: Uint8Array): boolean {
  const missing = new Uint8Array(rows);
  if (!markMissing(label, start, rows, missing)) return false;
  const made = [...missing.keys()].filter((row) => missing[row] && label.valueAt(start + row) !== null);
  for (const row of made) marks[row] = 1;
  return made.length > 0;
}

type Blame = (source: Factor | Label, column: Column) => void;
