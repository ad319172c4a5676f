// The pass of a run over files that measures a model. See file-run.ts for all passes.
import { schemaToStream } from '../io/arrow/streams.js';
import type { Selection } from '../io/table.js';
import { MAX_EXACT_ROWS, type Metrics, MetricsAccumulator } from '../ml/metrics.js';
import type { Model } from '../ml/stage.js';
import { evenRanges } from './batch-writer.js';
import type { PassContext } from './pass-context.js';
import { ScoreJob, type ScoreSetup } from './score-job.js';
import { serializeStage } from './serialized-stage.js';
import { type RowsTask, serializeTask, seriesOf } from './tasks.js';

/** A model's metrics, and the rows that they come from. */
export interface Evaluation {
  /** It is undefined if no row was measured. */
  readonly metrics: Metrics | undefined;
  readonly numRows: number;
  readonly numSkipped: number;
}

/** The most rows in a task. Every stage's output for them is in memory at once. */
const TASK_ROWS = 2 ** 15;
const RESULTS_PER_THREAD = 4;

/** Scores the selected rows on all threads, and adds up the metrics in input order. The last of `stages` predicts. */
export async function scorePass(
  context: PassContext,
  stages: readonly Model[],
  selection: Selection,
): Promise<Evaluation> {
  const { spill, options } = context;
  const { schema } = selection;
  const setup = (): ScoreSetup => ({
    spill: spill.handle,
    stages: stages.map(serializeStage),
    schema: schemaToStream(schema, true),
  });
  const job = context.share('score', new ScoreJob(spill, stages, schema), setup);
  async function* tasks(): AsyncGenerator<RowsTask> {
    for await (const part of context.tasks(selection, schema))
      for (const [start, rows] of evenRanges(part.rows, TASK_ROWS)) yield { ...part, start, rows };
  }
  try {
    const sharing = { resultsPerThread: RESULTS_PER_THREAD, signal: options.signal, serializeTask, seriesOf };
    const accumulator = new MetricsAccumulator(MAX_EXACT_ROWS);
    let total = 0;
    for await (const [, { scored, numGiven }] of context.tracked('Scoring', selection, job.results(tasks(), sharing))) {
      accumulator.add(scored);
      total += numGiven;
    }
    const { numRows } = accumulator;
    return { metrics: numRows > 0 ? accumulator.metrics() : undefined, numRows, numSkipped: total - numRows };
  } finally {
    await job.release();
  }
}
