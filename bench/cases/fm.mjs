// Training a factorization machine on a fifth of the rows of `clicks`.
import { FMClassifier, fmClassifier, RFormula } from 'rformula';
import { WorkerPool } from 'rformula/parallel';
import { checkTraining, FM_PARAMS, fmRows } from '../check-fm.mjs';
import { loadData, WORKLOADS } from '../workloads.mjs';

const { formula } = WORKLOADS.clicks;

/** A case that times training alone, on rows that are already encoded. */
function encoded(rows) {
  const table = new RFormula(formula).fitTransform(loadData('clicks', fmRows(rows))).select(['features', 'label']);
  const run = () => new FMClassifier(FM_PARAMS).fit(table);
  checkTraining(rows, run().summary());
  return run;
}

/** A case that times fitting the formula, encoding and training. With 0 workers it uses no pool. */
const fromFormula = (workers) => async (rows) => {
  const table = loadData('clicks', fmRows(rows));
  const pool = workers && new WorkerPool({ workers });
  const run = async () =>
    pool ? pool.fmClassifier(table, formula, FM_PARAMS) : fmClassifier(table, formula, FM_PARAMS);
  checkTraining(rows, (await run()).summary());
  return run;
};

export default {
  'fm/encoded rows': encoded,
  'fm/from the formula': fromFormula(0),
  'fm/from the formula, 1 worker': fromFormula(1),
  'fm/from the formula, 2 workers': fromFormula(2),
};
