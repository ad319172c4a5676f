// Fills a plan's input slots from one row object, by the same rules that `Workspace` applies to a window of a table. A
// row takes the first of three paths that can handle it: `FastRowLoader`, the general path here, or a fallback in which
// the caller encodes it as a table of one row.
import { isArrowTable } from '../columns/arrow-frame.js';
import type { Row } from '../columns/plain-frames.js';
import type { Input, Source } from '../fit/spec.js';
import { type ContrastColumn, contrastColumns } from '../functions/contrasts.js';
import { type BasisValue, buffered, type NumberValue, type Value, type Window } from '../functions/values.js';
import { CODE_NULL, CODE_UNSEEN } from '../kernel/layout.js';
import { RowPlan } from '../plan/row-plan.js';
import { CodeCache } from './code-cache.js';
import type { Encoder } from './encoder.js';
import { type CheckedColumn, type FastLevelColumn, type FastNumberColumn, FastRowLoader } from './fast-row-loader.js';
import type { Levels } from './levels.js';
import { isMissing, isReadable, MAYBE_OTHER_CASE, numberOf, RowCells } from './row-cells.js';
import { RowWindow } from './row-window.js';

/** What became of a row. `fallback` means that it must be encoded as a table, which is where all errors are raised. */
export type RowOutcome = 'loaded' | 'skipped' | 'fallback';

/** Where a column's cell is among the row's cells, and the column's type at fit. */
interface CellInput {
  readonly position: number;
  readonly type: Input['type'];
}

/** A factor that is a function call, such as `log(x)`. */
interface CallInput {
  readonly value: Value;
  readonly columns: readonly (CellInput & { column: string })[];
  readonly window: RowWindow;
  /** Computes the call and fills the factor's slots. Returns whether the result is valid. */
  readonly fill: (window: Window) => boolean;
}

/** Loads single rows into a `RowPlan`, which the caller then runs. It does not handle plans with vectors. */
export class RowLoader {
  readonly plan: RowPlan;
  private readonly cells = new RowCells();
  private readonly numberColumns: { position: number; slot: number; refusesNaN: boolean }[] = [];
  private readonly codeColumns: (CellInput & { slot: number; levels: Levels })[] = [];
  private readonly calls: CallInput[] = [];
  private readonly contrasts: { fill: ContrastColumn; code: Int32Array; out: Float64Array }[] = [];
  /** The columns that calls, the response and removed terms read. A cell of the wrong type is an error in these too. */
  private readonly otherColumns: CellInput[] = [];
  /** The position of the label's cell, if the label has classes and can make the row invalid. */
  private readonly labelPosition: number | undefined;
  private readonly keepsInvalid: boolean;
  /** The factors that `FastRowLoader` can fill. */
  private readonly fastNumbers: FastNumberColumn[] = [];
  private readonly fastLevels: FastLevelColumn[] = [];
  private readonly fastLoader: FastRowLoader | undefined;
  /** The name of the response, if it is a call. A row that has a key of this name takes the fallback. */
  private readonly labelCall: string | undefined;

