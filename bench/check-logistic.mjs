// The params of the `logistic` workload, and the check that rformula and its peers reach the same optimum.
import { readFileSync } from 'node:fs';
import { LogisticRegression, matrixOf, RFormula } from 'rformula';
import { cached, loadData, WORKLOADS } from './workloads.mjs';

/** A ridge on the raw coefficients, which is the one penalty that Spark and scikit-learn share. */
export const LOGISTIC_PARAMS = { regParam: 1e-3, standardization: false };
/** How far above the least objective a contender may stop. */
const TOLERANCE = 1e-6;

export const encodedClicks = (rows) =>
  new RFormula(WORKLOADS.clicks.formula).fitTransform(loadData('clicks', rows)).select(['features', 'label']);

/** The mean loss plus the penalty, computed plainly. */
export function objectiveOf({ coefficients, intercept }, table) {
  const { numRows, indptr, indices, values } = matrixOf(table.select(['features']), 'features', { layout: 'csr' });
  const labels = table.getChild('label').toArray();
  let loss = 0;
  for (let row = 0; row < numRows; row++) {
    let margin = intercept;
    for (let cell = indptr[row]; cell < indptr[row + 1]; cell++) margin += values[cell] * coefficients[indices[cell]];
    loss += Math.log1p(Math.exp(labels[row] === 1 ? -margin : margin));
  }
  return loss / numRows + (LOGISTIC_PARAMS.regParam / 2) * coefficients.reduce((sum, own) => sum + own * own, 0);
}

/** The path of a cached file with the least objective. rformula computes it, so the peers' agreement is what proves it. */
export const optimumFile = (rows) =>
  cached(`logistic-${rows}-optimum.json`, () => {
    const table = encodedClicks(rows);
    const model = new LogisticRegression({ ...LOGISTIC_PARAMS, tol: 1e-10, maxIter: 1000 }).fit(table);
    return JSON.stringify(objectiveOf(model, table));
  });

/** Throws unless a fit has reached the least objective. */
export function checkOptimum(rows, { objective }) {
  const least = JSON.parse(readFileSync(optimumFile(rows), 'utf8'));
  if (!(Math.abs(objective - least) < TOLERANCE))
    throw new Error(`logistic: the objective is ${objective}, not ${least}`);
}
