// The implementation of `WorkerPool.lm` and `WorkerPool.glm`. The worker's side is regression-job.ts.
import type { Data, Frame } from '../columns/frame.js';
import { toFrame } from '../columns/to-frame.js';
import { fullKernelModule } from '../kernel/file-kernel.js';
import { bindForFit, fittingEncoder, formulaToFit } from '../stages/glm/design.js';
import type { GlmModel } from '../stages/glm/model.js';
import type { Settings } from '../stages/glm/options.js';
import type { Pass, PassResult } from '../stages/glm/passes.js';
import { regressionSteps } from '../stages/glm/regress.js';
import type { Connection } from './connection.js';
import { fitOnWorkers } from './fit.js';
import { unlessAborted } from './in-order.js';
import type { PoolJobs } from './jobs.js';
import { RemoteJob } from './remote-job.js';
import { shareRows } from './share-rows.js';

type Job = RemoteJob<PoolJobs, 'regress'>;

/** Fits the formula, then the model. Each worker holds a share of the rows, and this thread solves from their sums. */
export async function regressOnWorkers(
  connections: readonly Connection[],
  data: Data,
  settings: Settings,
  signal: AbortSignal | undefined,
): Promise<GlmModel> {
  // Workers are sent the compiled kernel, which must be the one that has regressions.
  fullKernelModule();
  const frame = toFrame(data);
  const jobs = connections.map((connection): Job => new RemoteJob(connection, 'regress', undefined));
  try {
    const steps = regressionSteps(settings, await fitOnWorkers(connections, formulaToFit(settings), [data], signal));
    for (let step = steps.next(); ; step = steps.next(await runPass(jobs, step.value, frame, signal)))
      if (step.done) return step.value;
  } finally {
    for (const job of jobs) job.release();
  }
}

async function runPass(
  jobs: readonly Job[],
  pass: Pass,
  frame: Frame,
  signal: AbortSignal | undefined,
): Promise<PassResult[]> {
  const onAll = <T>(call: (job: Job) => Promise<T>): Promise<T[]> => unlessAborted(Promise.all(jobs.map(call)), signal);
  if (pass.kind === 'sums') return onAll((job) => job.call('sum', pass));
  const { encoder } = fittingEncoder(pass.design);
  const { names } = bindForFit(encoder, encoder.binder(), frame, pass.design.settings);
  await onAll((job) => job.call('beginSurvey', pass));
  await shareRows(jobs, frame, names, signal, (job, batch, transfers) => job.call('add', batch, transfers));
  return onAll((job) => job.call('finishSurvey'));
}
