// Encodes all the rows of the table, to report their totals.
import type { RFormulaModel } from '../../stages/rformula/model.js';
import type { Task } from '../task.js';
import type { Dataset } from './dataset.js';
import { firstNames } from './preview.js';

/** The totals from encoding all the rows. */
export interface EncodeTotals {
  readonly rows: number;
  readonly skipped: number;
  /** The number of values stored in the sparse matrix. */
  readonly stored: number;
  readonly seconds: number;
  /** The column sums of the label, if there is one, and of the first features. */
  readonly sums: readonly (readonly [name: string, sum: number])[];
}

const MAX_SUMS = 2000;

/** Encodes the table a batch at a time, and keeps only the totals. */
export async function encodeAll(model: RFormulaModel, data: Dataset, task: Task): Promise<EncodeTotals> {
  const names = firstNames(model, MAX_SUMS);
  const sums = new Float64Array(names.length);
  const started = performance.now();
  let [read, rows, stored] = [0, 0, 0];
  let labelSum: number | undefined;
  const onProgress = (done: number): void => {
    read = done;
  };
  const options = { layout: 'csr', reuse: true, signal: task.signal, onProgress } as const;
  for await (const matrix of model.encodeBatches(data.batches(task), options)) {
    addCells(sums, matrix.indices, matrix.values);
    if (matrix.label) labelSum = (labelSum ?? 0) + sumIgnoringNaN(matrix.label);
    rows += matrix.numRows;
    stored += matrix.values.length;
  }
  const label = labelSum === undefined ? [] : [[model.getLabelCol(), labelSum] as const];
  return {
    rows,
    skipped: read - rows,
    stored,
    seconds: (performance.now() - started) / 1000,
    sums: [...label, ...names.map((name, at) => [name, sums[at]] as const)],
  };
}

function addCells(sums: Float64Array, indices: Int32Array, values: Float64Array): void {
  for (let cell = 0; cell < values.length; cell++) if (indices[cell] < sums.length) sums[indices[cell]] += values[cell];
}

/** Sums the values that are not NaN. */
function sumIgnoringNaN(values: Float64Array): number {
  let sum = 0;
  for (let row = 0; row < values.length; row++) sum += values[row] || 0;
  return sum;
}
