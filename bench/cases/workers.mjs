// The pool on a table in memory. The thread that feeds the workers needs a core as well.
import { RFormula } from 'rformula';
import { WorkerPool } from 'rformula/parallel';
import { checkOutput } from '../check.mjs';
import { loadData, WORKLOADS } from '../workloads.mjs';
import { drain, sumsOfStream } from './workloads.mjs';

const clicks = (workers) => async (rows) => {
  const pool = new WorkerPool({ workers });
  const table = loadData('clicks', rows);
  const stream = async () =>
    pool.encodeBatches(await pool.fit(new RFormula(WORKLOADS.clicks.formula), table), table, {
      layout: 'csr',
      reuse: true,
    });
  checkOutput('clicks', rows, await sumsOfStream(await stream()));
  return async () => drain(await stream());
};

export default { 'clicks/1 worker': clicks(1), 'clicks/2 workers': clicks(2) };
