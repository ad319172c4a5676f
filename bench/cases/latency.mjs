// Cases about latency: the start-up of a process here, single rows from rows.mjs, and large formulas from powers.mjs.
import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { peakBytesOfNode } from '../peak-memory.mjs';
import { cached } from '../workloads.mjs';
import powerCases from './powers.mjs';
import rowCases, { scoring } from './rows.mjs';

const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const asModule = (script) => ['--input-type=module', '-e', script];

/** A case that times a new Node process from start to exit, after checking that it prints `expected`. */
function startCase(args, expected) {
  const run = () => execFileSync(process.execPath, args, { encoding: 'utf8' });
  strictEqual(run().trim(), expected);
  return Object.assign(run, { peakBytes: peakBytesOfNode(args) });
}

export default {
  ...rowCases,
  ...powerCases,
  'start/node alone': () => startCase([cached('empty.cjs', () => '')], ''),
  'start/--version': () => startCase([COMMAND, '--version'], version),
  'start/a CSV of three rows': () => {
    const path = cached('three-rows.csv', () => 'y,s,x\n1,a,2.5\n0,b,3\n1,a,5\n');
    return startCase([COMMAND, 'encode', 'y ~ s + x', path, '--to', 'csv'], 'label,s_a,x\n1,1,2.5\n0,0,3\n1,1,5');
  },
  'start/import apache-arrow': () => startCase(asModule("import 'apache-arrow';"), ''),
  'start/import, load, one row': () => {
    const { rows, model } = scoring();
    const path = cached('scoring-model.json', () => JSON.stringify(model));
    const script = `import { load } from 'rformula/io';
      const features = (await load(${JSON.stringify(path)})).encodeRow(${JSON.stringify(rows[0])});
      if (features.join() !== '${model.encodeRow(rows[0]).join()}') console.log(features);`;
    // It prints only a wrong answer. Opening standard output takes 3 ms, which the case beside it does not pay.
    return startCase(asModule(script), '');
  },
};