  /** @param skipsResponseCheck Accepts a response of any type in a row with an ordinary value for every feature. */
  constructor(
    private readonly encoder: Encoder,
    private readonly skipsResponseCheck: boolean,
  ) {
    const { spec, plan, sources, mode } = encoder;
    this.plan = new RowPlan(plan.words);
    this.keepsInvalid = mode === 'keep';
    for (const [slot, { factor }] of plan.codes.entries()) this.addCodes(spec.factors[factor], slot);
    for (const { factor, slot, size, refusesNaN, levels } of plan.numbers) {
      const source = spec.factors[factor];
      const outs = () => Array.from({ length: size }, (_, at) => this.plan.numbers.subarray(slot + at, slot + at + 1));
      if (levels) {
        const [code, fills] = [this.plan.codes.subarray(levels.slot), contrastColumns(levels.contrast, size + 1)];
        for (const [at, out] of outs().entries()) this.contrasts.push({ fill: fills[at], code, out });
      } else if (source.call === undefined) {
        this.numberColumns.push({ position: this.cells.add(source.column), slot, refusesNaN });
        this.fastNumbers.push({ name: source.column, slot });
      } else {
        const { value, columns } = this.addCall(source, (value) =>
          numbersFiller(value as NumberValue | BasisValue, outs()),
        );
        const change = (value as NumberValue).changeColumn;
        if (change && columns.length === 1) this.fastNumbers.push({ name: columns[0].column, slot, change });
      }
    }
    const { label } = spec;
    this.labelCall = label?.call === undefined ? undefined : label.column;
    const others = [...(label ? [label] : []), ...sources.guards].flatMap((source) => this.columnsOf(source));
    for (const other of others) this.otherColumns.push(other);
    const checks: CheckedColumn[] = skipsResponseCheck
      ? []
      : others.map(({ column, type }) => ({ name: column, accepts: (cell) => isReadable(cell, type) }));
    if (label?.classes && !this.keepsInvalid) {
      const value = sources.callOf(label)?.value;
      const column = value ? value.type === 'string' && value.column : label.column;
      if (typeof column === 'string') {
        this.labelPosition = this.cells.add(column);
        checks.push({ name: column, accepts: (cell) => this.isLabelValid(cell) });
      }
    }
    const { fastNumbers, fastLevels } = this;
    const names = new Set([...fastNumbers, ...fastLevels].map(({ name }) => name));
    // The fast path needs every factor to have a column of its own.
    if (names.size === plan.numbers.length + plan.codes.length)
      this.fastLoader = new FastRowLoader(this.plan, fastNumbers, fastLevels, checks);
  }

  /** Fills the plan's slots from a row. They are ready to use only if it returns `loaded`. */
  load(row: Row): RowOutcome {
    if (this.labelCall !== undefined && row[this.labelCall] !== undefined) return 'fallback';
    return this.fastLoader?.load(row) ? 'loaded' : this.loadGeneral(row);
  }

  /** The general path, which also handles missing values, unseen levels and any call. */
  private loadGeneral(row: Row): RowOutcome {
    // The row's getters all run here. No user code runs afterwards, so nothing else can write to the slots.
    const cells = this.cells.read(row);
    const { numberColumns, codeColumns, otherColumns, calls, contrasts } = this;
    const { numbers, codes } = this.plan;
    let isValid = true;
    let isOrdinary = true;
    for (let at = 0; at < numberColumns.length; at++) {
      const { position, slot, refusesNaN } = numberColumns[at];
      const cell = cells[position];
      if (typeof cell === 'number' && !Number.isNaN(cell)) numbers[slot] = cell;
      else if (typeof cell === 'boolean') numbers[slot] = cell ? 1 : 0;
      else if (isReadable(cell, 'number')) {
        numbers[slot] = numberOf(cell);
        if (isMissing(cell) || (refusesNaN && Number.isNaN(cell))) isValid = false;
        isOrdinary = false;
      } else return 'fallback';
    }
    for (let at = 0; at < codeColumns.length; at++) {
      const { position, type, slot, levels } = codeColumns[at];
      const cell = cells[position];
      if (!isReadable(cell, type)) return 'fallback';
      if (!putCode(codes, slot, levels, cell)) isValid = false;
      if (typeof cell !== 'string') isOrdinary = false;
    }
    if (this.labelPosition !== undefined && !this.isLabelValid(cells[this.labelPosition])) return 'fallback';
    if (!(this.skipsResponseCheck && isOrdinary && (isValid || this.keepsInvalid)))
      for (let at = 0; at < otherColumns.length; at++)
        if (!isReadable(cells[otherColumns[at].position], otherColumns[at].type)) return 'fallback';
    for (let at = 0; at < calls.length; at++) {
      const { window, fill } = calls[at];
      window.cells = cells;
      if (!fill(window)) isValid = false;
    }
    // An Arrow table in place of a row is an error, though it looks like a row of missing values.
    if (!isValid && (this.encoder.mode === 'error' || isArrowTable(row))) return 'fallback';
    if (!isValid && !this.keepsInvalid) return 'skipped';
    for (let at = 0; at < contrasts.length; at++) contrasts[at].fill(contrasts[at].code, contrasts[at].out, 1);
    return 'loaded';
  }

