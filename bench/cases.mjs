// The list of all benchmark cases that time rformula itself. peers.mjs has those that time other programs.
import browser from './cases/browser.mjs';
import dates from './cases/dates.mjs';
import files from './cases/files.mjs';
import fm from './cases/fm.mjs';
import forest from './cases/forest.mjs';
import formulas from './cases/formulas.mjs';
import latency from './cases/latency.mjs';
import logistic from './cases/logistic.mjs';
import regression from './cases/regression.mjs';
import scale from './cases/scale.mjs';
import tables from './cases/tables.mjs';
import workers from './cases/workers.mjs';
import workloads from './cases/workloads.mjs';

/**
 * The cases by name. A case takes a row count, prepares its data, checks its output, and returns the function to time.
 * That function may carry `peakBytes`, if the work runs in another process, and `close`.
 */
export const CASES = {
  ...workloads,
  ...browser,
  ...workers,
  ...formulas,
  ...fm,
  ...logistic,
  ...regression,
  ...forest,
  ...latency,
  ...files,
  ...dates,
  ...tables,
  ...scale,
};

const startingWith = (prefix) => Object.keys(CASES).filter((name) => name.startsWith(prefix));

/**
 * Groups of cases whose times differ by less than the noise between processes. The cases of a group are timed
 * alternately in one process, by measure-turns.mjs.
 */
export const IN_TURNS = [
  startingWith('row/'),
  startingWith('start/'),
  startingWith('dates/'),
  startingWith('forest/10,000 rows'),
  ...startingWith('pool/').flatMap((name) =>
    name.endsWith(', pool') ? [startingWith(name.slice(0, -'pool'.length))] : [],
  ),
];
