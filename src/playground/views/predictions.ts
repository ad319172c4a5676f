// The view of a loaded model that predicts: its first predictions, and a download of them all.
import { roundedText } from '../../columns/text-table.js';
import type { FirstPredictions } from '../worker/predictions.js';
import type { WorkerClient } from '../worker-client.js';
import { byId, showTable } from './dom.js';
import { limitText, saveFile } from './save-file.js';
import { rowsText, StatusLine } from './status-line.js';

const statusLine = new StatusLine('predict-job');
/** The cells of the file of all the predictions. */
let fileCells = 0;

/**
 * Shows the predictions, or with undefined hides the view and cancels its download.
 * @param rows is the length of the whole table, if it is known.
 */
export function showPredictions(predictions: FirstPredictions | undefined, rows = Infinity): void {
  statusLine.clear();
  byId('predictions').hidden = !predictions;
  if (!predictions) return;
  fileCells = rows * predictions.numColumns;
  byId('predictions-limit').textContent = limitText(fileCells);
  const cellText = (cell: unknown): string => (typeof cell === 'number' ? roundedText(cell) : String(cell));
  showTable(
    'predicted',
    predictions.header,
    predictions.rows.map((row) => row.map(cellText)),
  );
}

/** Scores all the rows, and downloads the result as CSV. */
export function savePredictions(client: WorkerClient): Promise<void> {
  return statusLine.run('Scoring…', rowsText, (task) =>
    saveFile('predictions.csv', fileCells, (stream) =>
      client.call('savePredictions', { format: 'csv', stream }, task, stream && [stream]),
    ),
  );
}
