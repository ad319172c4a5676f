// Fills a plan's inputs from one row object, by the rules that `Workspace` applies to a window of a table.
import { isArrowData } from '../columns/arrow-frame.js';
import type { Row } from '../columns/plain-frames.js';
import type { Source } from '../fit/spec.js';
import { type ContrastColumn, contrastColumns } from '../functions/contrasts.js';
import { type Basis, buffered, type Numbers, type Value, type Window } from '../functions/values.js';
import { CODE_NULL, CODE_UNSEEN } from '../kernel/layout.js';
import { RowPlan } from '../plan/row-plan.js';
import type { Encoder } from './encoder.js';
import type { Levels } from './levels.js';
import { type PlainCheck, type PlainLevels, type PlainNumbers, PlainRowLoader } from './plain-row-loader.js';
import { RememberedCodes } from './remembered-codes.js';
import { isMissing, isReadable, MAYBE_RESPELLED, numberOf, RowCells, RowWindow } from './row-cells.js';

/** A row is `unusual` if it has to be encoded as a table, which also words every error. */
export type RowOutcome = 'loaded' | 'skipped' | 'unusual';

/** A column of the row, and whether its cell may be a string. */
interface CellInput {
  readonly position: number;
  readonly takesText: boolean;
}

/** A factor that is a call: a window on its columns, and the function that fills its slots and tells if it is valid. */
interface CallInput {
  readonly value: Value;
  readonly columns: readonly (CellInput & { column: string })[];
  readonly window: RowWindow;
  readonly fill: (window: Window) => boolean;
}

export class RowLoader {
  readonly plan: RowPlan;
  private readonly cells = new RowCells();
  private readonly numberColumns: { position: number; slot: number; refusesNaN: boolean }[] = [];
  private readonly codeColumns: (CellInput & { slot: number; levels: Levels })[] = [];
  private readonly calls: CallInput[] = [];
  private readonly contrasts: { fill: ContrastColumn; code: Int32Array; out: Float64Array }[] = [];
  /** The columns of calls, of the response and of guards. A cell of the wrong type is an error in these too. */
  private readonly otherColumns: CellInput[] = [];
  /** Where the cell of an indexed label is, if it can make the row invalid. */
  private readonly labelPosition: number | undefined;
  private readonly keeps: boolean;
  /** The factors that `PlainRowLoader` can fill. */
  private readonly plainNumbers: PlainNumbers[] = [];
  private readonly plainLevels: PlainLevels[] = [];
  private readonly plainLoader: PlainRowLoader | undefined;
  /** The name of a response that is a call. A row that has such a key is unusual. */
  private readonly labelCall: string | undefined;

  /** @param trustsResponse lets the response be of any type in a row that has a plain value for every feature. */
  constructor(
    private readonly encoder: Encoder,
    private readonly trustsResponse: boolean,
  ) {
    const { spec, plan, sources, mode } = encoder;
    this.plan = new RowPlan(plan.words);
    this.keeps = mode === 'keep';
    for (const [slot, { factor }] of plan.codes.entries()) this.addCodes(spec.factors[factor], slot);
    for (const { factor, slot, size, refusesNaN, levels } of plan.numbers) {
      const source = spec.factors[factor];
      const outs = () => Array.from({ length: size }, (_, at) => this.plan.numbers.subarray(slot + at, slot + at + 1));
      if (levels) {
        const [code, fills] = [this.plan.codes.subarray(levels.slot), contrastColumns(levels.contrast, size + 1)];
        for (const [at, out] of outs().entries()) this.contrasts.push({ fill: fills[at], code, out });
      } else if (source.call === undefined) {
        this.numberColumns.push({ position: this.cells.add(source.column), slot, refusesNaN });
        this.plainNumbers.push({ name: source.column, slot });
      } else {
        const { value, columns } = this.addCall(source, (value) => numbersFiller(value as Numbers | Basis, outs()));
        const change = (value as Numbers).changeColumn;
        if (change && columns.length === 1) this.plainNumbers.push({ name: columns[0].column, slot, change });
      }
    }
    const { label } = spec;
    this.labelCall = label?.call === undefined ? undefined : label.column;
    const others = [...(label ? [label] : []), ...sources.guards].flatMap((source) => this.columnsOf(source));
    for (const other of others) this.otherColumns.push(other);
    const checks: PlainCheck[] = trustsResponse
      ? []
      : others.map(({ column, takesText }) => ({ name: column, accepts: (cell) => isReadable(cell, takesText) }));
    if (label?.classes && !this.keeps) {
      const value = sources.callOf(label)?.value;
      const column = value ? value.type === 'string' && value.column : label.column;
      if (typeof column === 'string') {
        this.labelPosition = this.cells.add(column);
        checks.push({ name: column, accepts: (cell) => this.isLabelValid(cell) });
      }
    }
    const { plainNumbers, plainLevels } = this;
    const names = new Set([...plainNumbers, ...plainLevels].map(({ name }) => name));
    if (names.size === plan.numbers.length + plan.codes.length)
      this.plainLoader = new PlainRowLoader(this.plan, plainNumbers, plainLevels, checks);
  }

