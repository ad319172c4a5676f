// Trains a factorization machine on part of the table, and evaluates it on rows that were held out.
import type { Table } from 'apache-arrow';
import { allRows } from '../../columns/matrix.js';
import { extendTable, partsOf } from '../../columns/table-parts.js';
import { toFrame } from '../../columns/to-frame.js';
import { type Metrics, metricsOf } from '../../ml/metrics.js';
import { WorkerPool } from '../../parallel/web-pool.js';
import type { TrainingParams } from '../../stages/fm/params.js';
import type { RFormulaModel } from '../../stages/rformula/model.js';
import type { Task } from '../task.js';
import { firstLabels } from './preview.js';
import { uniformAt } from './sample.js';

/** The values of the page's training form. */
export interface TrainingSettings extends Pick<TrainingParams, 'factorSize' | 'maxIter' | 'stepSize'> {
  /** What to train. With `'auto'`, a numeric response of more than two values gets a regressor. */
  readonly kind: 'auto' | 'fmClassifier' | 'fmRegressor';
  /** About how many rows to sample from a longer table, including those that are held out. */
  readonly rows: number;
}

/** The metrics on the training rows and on the held-out rows, and the model as JSON. */
export interface TrainingResult {
  readonly training: Metrics & { readonly rows: number };
  readonly heldOut: Metrics & { readonly rows: number };
  readonly model: string;
  /** What training noticed. The notes of the formula are on the page already. */
  readonly notes: readonly string[];
}

const HELD_OUT_SHARE = 1 / 5;
/** The random stream that picks the rows. It differs from those that generate the sample table. */
const SAMPLING_STREAM = 99;

/** Samples rows, trains and evaluates. Training runs on a WorkerPool, so that this worker can receive a cancel. */
export async function trainAndScore(
  formula: RFormulaModel,
  table: Table,
  training: TrainingSettings,
  task: Task,
): Promise<TrainingResult> {
  const { rows, kind, ...params } = training;
  const share = Math.min(1, rows / table.numRows);
  const drawn = (from: number, to: number): Table => {
    const isDrawn = (row: number): boolean =>
      uniformAt(row, SAMPLING_STREAM) >= from && uniformAt(row, SAMPLING_STREAM) < to;
    return extendTable(partsOf(toFrame(table)), allRows(table.numRows).filter(isDrawn), []);
  };
  const [heldOut, rest] = [drawn(0, share * HELD_OUT_SHARE), drawn(share * HELD_OUT_SHARE, share)];
  const pool = new WorkerPool();
  const model = await pool[kind === 'auto' ? kindFor(formula, rest) : kind](rest, formula.getFormula(), {
    ...params,
    handleInvalid: 'skip',
    signal: task.signal,
    onIteration: (done, loss) => task.report({ done, total: params.maxIter, loss }),
  }).finally(() => pool.close());
  const scoreOn = (own: Table): TrainingResult['heldOut'] => {
    const scored = model.scoreLabelled(toFrame(own));
    return { rows: scored.labels.length, ...metricsOf(scored) };
  };
  return {
    training: scoreOn(rest),
    heldOut: scoreOn(heldOut),
    model: JSON.stringify(model),
    notes: model.innerStages[1].notes,
  };
}

function kindFor(formula: RFormulaModel, table: Table): 'fmClassifier' | 'fmRegressor' {
  return formula.labels || firstLabels(formula, table).length <= 2 ? 'fmClassifier' : 'fmRegressor';
}
