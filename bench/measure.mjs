// Times one case in this process, and prints the samples as JSON: node bench/measure.mjs NAME ROWS
import Benchmark from 'benchmark';
import { CASES } from './cases.mjs';
import { peakBytes } from './peak-memory.mjs';

const SAMPLES = 9;
/** A case that takes longer than this gets fewer samples. */
const SLOW_SECONDS = 0.5;
const SAMPLES_WHEN_SLOW = 3;

const [name, rows] = process.argv.slice(2);
const run = await CASES[name](Number(rows));
const started = performance.now();
const isAsync = await Promise.resolve(run()).then(() => run.constructor.name === 'AsyncFunction');
const slow = (performance.now() - started) / 1000 > SLOW_SECONDS;

const fn = isAsync ? (deferred) => run().then(() => deferred.resolve()) : () => run();
new Benchmark(fn, {
  defer: isAsync,
  minSamples: slow ? SAMPLES_WHEN_SLOW : SAMPLES,
  maxTime: Number.MIN_VALUE,
  onError: ({ target }) => {
    throw target.error;
  },
  onComplete: ({ target }) => {
    // A case that starts a process of its own reports that process's memory.
    const peak = 'peakBytes' in run ? run.peakBytes : peakBytes();
    console.log(JSON.stringify({ seconds: target.stats.sample, peakBytes: peak }));
    run.close?.();
  },
}).run();
