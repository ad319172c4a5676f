// Times several cases alternately in this process, so that a temporary slowdown of the machine affects them equally.
// It prints the samples of each as JSON: node bench/measure-turns.mjs ROWS NAME...
import { CASES } from './cases.mjs';

const ROUNDS = 41;
const ROUNDS_WHEN_SLOW = 7;
/** A sample repeats a quick case for at least this long. */
const MIN_SAMPLE_SECONDS = 0.05;
/** If one round of all the cases takes longer than this, fewer rounds are run. */
const SLOW_ROUND_SECONDS = 1;

const [rows, ...names] = process.argv.slice(2);
const runs = [];
for (const name of names) runs.push(await CASES[name](Number(rows)));

async function sample(run) {
  const started = performance.now();
  const elapsed = () => (performance.now() - started) / 1000;
  let calls = 0;
  for (; elapsed() < MIN_SAMPLE_SECONDS; calls++) await run();
  return elapsed() / calls;
}

let warmUp = 0;
for (const run of runs) warmUp += await sample(run);
const results = runs.map(({ peakBytes }) => ({ seconds: [], peakBytes }));
for (let round = 0; round < (warmUp > SLOW_ROUND_SECONDS ? ROUNDS_WHEN_SLOW : ROUNDS); round++) {
  // Every other round runs backward, as a case can leave garbage for the next to collect.
  const order = round % 2 === 0 ? [...runs.keys()] : [...runs.keys()].reverse();
  for (const at of order) results[at].seconds.push(await sample(runs[at]));
}
console.log(JSON.stringify(Object.fromEntries(names.map((name, at) => [name, results[at]]))));
