// The pass of a run over files that collects the counts for a fit. See file-run.ts for all passes.
import { Schema } from '../columns/arrow.js';
import type { FitSession } from '../fit/fit-session.js';
import type { Counts } from '../fit/stats-collector.js';
import { schemaToStream } from '../io/arrow/streams.js';
import type { Selection } from '../io/table.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import { CountJob, type CountSetup, fitPassFor } from './jobs.js';
import { type PassContext, SMALL_RESULTS_PER_THREAD } from './pass-context.js';
import { serializeTask, seriesOf } from './tasks.js';

/**
 * Runs one pass of a fit, and returns the counts of all threads. It reads only the columns that have something to
 * count.
 * @param shouldSpill says whether to keep the decoded columns in the spill for a later pass.
 */
export async function countPass(
  context: PassContext,
  formula: RFormula,
  session: FitSession,
  selection: Selection,
  shouldSpill: boolean,
): Promise<Counts[]> {
  const { spill, options } = context;
  const fitPass = fitPassFor(session, selection.schema);
  const names = new Set(fitPass.columnsToRead());
  const read = new Schema(selection.schema.fields.filter(({ name }) => names.has(name)));
  if (names.size === 0 && selection.rows !== undefined) {
    context.rowsRead = selection.rows;
    const [counts] = fitPass.finish();
    return [{ ...counts, rows: selection.rows }];
  }
  const setup = (): CountSetup => ({
    spill: spill.handle,
    params: formula.params.all(),
    learned: session.learned,
    allowsCounts: formula.allowsCounts,
    all: schemaToStream(selection.schema, true),
    read: schemaToStream(read, true),
    shouldSpill,
  });
  const job = context.share('count', new CountJob(spill, fitPass, read, shouldSpill), setup);
  try {
    const sharing = { resultsPerThread: SMALL_RESULTS_PER_THREAD, signal: options.signal, serializeTask, seriesOf };
    const results = job.results(context.tasks(selection, read), sharing);
    for await (const [{ index }, { spilled }] of context.tracked('Fitting', selection, results))
      context.spilled[index] = spilled;
    // The workers sort their levels while this thread sorts its own.
    const others = job.callWorkers<Counts[]>('finish');
    others.catch(() => {});
    return [...fitPass.finish(), ...(await others).flat()];
  } finally {
    await job.release();
  }
}
