// The `fm` workload, and the check that every contender trains the same model.
import { readFileSync } from 'node:fs';
import { fmClassifier } from 'rformula';
import { cached, loadData, WORKLOADS } from './workloads.mjs';

export const FM_PARAMS = { factorSize: 8, maxIter: 10, stepSize: 0.01, tol: 0, seed: 1 };
const TOLERANCE = 1e-9;

export const fmRows = (rows) => Math.ceil(rows / 5);

/** The history is ours, so it is Spark's agreeing with it that shows it to be right. */
export const historyFile = (rows) =>
  cached(`fm-${rows}-history.json`, () =>
    JSON.stringify(
      fmClassifier(loadData('clicks', fmRows(rows)), WORKLOADS.clicks.formula, FM_PARAMS).summary().objectiveHistory,
    ),
  );

export function checkTraining(rows, { objectiveHistory }) {
  const expected = JSON.parse(readFileSync(historyFile(rows), 'utf8'));
  const same =
    objectiveHistory.length === expected.length &&
    expected.every((loss, at) => Math.abs(objectiveHistory[at] - loss) < TOLERANCE);
  if (!same) throw new Error(`fm: the objective went ${objectiveHistory}, and not ${expected}`);
}
