// Fitting a logistic regression to `clicks`.
import { LogisticRegression, Pipeline, RFormula } from 'rformula';
import { checkOptimum, encodedClicks, LOGISTIC_PARAMS, objectiveOf } from '../check-logistic.mjs';
import { loadData, WORKLOADS } from '../workloads.mjs';

export default {
  // As for the peers, the rows are already encoded.
  'logistic/encoded rows'(rows) {
    const table = encodedClicks(rows);
    const run = () => new LogisticRegression(LOGISTIC_PARAMS).fit(table);
    checkOptimum(rows, { objective: objectiveOf(run(), table) });
    return run;
  },
  'logistic/from the formula'(rows) {
    const table = loadData('clicks', rows);
    const stages = [new RFormula(WORKLOADS.clicks.formula), new LogisticRegression(LOGISTIC_PARAMS)];
    const run = () => new Pipeline({ stages }).fit(table);
    const [formula, model] = run().stages;
    checkOptimum(rows, { objective: objectiveOf(model, formula.transform(table)) });
    return run;
  },
};
