// `predictRow` for any model that consists of stages. pipeline-row.ts explains how a row passes through them.
import type { Table } from 'apache-arrow';
import type { ArrowFrame } from '../columns/arrow-frame.js';
import { type Row, RowsFrame } from '../columns/plain-frames.js';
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
    const row = new PipelineRow(input, this.sample);
    const outcome = this.model.transformRow?.(row) ?? 'fallback';
    if (outcome === 'done') return this.result((column) => row.addedCell(column));
    if (outcome === 'skipped') return null;
    const table = this.transformAsTable(input);
    if (table.numRows === 0) return null;
    const frame = toFrame(table) as ArrowFrame;
    this.sample = frame;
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

  /** Passes on only the columns that are read, so that no other can clash. One that the row lacks is a missing value. */
  private transformAsTable(input: Row): Table {
    const finder = new NameFinder(new RowsFrame([input], 0));
    const columns = new Map<string, unknown[]>();
    for (const { name, isOptional } of this.reads) {
      const key = finder.find(name);
      const cell = key === undefined ? undefined : input[key];
      if (cell !== undefined || !isOptional) columns.set(key ?? name, [cell ?? null]);
    }
    // Without any column there would be no row.
    return this.model.transform(columns.size > 0 ? columns : [{}]);
  }
}

function allCells({ size, indices, values }: VectorValue): number[] {
  const cells = new Array<number>(size);
  if (indices) cells.fill(0);
  for (let at = 0; at < values.length; at++) cells[indices ? indices[at] : at] = values[at];
  return cells;
}