  /** Whether the label's cell is absent or a fitted class. A label with classes obeys `handleInvalid` too. */
  private isLabelValid(cell: unknown): boolean {
    if (cell === undefined || cell === MAYBE_OTHER_CASE) return true;
    const { levels, spec } = this.encoder;
    return isReadable(cell, spec.label?.type) && codeOf(levels[levels.length - 1], cell) >= 0;
  }

  /** Sets up a factor with levels, which is a column or a call, to fill a code slot. */
  private addCodes(source: Source, slot: number): void {
    const levels = this.encoder.levels[slot];
    if (source.call === undefined) {
      const [{ position, type }] = this.columnsOf(source);
      this.codeColumns.push({ position, type, slot, levels });
      if (type === 'string') this.fastLevels.push({ name: source.column, slot, codes: levels.codes });
      return;
    }
    const { codes } = this.plan;
    const { columns, window, fill } = this.addCall(source, (value) => {
      if (value.type === 'string') return (window) => putCode(codes, slot, levels, value.read(window)[0]);
      const read = buffered(value as NumberValue);
      return (window) => {
        const truth = read(window)[0];
        return putCode(codes, slot, levels, Number.isNaN(truth) ? null : truth === 1);
      };
    });
    if (columns.length !== 1) return;
    const [{ column, position, type }] = columns;
    const cells = new Array(position + 1);
    const compute = (cell: unknown): number => {
      cells[position] = cell;
      window.cells = cells;
      return isReadable(cell, type) && fill(window) ? codes[slot] : CODE_UNSEEN;
    };
    this.fastLevels.push({ name: column, slot, codes: new CodeCache(compute) });
  }

  /** Sets up a factor that is a call. `fillerOf` makes the function that fills its slots. */
  private addCall(source: Source, fillerOf: (value: Value) => CallInput['fill']): CallInput {
    const columns = this.columnsOf(source);
    this.otherColumns.push(...columns);
    const value = this.encoder.sources.callOf(source)?.value as Value;
    const call = { value, columns, window: new RowWindow(columns), fill: fillerOf(value) };
    this.calls.push(call);
    return call;
  }

  /** Registers and returns the columns that a source reads, except those that may be of any type. */
  private columnsOf(source: Source): (CellInput & { column: string })[] {
    return this.encoder.sources
      .inputsOf(source)
      .filter(({ type }) => type !== undefined)
      .map(({ column, type }) => ({ column, position: this.cells.add(column), type }));
  }
}

/** Makes the `fill` function of a call that gives numbers. Any NaN in its result makes the row invalid. */
function numbersFiller(value: NumberValue | BasisValue, outs: readonly Float64Array[]): CallInput['fill'] {
  return (window) => {
    if (value.type === 'basis') value.read(window, outs);
    else value.read(window, outs[0]);
    for (let at = 0; at < outs.length; at++) if (Number.isNaN(outs[at][0])) return false;
    return true;
  };
}

/** Writes a cell's code to a slot, and returns whether it is a fitted level. If not, it writes the unknown level. */
function putCode(codes: Int32Array, slot: number, levels: Levels, cell: unknown): boolean {
  const code = codeOf(levels, cell);
  codes[slot] = code < 0 ? levels.names.length : code;
  return code >= 0;
}

function codeOf(levels: Levels, cell: unknown): number {
  if (typeof cell === 'string') return levels.codes.get(cell) ?? CODE_UNSEEN;
  if (isMissing(cell)) return CODE_NULL;
  return levels.codeOfValue(cell as number | bigint | boolean, typeof cell === 'bigint' ? 'integer' : 'double');
}
