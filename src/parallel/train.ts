// The implementation of `WorkerPool.fmClassifier`. The worker's side is train-job.ts.
import type { Data } from '../columns/frame.js';
import { toFrame } from '../columns/to-frame.js';
import { allocate } from '../errors.js';
import type { PassOptions, PassTotals } from '../kernel/fm-kernel.js';
import type { FMClassifierOptions } from '../stages/fm/fm-classifier.js';
import { ClassifierSetup, formulaToFit } from '../stages/fm/fm-classifier.js';
import type { FormulaFMClassificationModel } from '../stages/fm/formula-model.js';
import { Trainer } from '../stages/fm/trainer.js';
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
export async function trainOnWorkers(
  connections: readonly Connection[],
  data: Data,
  formula: string,
  { signal, ...options }: FMClassifierOptions & { signal?: AbortSignal },
): Promise<FormulaFMClassificationModel> {
  const frame = toFrame(data);
  const setup = new ClassifierSetup(
    await fitOnWorkers(connections, formulaToFit(frame, formula, options), [data], signal),
    options,
  );
  const { encoder, numFeatures } = setup.formula;
  const { spec, mode, formulaText } = encoder;
  const trainer = new Trainer(numFeatures, setup.training);
  const jobs = connections.map(
    (connection) =>
      new RemoteJob<PoolJobs, 'train'>(connection, 'train', { spec, mode, formulaText, shape: trainer.shape }),
  );
  try {
    const { names } = encoder.binder().bind(frame);
    await shareRows(jobs, frame, names, signal, (job, batch, transfers) => job.call('add', batch, transfers));
    const vectors: Float64Array[] = jobs.map(() =>
      allocate('the weights', () => new Float64Array(trainer.machine.weights.length)),
    );
    for (let pass = trainer.nextPass(); pass; pass = trainer.nextPass()) {
      trainer.learn(await passOnWorkers(jobs, trainer, pass, vectors, signal));
    }
    return setup.model(trainer.result());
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
