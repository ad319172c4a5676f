// The view that encodes all the rows, and shows their totals or saves the matrix.
import { formatCount, pluralize } from '../../errors.js';
import type { Progress, Task } from '../task.js';
import type { DownloadFormat } from '../worker/output-file.js';
import type { WorkerClient } from '../worker-client.js';
import { byId, showTable } from './dom.js';
import { limitText, saveFile } from './save-file.js';
import { rowsText, StatusLine } from './status-line.js';

/** Makes sure that the model has been fitted on all the rows. */
type FitAll = (task: Task) => Promise<void>;

const statusLine = new StatusLine('encode-job');
/** The cells of the dense matrix, or Infinity if that is not known yet. */
let matrixCells = 0;

const rateText = (rows: number, seconds: number): string =>
  `${formatCount(Math.round(Number((rows / Math.max(seconds, 1e-4)).toPrecision(3))))} rows per second`;

const progressText = (progress: Progress, seconds: number): string =>
  progress.done > 0 ? `${rowsText(progress)}, ${rateText(progress.done, seconds)}` : '';

/** Cancels any encoding, and hides its results. */
export function clearEncoding(): void {
  statusLine.clear();
  byId('sums-box').hidden = true;
}

/** Says how a matrix of this many cells will be saved, and under which limit. */
export function showMatrixLimit(cells: number): void {
  matrixCells = cells;
  byId('matrix-limit').textContent = limitText(cells);
}

/** Encodes all the rows, and shows the speed and the column sums. */
export function encodeAll(client: WorkerClient, fitAll: FitAll): Promise<void> {
  clearEncoding();
  return statusLine.run('Encoding…', progressText, async (task) => {
    await fitAll(task);
    const { rows, skipped, stored, seconds, sums } = await client.call('encode', undefined, task);
    showTable(
      'sums',
      ['Column', 'Sum'],
      sums.map(([name, sum]) => [name, String(sum)]),
    );
    byId('sums-box').hidden = false;
    const dropped = skipped > 0 ? ` Skipped ${pluralize(skipped, 'row')}.` : '';
    return `Encoded ${pluralize(rows, 'row')} in ${seconds.toFixed(2)} s: ${rateText(rows + skipped, seconds)}, ${pluralize(stored, 'stored value')}.${dropped}`;
  });
}

/** Saves the matrix in the selected format. */
export function saveMatrix(client: WorkerClient, fitAll: FitAll): Promise<void> {
  const format = byId<HTMLSelectElement>('format').value as DownloadFormat;
  return statusLine.run('Writing…', progressText, (task) =>
    saveFile(`matrix.${format}`, matrixCells, async (stream) => {
      await fitAll(task);
      return client.call('saveMatrix', { format, stream }, task, stream && [stream]);
    }),
  );
}
