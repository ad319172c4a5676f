// The view that encodes all the rows, and shows their totals or downloads the matrix.
import { formatCount, pluralize } from '../../errors.js';
import type { Progress } from '../task.js';
import type { DownloadFormat } from '../worker/output-file.js';
import type { WorkerClient } from '../worker-client.js';
import { byId, download, showTable } from './dom.js';
import { StatusLine } from './status-line.js';

const statusLine = new StatusLine('encode-job');

const rateText = (rows: number, seconds: number): string =>
  `${formatCount(Math.round(Number((rows / Math.max(seconds, 1e-4)).toPrecision(3))))} rows per second`;

const progressText = ({ done }: Progress, seconds: number): string =>
  `${pluralize(done, 'row')}, ${rateText(done, seconds)}`;

/** Cancels any encoding, and hides its results. */
export function clearEncoding(): void {
  statusLine.clear();
  byId('sums-box').hidden = true;
}

/** Encodes all the rows, and shows the speed and the column sums. */
export function encodeAll(client: WorkerClient): Promise<void> {
  clearEncoding();
  return statusLine.run('Encoding…', progressText, async (task) => {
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

/** Downloads the matrix in the selected format. */
export function saveMatrix(client: WorkerClient): Promise<void> {
  const format = byId<HTMLSelectElement>('format').value as DownloadFormat;
  return statusLine.run('Writing…', progressText, async (task) => {
    const file = await client.call('saveMatrix', format, task);
    download(`matrix.${format}`, file);
    return `Wrote matrix.${format}: ${formatCount(Math.ceil(file.size / 1000))} kB.`;
  });
}
