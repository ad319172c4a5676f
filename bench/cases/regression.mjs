// `lm` and a logistic `glm`, each with its summary: from a table in memory on one thread, streamed, and as a command.
import { ok, strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { glmBatches, lmBatches } from 'rformula';
import { peakBytesOfNode } from '../peak-memory.mjs';
import { checkOptimum, FLIGHTS, METHODS, REGRESSIONS, tableIn } from '../regressions.mjs';
import { generate, WORKLOADS } from '../workloads.mjs';

const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const BATCHES = 10;
const BATCH_METHODS = {
  lm: lmBatches,
  glm: (batches, formula) => glmBatches(batches, formula, { family: 'binomial' }),
};

const inMemory =
  (method, { formula, file }) =>
  async (rows) => {
    const table = tableIn(await file(rows));
    await checkOptimum(METHODS[method](table, formula), table, formula);
    return () => METHODS[method](table, formula).summary();
  };

/** A case that streams `times` tenths of the rows of `pairs`. It repeats one batch, so the input's memory does not grow. */
const streamed = (method, times) => async (rows) => {
  const { formula } = WORKLOADS.pairs;
  const batch = generate(WORKLOADS.pairs, Math.ceil(rows / BATCHES));
  const run = async () => (await BATCH_METHODS[method](new Array(times).fill(batch), formula)).summary();
  const [all, one] = [await run(), METHODS[method](batch, formula).summary()];
  strictEqual(all.numRows, times * batch.numRows);
  ok(Math.abs(all.deviance / times / one.deviance - 1) < 1e-8);
  return run;
};

/** A case that times the whole command on three million real flights, whatever the count of rows. */
function command() {
  const formula = 'I(delay > 15) ~ factor(hour(date)) + distance + origin';
  const args = [COMMAND, 'glm', formula, fileURLToPath(FLIGHTS), '--family', 'binomial', '--json'];
  const { numRows, converged } = JSON.parse(execFileSync(process.execPath, args, { stdio: 'pipe' }));
  ok(converged && numRows === 3_000_000);
  const run = () => {
    run.peakBytes = Math.max(run.peakBytes ?? 0, peakBytesOfNode(args));
  };
  return run;
}

export default Object.fromEntries([
  ...Object.keys(METHODS).flatMap((method) => [
    ...Object.entries(REGRESSIONS).map(([name, regression]) => [
      `${method} ${name}/rformula`,
      inMemory(method, regression),
    ]),
    [`${method} streamed/0.3x rows`, streamed(method, 3)],
    [`${method} streamed/3x rows`, streamed(method, 30)],
  ]),
  ['glm command/flights by the hour', command],
]);
