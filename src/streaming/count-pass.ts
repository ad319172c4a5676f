import { Schema } from '../columns/arrow.js';
import type { Fitting } from '../fit/fitting.js';
import type { Counts } from '../fit/survey.js';
import { schemaStream } from '../io/arrow/streams.js';
import type { Selection } from '../io/table.js';
import type { RFormula } from '../stages/rformula/estimator.js';
import { CountJob, type CountSetup, counterFor } from './jobs.js';
import { type Passes, SMALL_RESULTS_PER_THREAD } from './passes.js';
import { forWorker, seriesOf } from './tasks.js';

/**
 * One pass of a fit, which reads only the columns that have something to count.
 * @param spills says whether those are kept for a later pass.
 */
export async function countPass(
  passes: Passes,
  formula: RFormula,
  fitting: Fitting,
  selection: Selection,
  spills: boolean,
): Promise<Counts[]> {
  const { spill, options } = passes;
  const counter = counterFor(fitting, selection.schema);
  const names = new Set(counter.columnsToRead());
  const read = new Schema(selection.schema.fields.filter(({ name }) => names.has(name)));
  if (names.size === 0 && selection.rows !== undefined) {
    passes.rowsRead = selection.rows;
    const [counts] = counter.finish();
    return [{ ...counts, rows: selection.rows }];
  }
  const setup = (): CountSetup => ({
    spill: spill.handle,
    params: formula.params.all(),
    learned: fitting.learned,
    all: schemaStream(selection.schema, true),
    read: schemaStream(read, true),
    spills,
  });
  const job = passes.share('count', new CountJob(spill, counter, read, spills), setup);
  try {
    const sharing = { resultsPerThread: SMALL_RESULTS_PER_THREAD, signal: options.signal, forWorker, seriesOf };
    const results = job.results(passes.tasks(selection, read), sharing);
    for await (const [{ index }, { spilled }] of passes.tracked('Fitting', selection, results))
      passes.spilled[index] = spilled;
    // The workers sort their levels while this thread sorts its own.
    const others = job.callWorkers<Counts[]>('finish');
    others.catch(() => {});
    return [...counter.finish(), ...(await others).flat()];
  } finally {
    await job.release();
  }
}
