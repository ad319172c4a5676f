// The passes of a run over files that fit `lm` or `glm`. src/stages/glm/passes.ts says what each is for.
import { schemaToStream } from '../io/arrow/streams.js';
import type { Selection } from '../io/table.js';
import type { TaskScheduler } from '../parallel/task-scheduler.js';
import type { Design } from '../stages/glm/design.js';
import type { Pass, PassResult, Steps } from '../stages/glm/passes.js';
import { type PassContext, SMALL_RESULTS_PER_THREAD } from './pass-context.js';
import { type PackedTask, RegressionJob, type RegressionResult, type RegressionSetup } from './regression-job.js';
import { SkipCounter } from './skip-counter.js';
import { type RowsTask, serializeTask, seriesOf } from './tasks.js';

/** Runs the steps to their end on all threads. Returns their result, and why rows were skipped. */
export async function regressionPasses<T>(
  context: PassContext,
  steps: Steps<T>,
  selection: Selection,
): Promise<{ result: T; skips: SkipCounter }> {
  const { spill, options } = context;
  const { schema } = selection;
  const sharing = { resultsPerThread: SMALL_RESULTS_PER_THREAD, signal: options.signal };
  let [tasks, skips, passNumber] = [[] as PackedTask[], new SkipCounter(), 0];

  async function runPass(design: Design, pass: Pass): Promise<PassResult[]> {
    const setup = (): RegressionSetup => ({ spill: spill.handle, schema: schemaToStream(schema, true), design, pass });
    const local = new RegressionJob(spill, schema, design, pass);
    const job = context.share('regression', local, setup);
    try {
      if (pass.kind === 'survey') {
        [tasks, skips] = [[], new SkipCounter()];
        const own = job as TaskScheduler<RowsTask, RegressionResult>;
        const results = own.results(context.tasks(selection, schema), { ...sharing, serializeTask, seriesOf });
        for await (const [, { packed, rows, skips: reasons }] of context.tracked('Reading', selection, results)) {
          tasks.push({ packed, rows });
          skips.add(reasons);
        }
      } else {
        const activity = `Pass ${++passNumber}` as const;
        let rowsDone = 0;
        for await (const [{ rows }] of job.results(listed(tasks), sharing)) {
          rowsDone += rows;
          options.onPass?.(activity, rowsDone, context.rowsRead);
        }
      }
      const others = await job.callWorkers<PassResult>('finish');
      return [local.finish(), ...others];
    } finally {
      await job.release();
    }
  }

  let design: Design | undefined;
  for (let step = steps.next(); ; step = steps.next(await runPass(design as Design, step.value))) {
    if (step.done) return { result: step.value, skips };
    if (step.value.kind === 'survey') design = step.value.design;
  }
}

async function* listed<T>(items: readonly T[]): AsyncGenerator<T> {
  yield* items;
}
