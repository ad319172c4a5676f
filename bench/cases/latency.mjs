// One row at a time, formulas of many terms, and a process from its start.
import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { peakBytesOfNode } from '../peak-memory.mjs';
import { cached } from '../workloads.mjs';
import powerCases from './powers.mjs';
import rowCases, { scoring } from './rows.mjs';

function startCase(script, expected) {
  const args = ['--input-type=module', '-e', script];
  const run = () => execFileSync(process.execPath, args, { encoding: 'utf8' });
  strictEqual(run().trim(), expected);
  return Object.assign(run, { peakBytes: peakBytesOfNode(args) });
}

export default {
  ...rowCases,
  ...powerCases,
  'start/node alone': () => startCase('', ''),
  'start/import, load, one row': () => {
    const { rows, model } = scoring();
    const path = cached('scoring-model.json', () => JSON.stringify(model));
    const script = `import { load } from 'rformula/io';
      console.log((await load(${JSON.stringify(path)})).encodeRow(${JSON.stringify(rows[0])}).join());`;
    return startCase(script, model.encodeRow(rows[0]).join());
  },
};
