import browser from './cases/browser.mjs';
import files from './cases/files.mjs';
import fm from './cases/fm.mjs';
import formulas from './cases/formulas.mjs';
import latency from './cases/latency.mjs';
import scale from './cases/scale.mjs';
import workers from './cases/workers.mjs';
import workloads from './cases/workloads.mjs';

/** Each case takes a row count, checks its output, and returns the function to time. */
export const CASES = { ...workloads, ...browser, ...workers, ...formulas, ...fm, ...latency, ...files, ...scale };

const startingWith = (prefix) => Object.keys(CASES).filter((name) => name.startsWith(prefix));

/** Cases whose ratios are too close for the noise between processes. Each list is timed in turns, in one process. */
export const IN_TURNS = [
  startingWith('row/'),
  startingWith('start/'),
  ...startingWith('pool/').flatMap((name) =>
    name.endsWith(', pool') ? [startingWith(name.slice(0, -'pool'.length))] : [],
  ),
];
