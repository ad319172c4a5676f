// The view that trains a factorization machine, and shows its loss curve and metrics.
import { formatCount, pluralize } from '../../errors.js';
import { isNoBetterThanBaseline, metricRows } from '../../ml/metrics-text.js';
import type { Progress } from '../task.js';
import type { TrainingSettings } from '../worker/training.js';
import type { WorkerClient } from '../worker-client.js';
import { byId, clearedCanvas, download, showList, showTable } from './dom.js';
import { StatusLine } from './status-line.js';

const [CURVE_WIDTH, CURVE_HEIGHT, MARGIN] = [960, 360, 20];
const LOSS_DIGITS = 4;

const statusLine = new StatusLine('train-job');

/** Cancels any training, and hides its results. */
export function clearTraining(): void {
  statusLine.clear();
  byId('trained').hidden = true;
}

/** Trains with the form's values, draws the loss as it goes, and then shows the metrics. */
export function train(client: WorkerClient): Promise<void> {
  const fields = [...new FormData(byId<HTMLFormElement>('training'))];
  const training = Object.fromEntries(
    fields.map(([name, value]) => [name, name === 'kind' ? value : Number(value)]),
  ) as unknown as TrainingSettings;
  const losses: number[] = [];
  const onIteration = ({ done, loss }: Progress): string => {
    losses.push(loss as number);
    byId('trained').hidden = false;
    drawCurve(losses, training.maxIter);
    return `iteration ${done} of ${training.maxIter}`;
  };
  clearTraining();
  byId('scored').hidden = true;
  return statusLine.run('Training…', onIteration, async (task) => {
    const { heldOut, training: seen, model, notes } = await client.call('train', training, task);
    const onTraining = new Map(metricRows(seen).map(([name, value]) => [name, value]));
    const lines = metricRows(heldOut).map(([name, value, baseline]) => [
      name,
      onTraining.get(name) ?? '',
      value,
      baseline,
    ]);
    showTable(
      'scores',
      ['Measure', 'Training', 'Held out', 'Baseline'],
      [['rows', formatCount(seen.rows), formatCount(heldOut.rows), ''], ...lines],
    );
    showList('training-notes', notes);
    const noun = heldOut.rmse === undefined ? 'classifier' : 'regressor';
    byId('save-trained').textContent = `Download the ${noun}`;
    byId('save-trained').onclick = () => download(`${noun}.json`, model);
    byId('scored').hidden = false;
    const advice = isNoBetterThanBaseline(heldOut)
      ? ' It does no better than the baseline: wrap numbers in scale(), lower stepSize or raise maxIter.'
      : '';
    return `Trained for ${pluralize(losses.length - 1, 'iteration')}.${advice}`;
  });
}

function drawCurve(losses: readonly number[], iterations: number): void {
  const context = clearedCanvas('curve', CURVE_WIDTH, CURVE_HEIGHT);
  const [min, max] = [losses.reduce((a, b) => Math.min(a, b)), losses.reduce((a, b) => Math.max(a, b))];
  for (const [iteration, loss] of losses.entries()) {
    const drop = (max - loss) / (max - min || 1);
    context.lineTo(
      MARGIN + (iteration / iterations) * (CURVE_WIDTH - 2 * MARGIN),
      MARGIN + drop * (CURVE_HEIGHT - 2 * MARGIN),
    );
  }
  Object.assign(context, { strokeStyle: '#4c78e0', lineWidth: 5, lineJoin: 'round' }).stroke();
  const [first, last] = [losses[0], losses[losses.length - 1]].map((loss) => loss.toPrecision(LOSS_DIGITS));
  byId('curve-note').textContent = `Training loss by iteration, from ${first} to ${last}.`;
}
