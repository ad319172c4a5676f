// Describes a loaded table as plain data for the page.
import { describeField } from '../../columns/arrow-types.js';
import type { ColumnInfo } from '../../columns/column.js';
import { toFrame } from '../../columns/to-frame.js';
import { FUNCTIONS } from '../../functions/table.js';
import { rowTexts } from '../../ml/show.js';
import { type Dataset, firstRows } from './dataset.js';
import { type Example, examplesFor } from './examples.js';

/** What the page shows of a loaded table. */
export interface TableSummary {
  /** The number of rows, unless the files do not tell. */
  readonly rows: number | undefined;
  /** The number of rows in memory. */
  readonly heldRows: number;
  readonly columns: readonly ColumnInfo[];
  /** The text of the first cells of the first rows. */
  readonly cells: readonly (readonly string[])[];
  /** What reading noticed. */
  readonly notes: readonly string[];
  /** Formulas that suit the table. The page starts with the first. */
  readonly examples: readonly Example[];
  /** The functions that a formula can call. They come from here, so that the page need not load the library. */
  readonly functions: readonly { name: string; params: readonly string[]; isROnly?: boolean }[];
}

const [SHOWN_ROWS, SHOWN_COLUMNS, MAX_CELL_LENGTH] = [6, 100, 40];

/** Describes the table, with the notes that reading it gave. */
export function summarize({ held, numRows }: Dataset, notes: readonly string[]): TableSummary {
  const columns = held.schema.fields.map(describeField);
  const shown = firstRows(held, SHOWN_ROWS).selectAt([...columns.keys()].slice(0, SHOWN_COLUMNS));
  return {
    rows: numRows,
    heldRows: held.numRows,
    columns,
    cells: rowTexts(toFrame(shown), SHOWN_ROWS, MAX_CELL_LENGTH),
    notes,
    examples: examplesFor(held, columns),
    functions: [...FUNCTIONS].map(([name, { params, isROnly }]) => ({ name, params, isROnly })),
  };
}
