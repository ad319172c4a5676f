import type { Reading } from '../io/format.js';
import type { BlockResult, BlockTask } from '../io/text/csv-block-parser.js';
import { scanInBlocks } from '../io/text/csv-block-scan.js';
import type { SharedJob } from '../parallel/shared-job.js';
import { ParseJob } from './jobs.js';
import { type Passes, SMALL_RESULTS_PER_THREAD } from './passes.js';

/** Runs `open`, with a way to parse each CSV file that it meets on the run's threads. One job serves all the files. */
export async function withParsePass<T>(passes: Passes, open: (scanCsv: Reading['scanCsv']) => Promise<T>): Promise<T> {
  const local = new ParseJob(passes.spill);
  const options = { resultsPerThread: SMALL_RESULTS_PER_THREAD, signal: passes.options.signal };
  let job: SharedJob<BlockTask, BlockResult | undefined> | undefined;
  try {
    return await open((request, reading) =>
      scanInBlocks(request, reading, {
        parseAll(tasks) {
          job ??= passes.share('parse', local, () => passes.spill.handle);
          return job.results(tasks, options);
        },
        parseHere: (task) => local.parser.parse(task),
      }),
    );
  } finally {
    await job?.release();
  }
}
