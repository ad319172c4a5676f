// `predictRow` for any model that consists of stages. pipeline-row.ts explains how a row passes through them.
import { Vector } from '../columns/arrow.js';
import type { ArrowFrame } from '../columns/arrow-frame.js';
import { type Row, RowsFrame } from '../columns/plain-frames.js';
import { plainToArrow } from '../columns/plain-to-arrow.js';
import { toFrame } from '../columns/to-frame.js';
import type { VectorValue } from '../columns/vector-chunks.js';
import { checkRow } from '../encode/row-encoder.js';
import { NameFinder } from '../formula/name-finder.js';
import type { InputColumn, OutputColumn } from './column-use.js';
import { type AddedCell, PipelineRow } from './pipeline-row.js';
import type { ModelBase } from './stage.js';

/** What a pipeline gives for one row: cells as `transform` gives them, by column, with vectors as arrays. */
export interface RowPrediction {
  /** The last predictor's prediction, whatever its column is called. A Spark ML classifier gives the class's number. */
  prediction?: number | string | boolean;
  /** The probability of each class, if the last predictor gives them. */
  probability?: number[];
  [column: string]: number | string | boolean | number[] | null | undefined;
}

const PREDICTOR_ROLES: readonly OutputColumn['role'][] = ['rawPrediction', 'probability', 'prediction'];

/** Runs single rows through one model. */
export class RowRunner {
  private readonly reads: readonly InputColumn[];
  /** The keys of the result, each with the column that it comes from. */
  private readonly outputs: readonly { key: string; column: string }[];
  /** The last row that went through `transform`, with all its columns. */
  private sample: ArrowFrame | undefined;

  /** @internal */
  constructor(private readonly model: Pick<ModelBase, 'columnUse' | 'transform' | 'transformRow'>) {
    const { reads, adds } = model.columnUse;
    // What comes before the first predictor only feeds it, and may be very wide.
    const first = adds.findIndex(({ role }) => PREDICTOR_ROLES.includes(role));
    const given = adds.slice(Math.max(first, 0)).filter(({ role }) => role !== 'label' && role !== 'offset');
    const columns = new Map(given.map(({ name }) => [name, name]));
    const last = given.findLastIndex(({ role }) => role === 'prediction');
    if (last >= 0) columns.set('prediction', given[last].name);
    if (given[last - 1]?.role === 'probability') columns.set('probability', given[last - 1].name);
    this.reads = reads;
    this.outputs = [...columns].map(([key, column]) => ({ key, column }));
  }

  /** The result for one row, or null if a stage skips it. */
  predict(input: object): RowPrediction | null {
    checkRow(input);
    const result = this.predictDirectly(input);
    if (result !== undefined) return result;
    const cells = this.cellsToRead(input);
    const lacksKey = [...cells].some(([key, cell]) => cell === null && input[key] !== null);
    const second = lacksKey ? this.predictDirectly(Object.fromEntries(cells)) : undefined;
    return second === undefined ? this.predictAsTable(cells) : second;
  }

  /** It is undefined if a stage leaves the row to `transform`. */
  private predictDirectly(input: Row): RowPrediction | null | undefined {
    const row = new PipelineRow(input, this.sample);
    const outcome = this.model.transformRow?.(row) ?? 'fallback';
    if (outcome === 'done') return this.result((column) => row.addedCell(column));
    return outcome === 'skipped' ? null : undefined;
  }

  private predictAsTable(cells: ReadonlyMap<string, unknown>): RowPrediction | null {
    const columns = new Map([...cells].map(([key, cell]) => [key, this.columnOf(key, cell)]));
    // Without any column there would be no row.
    const table = this.model.transform(columns.size > 0 ? columns : [{}]);
    if (table.numRows === 0) return null;
    const frame = toFrame(table) as ArrowFrame;
    // A bigint makes its column one of integers, which must not rub off on the numbers of later rows.
    if (![...cells.values()].some((cell) => typeof cell === 'bigint')) this.sample = frame;
    return this.result((column) => (frame.has(column) ? (frame.column(column).valueAt(0) as AddedCell) : undefined));
  }

  private result(cellOf: (column: string) => AddedCell | undefined): RowPrediction {
    const result: RowPrediction = {};
    for (const { key, column } of this.outputs) {
      const cell = cellOf(column);
      if (cell !== undefined) result[key] = typeof cell === 'object' && cell !== null ? allCells(cell) : cell;
    }
    return result;
  }

  /** Only the cells that are read, so that no other can clash. One that the row lacks is a missing value. */
  private cellsToRead(input: Row): Map<string, unknown> {
    const finder = new NameFinder(new RowsFrame([input], 0));
    const cells = new Map<string, unknown>();
    for (const { name, isOptional } of this.reads) {
      const key = finder.find(name);
      const cell = key === undefined ? undefined : input[key];
      if (cell !== undefined || !isOptional) cells.set(key ?? name, cell ?? null);
    }
    return cells;
  }

  /** A null keeps the type that its column had. Otherwise rows with gaps in different places would never fit the sample. */
  private columnOf(key: string, cell: unknown): unknown[] | Vector {
    const type = cell === null && this.sample?.has(key) ? this.sample.describe(key).type : undefined;
    const example = type === 'number' ? 0 : type === 'string' ? '' : type === 'boolean' ? false : undefined;
    if (example === undefined) return [cell];
    return new Vector(plainToArrow([example, null], { column: key, firstRow: 0 })).slice(1);
  }
}

function allCells({ size, indices, values }: VectorValue): number[] {
  const cells = new Array<number>(size);
  if (indices) cells.fill(0);
  for (let at = 0; at < values.length; at++) cells[indices ? indices[at] : at] = values[at];
  return cells;
}
