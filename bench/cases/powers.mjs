// Fitting a formula of very many terms, on one row, so that the time is that of expanding and planning it.
import { strictEqual, throws } from 'node:assert';
import { RFormula } from 'rformula';
import { numbered } from '../workloads.mjs';

function fitting(dialect, count, exponent) {
  const names = numbered('x', count);
  const data = Object.fromEntries(names.map((name) => [name, [1]]));
  return () => new RFormula({ formula: `~ (${names.join(' + ')})^${exponent}`, dialect }).fit(data);
}

export default Object.fromEntries(
  ['spark', 'r'].flatMap((dialect) => [
    [
      `power/16 names to the 16th, ${dialect}`,
      () => {
        const run = fitting(dialect, 16, 16);
        strictEqual(run().terms.length, 2 ** 16 - 1);
        return run;
      },
    ],
    [
      `power/100 names to the 8th, refused, ${dialect}`,
      () => () => throws(fitting(dialect, 100, 8), { code: 'LIMIT' }),
    ],
  ]),
);
