// Cases that time the command on three million real flights: with date functions, and on columns that hold their results.
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { matrixOf } from 'rformula';
import { readBatches, readTable, writeTable } from 'rformula/io';
import { CACHE } from '../workloads.mjs';
import { sumsOfStream } from './workloads.mjs';

const inRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const FLIGHTS = inRoot('node_modules/vega-datasets/data/flights-3m.parquet');
const [READY_MADE, CHECKED, TIMED] = ['in.parquet', 'out.arrow', 'out.npz'].map((name) => join(CACHE, `dates-${name}`));
const WITH_FUNCTIONS = ['delay ~ factor(hour(date)) + factor(wday(date)) + origin', FLIGHTS];
const WITHOUT = ['delay ~ factor(hour) + factor(wday) + origin', READY_MADE];

function encode(args, output) {
  const command = [inRoot('dist/cli/main.js'), 'encode', ...args, '-o', output, '--overwrite'];
  execFileSync(process.execPath, command, { stdio: 'pipe' });
}

async function* matricesOf(args) {
  encode(args, CHECKED);
  for await (const batch of readBatches(CHECKED)) yield matrixOf(batch, 'features', { layout: 'csr' });
  rmSync(CHECKED);
}

/** Makes the ready-made columns with JavaScript's own `Date`, and checks that both formulas give the same features. */
async function prepare() {
  mkdirSync(CACHE, { recursive: true });
  process.on('exit', () => {
    for (const path of [READY_MADE, TIMED]) rmSync(path, { force: true });
  });
  const table = await readTable(FLIGHTS, { columns: ['date', 'delay', 'origin'] });
  const [date, delay, origin] = ['date', 'delay', 'origin'].map((name) => table.getChild(name));
  const hour = Int8Array.from(date, (time) => new Date(time).getUTCHours());
  const wday = Int8Array.from(date, (time) => new Date(time).getUTCDay() + 1);
  await writeTable({ delay, hour, wday, origin }, READY_MADE, { overwrite: true });
  deepStrictEqual(await sumsOfStream(matricesOf(WITH_FUNCTIONS)), await sumsOfStream(matricesOf(WITHOUT)));
}

let prepared;
const command = (args) => async () => {
  prepared ??= prepare();
  await prepared;
  return () => encode(args, TIMED);
};

export default { 'dates/with functions': command(WITH_FUNCTIONS), 'dates/ready-made columns': command(WITHOUT) };
