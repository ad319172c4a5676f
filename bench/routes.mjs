// Times whole processes that turn a file into a file: the command and peers/by_hand.py, alternately. A route is one
// combination of a table, the program that wrote it, an input format and an output format.
import { ok } from 'node:assert';
import { closeSync, openSync, readSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inPeers, PYTHON, runPython } from './python.mjs';
import { casesMeasuredTogether } from './together.mjs';
import { CACHE, cachedBy, dataFile } from './workloads.mjs';

const COMMAND = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const ROUNDS = 3;
const INPUTS = ['csv', 'parquet', 'arrow'];
const OUTPUTS = ['npz', 'parquet'];

/** The routes of one table and writer, for each pair of formats. `copies` repeats the rows. */
const routesOf = (table, writer, copies = 1) =>
  INPUTS.flatMap((input) =>
    OUTPUTS.map((output) => {
      const name = `route/${table}${copies > 1 ? ` x${copies}` : ''} from ${writer}, ${input} to ${output}`;
      return { name, table, writer, input, output, copies };
    }),
  );

/**
 * All routes. The table `log` has the columns of `clicks`, but with strings of varied length, integers and rounded
 * numbers.
 */
export const ROUTES = [
  ...['log', 'clicks'].flatMap((table) => ['pyarrow', 'polars'].flatMap((writer) => routesOf(table, writer))),
  ...routesOf('log', 'pyarrow', 10),
];

/** These are also timed on one thread and on two. Two one-thread runs at once show what the machine's cores allow. */
export const THREAD_ROUTES = ROUTES.filter(
  ({ table, writer, input, output }) =>
    table === 'log' && writer === 'pyarrow' && input !== 'arrow' && output === 'parquet',
);

/** The path of a route's input file, which is written on first use. */
function inputOf({ table, writer, input, copies }, rows) {
  const source = table === 'log' ? `log:${rows}` : dataFile(table, rows);
  const name = `${table}-${rows}x${copies}-${writer}.${input}`;
  return cachedBy(name, (path) => runPython('write_inputs.py', source, writer, input, path, copies));
}

/**
 * The programs to compare on a route, by name. Each is a list of commands to run at the same time, and a command is a
 * function from the input and output paths to its arguments.
 */
function contendersOf(route) {
  const command =
    (...flags) =>
    (input, output) => [process.execPath, COMMAND, 'encode', 'y ~ .', input, '-o', output, ...flags];
  const [one, two] = [command('--threads', '1'), command('--threads', '2')];
  return {
    rformula: [command()],
    'by hand': [(input, output) => [PYTHON, inPeers('by_hand.py'), input, output]],
    ...(THREAD_ROUTES.includes(route) && {
      '1 thread': [one],
      '2 threads': [two],
      '1 thread, twice at once': [one, one],
    }),
  };
}

/** Times each program on a route, and checks that the command and the script write the same matrix. */
function measure(route, rows) {
  const input = inputOf(route, rows);
  const outputs = [0, 1].map((at) => join(CACHE, `output-${at}.${route.output}`));
  const results = {};
  const digests = new Set();
  // This brings the input into the system's cache, so that the first contender is not the one to wait for the disk.
  warmFileCache(input);
  for (let round = 0; round < (route.copies > 1 ? 1 : ROUNDS); round++) {
    for (const [contender, commands] of Object.entries(contendersOf(route))) {
      const all = JSON.stringify(commands.map((command, at) => command(input, outputs[at])));
      try {
        const { seconds, peakBytes } = JSON.parse(runPython('run_at_once.py', all));
        const name = `${route.name}/${contender}`;
        results[name] ??= { seconds: [], peakBytes: 0, outputBytes: statSync(outputs[0]).size };
        results[name].seconds.push(seconds);
        results[name].peakBytes = Math.max(results[name].peakBytes, peakBytes);
        if (round === 0 && route.copies === 1 && !contender.includes('thread'))
          digests.add(runPython('matrix_digest.py', outputs[0]));
      } finally {
        for (const path of outputs) rmSync(path, { force: true });
      }
    }
    ok(digests.size <= 1, `The command and the script write different matrices for ${route.name}`);
  }
  return results;
}

function warmFileCache(path) {
  const [fd, buffer] = [openSync(path), Buffer.allocUnsafe(2 ** 22)];
  while (readSync(fd, buffer) > 0);
  closeSync(fd);
}

/** A case for each program on each route. */
export function routeCases() {
  const casesOf = (route) => {
    const names = Object.keys(contendersOf(route)).map((contender) => `${route.name}/${contender}`);
    return casesMeasuredTogether(names, (rows) => measure(route, rows));
  };
  return Object.assign({}, ...ROUTES.map(casesOf));
}
