// The view of a loaded model that predicts: its first predictions, and a download of them all.
import { roundedText } from '../../columns/text-table.js';
import { pluralize } from '../../errors.js';
import type { FirstPredictions } from '../worker/predictions.js';
import type { WorkerClient } from '../worker-client.js';
import { byId, download, showTable } from './dom.js';
import { StatusLine } from './status-line.js';

const statusLine = new StatusLine('predict-job');

/** Shows the predictions, or with undefined hides the view and cancels its download. */
export function showPredictions(predictions: FirstPredictions | undefined): void {
  statusLine.clear();
  byId('predictions').hidden = !predictions;
  if (!predictions) return;
  const cellText = (cell: unknown): string => (typeof cell === 'number' ? roundedText(cell) : String(cell));
  showTable(
    'predicted',
    predictions.header,
    predictions.rows.map((row) => row.map(cellText)),
  );
}

/** Scores all the rows, and downloads the result as CSV. */
export function savePredictions(client: WorkerClient): Promise<void> {
  return statusLine.run(
    'Scoring…',
    ({ done }) => pluralize(done, 'row'),
    async (task) => {
      download('predictions.csv', await client.call('savePredictions', undefined, task));
      return 'Wrote predictions.csv.';
    },
  );
}
