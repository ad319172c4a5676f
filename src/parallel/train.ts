// The implementation of `WorkerPool.fmClassifier` and `fmRegressor`. The worker's side is train-job.ts.
import type { Data, Frame } from '../columns/frame.js';
import { toFrame } from '../columns/to-frame.js';
import { allocate } from '../errors.js';
import type { PassOptions, PassTotals } from '../kernel/fm-kernel.js';
import { noRowsError } from '../ml/row-checks.js';
import type { TrainingPlan } from '../stages/fm/formula-training.js';
import { scaleNotes } from '../stages/fm/scale-note.js';
import { Trainer } from '../stages/fm/trainer.js';
import { featureNamer } from '../stages/rformula/feature-rows.js';
import type { Connection } from './connection.js';
import { fitOnWorkers } from './fit.js';
import { unlessAborted } from './in-order.js';
import type { PoolJobs } from './jobs.js';
import { RemoteJob } from './remote-job.js';
import { shareRows } from './share-rows.js';
import { TransferList } from './transfer-list.js';

type Job = RemoteJob<PoolJobs, 'train'>;

/**
 * Fits the formula, then trains. Each worker holds a share of the rows and sums their gradients. This thread adds up
 * those sums and updates the weights.
 */
export async function trainOnWorkers<Model>(
  connections: readonly Connection[],
  data: Data,
  planFor: (frame: Frame) => TrainingPlan<Model>,
  signal: AbortSignal | undefined,
): Promise<Model> {
  const frame = toFrame(data);
  const plan = planFor(frame);
  const fitted = await fitOnWorkers(connections, plan.formula, [data], signal);
  const setup = plan.start(fitted);
  const { encoder, numFeatures } = fitted;
  const { spec, mode, formulaText } = encoder;
  const trainer = new Trainer(numFeatures, setup.training);
  const jobs = connections.map(
    (connection) =>
      new RemoteJob<PoolJobs, 'train'>(connection, 'train', { spec, mode, formulaText, shape: trainer.shape }),
  );
  try {
    const { names } = encoder.binder().bind(frame);
    let numRows = 0;
    await shareRows(jobs, frame, names, signal, async (job, batch, transfers) => {
      const kept = await job.call('add', batch, transfers);
      numRows += kept;
    });
    if (numRows === 0) throw noRowsError(spec.label?.column);
    const vectors: Float64Array[] = jobs.map(() =>
      allocate('the weights', () => new Float64Array(trainer.machine.weights.length)),
    );
    for (let pass = trainer.nextPass(); pass; pass = trainer.nextPass()) {
      trainer.learn(await passOnWorkers(jobs, trainer, pass, vectors, signal));
    }
    const [sizes, ...others] = await unlessAborted(Promise.all(jobs.map((job) => job.call('sizes'))), signal);
    for (const other of others) for (let at = 0; at < sizes.length; at++) sizes[at] = Math.max(sizes[at], other[at]);
    return setup.model({ ...trainer.result(), notes: scaleNotes(sizes, featureNamer(encoder)) });
  } finally {
    trainer.release();
    for (const job of jobs) job.release();
  }
}

/** Sends the weights to every worker, and adds up their losses and gradients. `vectors` has a buffer for each. */
async function passOnWorkers(
  jobs: readonly Job[],
  { machine }: Trainer,
  pass: PassOptions,
  vectors: Float64Array[],
  signal: AbortSignal | undefined,
): Promise<PassTotals> {
  const calls = jobs.map((job, index) => {
    const vector = vectors[index];
    vector.set(machine.weights.view);
    const transfers = new TransferList();
    transfers.owned.push(vector.buffer as ArrayBuffer);
    return job.call('pass', { pass, vector }, transfers);
  });
  let [loss, rows] = [0, 0];
  for (const [index, part] of (await unlessAborted(Promise.all(calls), signal)).entries()) {
    vectors[index] = part.vector;
    loss += part.loss;
    rows += part.rows;
    if (!pass.withGradient) continue;
    if (index === 0) machine.gradient.view.set(part.vector);
    else addInto(machine.gradient.view, part.vector);
  }
  return { loss, rows };
}

function addInto(total: Float64Array, part: Float64Array): void {
  for (let at = 0; at < total.length; at++) total[at] += part[at];
}