  load(row: Row): RowOutcome {
    if (this.labelCall !== undefined && row[this.labelCall] !== undefined) return 'unusual';
    return this.plainLoader?.load(row) ? 'loaded' : this.loadAny(row);
  }

  private loadAny(row: Row): RowOutcome {
    // No code of the user's runs after this, so nothing else can write to the slots.
    const cells = this.cells.read(row);
    const { numberColumns, codeColumns, otherColumns, calls, contrasts } = this;
    const { numbers, codes } = this.plan;
    let isValid = true;
    let isPlain = true;
    for (let at = 0; at < numberColumns.length; at++) {
      const { position, slot, refusesNaN } = numberColumns[at];
      const cell = cells[position];
      if (typeof cell === 'number' && !Number.isNaN(cell)) numbers[slot] = cell;
      else if (typeof cell === 'boolean') numbers[slot] = cell ? 1 : 0;
      else if (isReadable(cell, false)) {
        numbers[slot] = numberOf(cell);
        if (isMissing(cell) || (refusesNaN && Number.isNaN(cell))) isValid = false;
        isPlain = false;
      } else return 'unusual';
    }
    for (let at = 0; at < codeColumns.length; at++) {
      const { position, takesText, slot, levels } = codeColumns[at];
      const cell = cells[position];
      if (!isReadable(cell, takesText)) return 'unusual';
      if (!putCode(codes, slot, levels, cell)) isValid = false;
      if (typeof cell !== 'string') isPlain = false;
    }
    if (this.labelPosition !== undefined && !this.isLabelValid(cells[this.labelPosition])) return 'unusual';
    if (!(this.trustsResponse && isPlain && (isValid || this.keeps)))
      for (let at = 0; at < otherColumns.length; at++)
        if (!isReadable(cells[otherColumns[at].position], otherColumns[at].takesText)) return 'unusual';
    for (let at = 0; at < calls.length; at++) {
      const { window, fill } = calls[at];
      window.cells = cells;
      if (!fill(window)) isValid = false;
    }
    // An Arrow table in place of a row is an error, though it looks like a row of missing values.
    if (!isValid && (this.encoder.mode === 'error' || isArrowData(row))) return 'unusual';
    if (!isValid && !this.keeps) return 'skipped';
    for (let at = 0; at < contrasts.length; at++) contrasts[at].fill(contrasts[at].code, contrasts[at].out, 1);
    return 'loaded';
  }

  /** An indexed label obeys `handleInvalid` too, where the row has one. */
  private isLabelValid(cell: unknown): boolean {
    if (cell === undefined || cell === MAYBE_RESPELLED) return true;
    const { levels, spec } = this.encoder;
    return isReadable(cell, spec.label?.type === 'string') && codeOf(levels[levels.length - 1], cell) >= 0;
  }

  private addCodes(source: Source, slot: number): void {
    const levels = this.encoder.levels[slot];
    if (source.call === undefined) {
      const [{ position, takesText }] = this.columnsOf(source);
      this.codeColumns.push({ position, takesText, slot, levels });
      if (takesText) this.plainLevels.push({ name: source.column, slot, codes: levels.codes });
      return;
    }
    const { codes } = this.plan;
    const { columns, window, fill } = this.addCall(source, (value) => {
      if (value.type === 'string') return (window) => putCode(codes, slot, levels, value.read(window)[0]);
      const read = buffered(value as Numbers);
      return (window) => {
        const truth = read(window)[0];
        return putCode(codes, slot, levels, Number.isNaN(truth) ? null : truth === 1);
      };
    });
    if (columns.length !== 1) return;
    const [{ column, position, takesText }] = columns;
    const cells = new Array(position + 1);
    const compute = (cell: unknown): number => {
      cells[position] = cell;
      window.cells = cells;
      return isReadable(cell, takesText) && fill(window) ? codes[slot] : CODE_UNSEEN;
    };
    this.plainLevels.push({ name: column, slot, codes: new RememberedCodes(compute) });
  }

  private addCall(source: Source, fillerOf: (value: Value) => CallInput['fill']): CallInput {
    const columns = this.columnsOf(source);
    this.otherColumns.push(...columns);
    const value = this.encoder.sources.callOf(source)?.value as Value;
    const call = { value, columns, window: new RowWindow(columns), fill: fillerOf(value) };
    this.calls.push(call);
    return call;
  }

  /** The columns that a source reads, but for those that may be of any type. */
  private columnsOf(source: Source): (CellInput & { column: string })[] {
    return this.encoder.sources
      .inputsOf(source)
      .filter(({ type }) => type !== undefined)
      .map(({ column, type }) => ({ column, position: this.cells.add(column), takesText: type === 'string' }));
  }
}

/** For a call, every NaN is invalid. */
function numbersFiller(value: Numbers | Basis, outs: readonly Float64Array[]): CallInput['fill'] {
  return (window) => {
    if (value.type === 'basis') value.read(window, outs);
    else value.read(window, outs[0]);
    for (let at = 0; at < outs.length; at++) if (Number.isNaN(outs[at][0])) return false;
    return true;
  };
}

/** Tells whether the cell is a fitted level. If not, the slot gets the code of the unknown level. */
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
