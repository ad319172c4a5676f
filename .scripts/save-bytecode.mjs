// Saves V8's bytecode for the command's and the workers' bundles, so that they start faster. V8 compiles a function on
// its first call, so the command first runs some small jobs that call the commonly used functions.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bytecodePath, runBundle } from '../dist/bundle-loader.js';
import { inRoot } from './run.mjs';

const WARM_UP_JOBS = [
  ...['csv', 'jsonl', 'arrow', 'parquet'].map((format) => `encode y~s*x in.csv --keep s,x,y -o kept.${format}`),
  ...['arrow', 'parquet'].map((format) => `encode y~s+x kept.${format} -o ${format}.npz`),
  'encode y~. in.csv --vectors sparse -o sparse.parquet',
  'fit y~s*x in.csv -o model.json',
  'transform model.json in.csv -o again.csv',
];

async function saveBytecode(name, warmUp) {
  const path = inRoot(`dist/bundles/${name}.cjs`);
  const { exports, script } = runBundle(path, createRequire(path));
  await warmUp?.(exports);
  writeFileSync(bytecodePath(path), script.createCachedData());
}

/** Runs the warm-up jobs in a temporary folder. Their messages are printed only if one fails. */
async function runJobs({ runCommand }) {
  const [folder, { write }] = [mkdtempSync(join(tmpdir(), 'rformula-')), process.stderr];
  let errorOutput = '';
  process.chdir(folder);
  process.stderr.write = (text) => {
    errorOutput += text;
  };
  // Each job adds listeners to these streams, which would otherwise cause a warning about a leak.
  for (const stream of [process.stdout, process.stderr]) stream.setMaxListeners(0);
  try {
    writeFileSync('in.csv', 'y,s,x\n1,a,2.5\n0,b,3\n1,a,5\n');
    for (const job of WARM_UP_JOBS) await runCommand('', ['node', 'rformula', ...job.split(' ')]);
  } finally {
    process.stderr.write = write;
    process.chdir(inRoot(''));
    rmSync(folder, { recursive: true });
  }
  if (process.exitCode) console.error(errorOutput);
}

await saveBytecode('program', runJobs);
await saveBytecode('worker');
