import type { Table } from 'apache-arrow';
import { allRows } from '../../columns/matrix.js';
import { extendTable, partsOf } from '../../columns/table-parts.js';
import { toFrame } from '../../columns/to-frame.js';
import type { ClassifierMetrics } from '../../ml/metrics.js';
import { WorkerPool } from '../../parallel/web-pool.js';
import type { TrainingParams } from '../../stages/fm/params.js';
import type { Task } from '../engine.js';
import { uniformAt } from './sample.js';

export interface Training extends Pick<TrainingParams, 'factorSize' | 'maxIter' | 'stepSize'> {
  /** Of a longer table, about this many are drawn. */
  readonly rows: number;
}

export interface Trained {
  readonly training: ClassifierMetrics & { readonly rows: number };
  readonly heldOut: ClassifierMetrics & { readonly rows: number };
  readonly model: string;
}

const HELD_OUT = 1 / 5;
/** Sets the draws apart from those that made the sample. */
const DRAWS = 99;

/** It trains on further workers, so that this one can hear a cancel. */
export async function trainAndScore(formula: string, table: Table, training: Training, task: Task): Promise<Trained> {
  const { rows, ...params } = training;
  const share = Math.min(1, rows / table.numRows);
  const drawn = (from: number, to: number): Table => {
    const isDrawn = (row: number): boolean => uniformAt(row, DRAWS) >= from && uniformAt(row, DRAWS) < to;
    return extendTable(partsOf(toFrame(table)), allRows(table.numRows).filter(isDrawn), []);
  };
  const [heldOut, rest] = [drawn(0, share * HELD_OUT), drawn(share * HELD_OUT, share)];
  const pool = new WorkerPool();
  const model = await pool
    .fmClassifier(rest, formula, {
      ...params,
      handleInvalid: 'skip',
      signal: task.signal,
      onIteration: (done, loss) => task.report({ done, total: params.maxIter, loss }),
    })
    .finally(() => pool.close());
  const scoreOn = (own: Table): Trained['heldOut'] => ({ rows: own.numRows, ...model.evaluate(own) });
  return { training: scoreOn(rest), heldOut: scoreOn(heldOut), model: JSON.stringify(model) };
}
