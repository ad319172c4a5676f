// The entry point of the playground page. It connects the views to the worker that holds the data.
import { pluralize } from '../errors.js';
import type { Task } from './task.js';
import { onFilesDropped, onFilesPicked, readOptions, showData } from './views/data.js';
import { byId, download } from './views/dom.js';
import { guessFormula, onEdit, settings, showError, showSettings } from './views/editor.js';
import { clearEncoding, encodeAll, saveMatrix } from './views/encoding.js';
import { showModel } from './views/model.js';
import { savePredictions, showPredictions } from './views/predictions.js';
import { type DataSource, enableCopying, showSnippets } from './views/snippets.js';
import { StatusLine } from './views/status-line.js';
import { clearTraining, train } from './views/training.js';
import type { Preview } from './worker/preview.js';
import { WorkerClient } from './worker-client.js';

const SAMPLE_FORMULA = 'clicked ~ country + topic + device * scale(hour) + log(price)';

const loading = new StatusLine('load-job');
let client: WorkerClient;
let origin: DataSource;
let lastFiles: readonly File[] = [];
/** The model file that the user opened. It stays in use for new data, until the formula or a param is edited. */
let savedModel: File | undefined;
/** Cancels the fit that is under way when a newer one starts. */
let fitController = new AbortController();

/**
 * Loads the files, or the sample if there are none. Each table gets a new worker, so a bad file or a cancel leaves the
 * previous table usable.
 */
function load(files: readonly File[]): Promise<void> {
  const options = readOptions();
  lastFiles = files;
  byId<HTMLButtonElement>('read-again').disabled = files.length === 0;
  const name = files.length > 1 ? pluralize(files.length, 'file') : (files[0]?.name ?? 'Sample clicks');
  return loading.run(
    `Reading ${name}…`,
    ({ done }) => pluralize(done, 'row'),
    async (task) => {
      const next = new WorkerClient();
      const loaded = await next.call('load', { files, options }, task).catch((error) => {
        next.close();
        throw error;
      });
      client?.close();
      client = next;
      const before = origin?.files.join();
      origin =
        files.length > 0 ? { files: files.map((file) => file.name), options } : { files: ['data.csv'], options: {} };
      showData(name, loaded);
      for (const result of document.querySelectorAll<HTMLElement>('.result')) result.hidden = true;
      if (!savedModel && origin.files.join() !== before)
        showSettings({ formula: files.length > 0 ? guessFormula(loaded.columns) : SAMPLE_FORMULA });
      void refresh();
      return '';
    },
  );
}

/** Enables the buttons that need a model, or disables them and marks the results as stale. */
function markFitted(isFitted: boolean): void {
  for (const button of document.querySelectorAll<HTMLButtonElement>('.needs-model')) button.disabled = !isFitted;
  for (const result of document.querySelectorAll('.result')) result.classList.toggle('stale', !isFitted);
}

/** Fits the formula in the editor, or opens the saved model, and shows the result or the error. */
async function refresh(): Promise<void> {
  fitController.abort();
  fitController = new AbortController();
  const task: Task = { signal: fitController.signal, report: () => {} };
  clearEncoding();
  clearTraining();
  showPredictions(undefined);
  markFitted(false);
  byId('model-note').textContent = '';
  try {
    const preview = await (savedModel ? client.call('open', savedModel, task) : client.call('fit', settings(), task));
    if (preview) show(preview);
    else showWithoutFormula();
    if (savedModel && !preview?.error) showPredictions(await client.call('predict', undefined, task));
  } catch (error) {
    if (task.signal.aborted) return;
    const { message } = error as Error;
    showError(savedModel ? { message: `Cannot use ${savedModel.name}. ${message}` } : (error as Error));
    savedModel = undefined;
  }
}

function show(preview: Preview): void {
  if (savedModel) {
    showSettings(preview.params);
    byId('model-note').textContent = `The formula is that of ${savedModel.name}. Editing it or a param fits anew.`;
  }
  for (const id of ['fitted', 'snippets']) byId(id).hidden = false;
  showModel(preview);
  showError(preview.error);
  showSnippets(settings(), origin, savedModel?.name);
  markFitted(true);
}

/** Hides the views of a formula, for a saved model that does not start with one. */
function showWithoutFormula(): void {
  for (const result of document.querySelectorAll<HTMLElement>('.result')) result.hidden = true;
  showError(undefined);
  byId('model-note').textContent = `${savedModel?.name} does not start with a formula. Editing this one fits anew.`;
}

/** Switches to a saved model, or with undefined back to the formula in the editor. */
function useModel(file: File | undefined): void {
  savedModel = file;
  void refresh();
}

onFilesDropped(load);
onFilesPicked('pick-data', 'data-file', load);
onFilesPicked('pick-model', 'model-file', ([file]) => useModel(file));
onEdit(() => useModel(undefined));
enableCopying();
byId('sample').addEventListener('click', () => load([]));
byId('encode').addEventListener('click', () => encodeAll(client));
byId('save-matrix').addEventListener('click', () => saveMatrix(client));
byId('save-predictions').addEventListener('click', () => savePredictions(client));
byId('save-model').addEventListener('click', () =>
  client
    .call('saveModel', undefined, { signal: fitController.signal, report: () => {} })
    .then((json) => download('model.json', json), showError),
);
byId('training').addEventListener('submit', (event) => {
  event.preventDefault();
  void train(client);
});
byId('reading').addEventListener('submit', (event) => {
  event.preventDefault();
  void load(lastFiles);
});
