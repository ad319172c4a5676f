// The params of the `fm` workload, and the check that rformula and its peers train the same model.
import { readFileSync } from 'node:fs';
import { fmClassifier } from 'rformula';
import { cached, loadData, WORKLOADS } from './workloads.mjs';

export const FM_PARAMS = { factorSize: 8, maxIter: 10, stepSize: 0.01, tol: 0, seed: 1 };
const TOLERANCE = 1e-9;

/** The number of rows to train on: a fifth of those that the other workloads use. */
export const fmRows = (rows) => Math.ceil(rows / 5);

/**
 * The path of a cached file with the loss at each iteration. rformula computes it, so it is shown to be right only when
 * Spark's run agrees with it.
 */
export const historyFile = (rows) =>
  cached(`fm-${rows}-history.json`, () =>
    JSON.stringify(
      fmClassifier(loadData('clicks', fmRows(rows)), WORKLOADS.clicks.formula, FM_PARAMS).summary().objectiveHistory,
    ),
  );

/** Throws unless a training run had the expected loss at each iteration. */
export function checkTraining(rows, { objectiveHistory }) {
  const expected = JSON.parse(readFileSync(historyFile(rows), 'utf8'));
  const same =
    objectiveHistory.length === expected.length &&
    expected.every((loss, at) => Math.abs(objectiveHistory[at] - loss) < TOLERANCE);
  if (!same) throw new Error(`fm: the objective went ${objectiveHistory}, and not ${expected}`);
}
