// Runs the benchmark cases in child processes, and writes the results as Markdown, JSON and a chart.
//
//     npm run bench -- [FILTER] [--rows N] [--peers] [--out FOLDER]
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';
import { CASES, IN_TURNS } from './cases.mjs';
import { expectedFile } from './check.mjs';
import { historyFile } from './check-fm.mjs';
import { optimumFile } from './check-logistic.mjs';
import { formulaSumsFile } from './formulas.mjs';
import { peerCases } from './peers.mjs';
import { REGRESSIONS } from './regressions.mjs';
import { CASE_HEADER, caseLine, chart, ratioTable } from './report.mjs';
import { casesMeasuredTogether } from './together.mjs';
import { WORKLOADS } from './workloads.mjs';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const MIN_ROWS = 1000;

function rowCount(text) {
  if (Number.isInteger(Number(text)) && Number(text) >= MIN_ROWS) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from ${MIN_ROWS} up.`);
}

const program = new Command('npm run bench --')
  .argument('[filter]', 'a regular expression for the names of the cases, such as "pairs/.*utf8"')
  .option('--filter <filter>', 'the same')
  .option('--rows <count>', 'rows of each workload', rowCount, 1_000_000)
  .option('--peers', 'also time the peers')
  .option('--out <folder>', 'where the table, the JSON and the chart go', here('results'))
  .parse();
const { rows, peers, out, filter = program.args[0] ?? '' } = program.opts();

const resultOf = (script, ...args) =>
  JSON.parse(
    execFileSync(process.execPath, [here(script), ...args], { encoding: 'utf8', stdio: ['ignore', 'pipe', 2] }),
  );
const inTurns = (names) => casesMeasuredTogether(names, () => resultOf('measure-turns.mjs', rows, ...names));
const all = {
  ...Object.fromEntries(Object.keys(CASES).map((name) => [name, () => resultOf('measure.mjs', name, rows)])),
  ...Object.assign({}, ...IN_TURNS.map(inTurns)),
  ...(peers && peerCases()),
};

// Spark trains the forest, so there is none to score without it.
if (!all['forest/Spark']) for (const name of Object.keys(all)) if (name.startsWith('forest/')) delete all[name];

// The cases of a workload run together, so that a temporary slowdown is likely to affect both sides of a ratio.
const groupOf = (name) => name.split('/')[0];
// The file-to-file routes come first, as a long run may be cut short.
const groups = [...new Set(['route', ...Object.keys(all).map(groupOf)])];
const names = groups.flatMap((group) =>
  Object.keys(all).filter((name) => groupOf(name) === group && new RegExp(filter).test(name)),
);
if (names.length === 0) program.error(`No case matches. The cases are:\n${Object.keys(all).join('\n')}`);

const machine = `${availableParallelism()} cores of ${cpus()[0].model}, ${process.platform}, Node ${process.versions.node}`;
const heading = `${rows.toLocaleString('en-US')} rows on ${machine}.\n\n${CASE_HEADER}`;
console.log(heading);
const results = {};
mkdirSync(out, { recursive: true });
for (const name of names) {
  // The expected results are cached here, so that computing them does not count toward a case's peak memory.
  if (groupOf(name) in WORKLOADS) expectedFile(groupOf(name), rows);
  if (groupOf(name) === 'fm') historyFile(rows);
  if (groupOf(name).endsWith('lm flights')) await REGRESSIONS.flights.file(rows);
  if (groupOf(name) === 'logistic') optimumFile(rows);
  if (name.startsWith('r: ')) formulaSumsFile(rows);
  results[name] = await all[name](rows);
  console.log(caseLine(name, results[name]));
  // Results are saved after every case, as a run with the peers is long and may be cut short.
  writeFileSync(join(out, 'results.json'), `${JSON.stringify({ machine, rows, results }, null, 2)}\n`);
}
console.log(`\n${ratioTable(results)}`);

const lines = names.map((name) => caseLine(name, results[name]));
writeFileSync(join(out, 'results.md'), `${heading}\n${lines.join('\n')}\n\n${ratioTable(results)}\n`);
writeFileSync(join(out, 'chart.svg'), chart(results));
console.error(`\nWritten to ${out}`);
