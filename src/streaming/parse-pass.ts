// The first pass of a run over files, which parses CSV while the files are opened. See file-run.ts for all passes.
import type { ReadContext } from '../io/format.js';
import type { BlockResult, BlockTask } from '../io/text/csv-block-parser.js';
import { scanInBlocks } from '../io/text/csv-block-scan.js';
import type { TaskScheduler } from '../parallel/task-scheduler.js';
import { ParseJob } from './jobs.js';
import { type PassContext, SMALL_RESULTS_PER_THREAD } from './pass-context.js';

/** Calls `open` with a function that parses a CSV file on the run's threads. All the files share one job. */
export async function withParsePass<T>(
  context: PassContext,
  open: (scanCsv: ReadContext['scanCsv']) => Promise<T>,
): Promise<T> {
  const local = new ParseJob(context.spill);
  const options = { resultsPerThread: SMALL_RESULTS_PER_THREAD, signal: context.options.signal };
  let job: TaskScheduler<BlockTask, BlockResult | undefined> | undefined;
  try {
    return await open((request, reading) =>
      scanInBlocks(request, reading, {
        parseAll(tasks) {
          job ??= context.share('parse', local, () => context.spill.handle);
          return job.results(tasks, options);
        },
        parseHere: (task) => local.parser.parse(task),
      }),
    );
  } finally {
    await job?.release();
  }
}
