// The entry point of the playground page. It connects the views to the worker that holds the data.
import { formatCount, pluralize } from '../errors.js';
import type { Task } from './task.js';
import { completeFrom, enableCompletion } from './views/completion.js';
import { onFilesDropped, onFilesPicked, readOptions, showData } from './views/data.js';
import { byId, download, onSubmit } from './views/dom.js';
import { onEdit, settings, showError, showExamples, showSettings } from './views/editor.js';
import { clearEncoding, encodeAll, saveMatrix, showMatrixLimit } from './views/encoding.js';
import { savedState, saveState } from './views/fragment.js';
import { showModel } from './views/model.js';
import { savePredictions, showPredictions } from './views/predictions.js';
import { clearRegression, enableRegression, offerWeights, regress, suggestModel } from './views/regression.js';
import { type DataSource, enableCopying, showSnippets } from './views/snippets.js';
import { rowsText, StatusLine } from './views/status-line.js';
import { enableTabs } from './views/tabs.js';
import { clearTraining, train } from './views/training.js';
import type { Preview } from './worker/preview.js';
import type { TableSummary } from './worker/table-summary.js';
import { WorkerClient } from './worker-client.js';

const SAMPLE_FORMULA = 'clicked ~ country + topic + device * scale(hour) + log(price)';
/** A matrix's file has at most this many columns beside the features: the label and the offset. */
const EXTRA_COLUMNS = 2;

const [loading, fitting] = [new StatusLine('load-job'), new StatusLine('fit-job')];
let client: WorkerClient;
let table: TableSummary;
let origin: DataSource & { readonly isSample: boolean };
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
  const [options, isSample] = [readOptions(), files.length === 0];
  lastFiles = files;
  byId<HTMLButtonElement>('read-again').disabled = isSample;
  const name = files.length > 1 ? pluralize(files.length, 'file') : (files[0]?.name ?? 'Sample clicks');
  return loading.run(`Reading ${name}…`, rowsText, async (task) => {
    const next = new WorkerClient();
    table = await next.call('load', { files, options }, task).catch((error) => {
      next.close();
      throw error;
    });
    client?.close();
    client = next;
    const source = isSample ? { files: ['data.csv'], options: {} } : { files: files.map((file) => file.name), options };
    // The first table after a reload keeps the formula from before it.
    const keepsFormula = origin
      ? origin.isSample === isSample && origin.files.join() === source.files.join()
      : savedState()?.isSample === isSample;
    origin = { ...source, isSample, isWhole: table.heldRows === table.rows };
    if (!savedModel && !keepsFormula) showSettings({ formula: isSample ? SAMPLE_FORMULA : table.examples[0].formula });
    showData(name, table);
    showExamples(table.examples);
    completeFrom(table);
    offerWeights(table.columns);
    hideResults();
    scrollTo(0, 0);
    void refresh();
    return '';
  });
}

function hideResults(): void {
  for (const result of document.querySelectorAll<HTMLElement>('.result')) result.hidden = true;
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
  saveState({ settings: settings(), isSample: origin.isSample });
  fitting.clear();
  clearEncoding();
  clearRegression();
  clearTraining();
  showPredictions(undefined);
  markFitted(false);
  byId('model-note').textContent = '';
  showPartialFit(!origin.isWhole && !savedModel);
  try {
    const preview = await (savedModel ? client.call('open', savedModel, task) : client.call('fit', settings(), task));
    if (preview) show(preview);
    else showWithoutFormula();
    if (preview) suggestModel(preview);
    if (savedModel && !preview?.error) showPredictions(await client.call('predict', undefined, task), table.rows);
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
    saveState({ settings: settings(), isSample: origin.isSample });
    byId('model-note').textContent = `The formula is that of ${savedModel.name}. Editing it or a param fits anew.`;
  }
  for (const id of ['width', 'fit-notes', 'fitted', 'snippets']) byId(id).hidden = false;
  showModel(preview);
  showError(preview.error);
  showPartialFit(!preview.isFinal);
  showMatrixLimit(preview.isFinal && table.rows ? table.rows * (preview.numFeatures + EXTRA_COLUMNS) : Infinity);
  showSnippets(settings(), origin, savedModel?.name);
  markFitted(true);
}

function showPartialFit(isPartial: boolean): void {
  byId('partial-fit').hidden = !isPartial;
  byId('partial-note').textContent =
    `This is a preview from the first ${formatCount(table.heldRows)} rows. Encoding and downloading first fit on all rows, which may have more levels.`;
}

/** Fits on all the rows of a large table, unless that has been done, and shows the new model. */
async function fitAll(task: Task): Promise<void> {
  const preview = await client.call('fitAll', undefined, task);
  if (preview) show(preview);
}

/** Runs `fitAll` and then `next`, with the progress under the formula. */
function afterFitAll(next?: (task: Task) => Promise<void>): Promise<void> {
  return fitting.run('Reading all rows…', rowsText, async (task) => {
    await fitAll(task);
    await next?.(task);
    return '';
  });
}

/** Hides the views of a formula, for a saved model that does not start with one. */
function showWithoutFormula(): void {
  hideResults();
  showError(undefined);
  byId('model-note').textContent = `${savedModel?.name} does not start with a formula. Editing this one fits anew.`;
}

/** Switches to a saved model, or with undefined back to the formula in the editor. */
function useModel(file: File | undefined): void {
  savedModel = file;
  void refresh();
}

/** Takes the formula from the URL, when the page opens or the user changes the fragment. */
function restore(): void {
  const saved = savedState();
  if (!saved) return;
  showSettings(saved.settings);
  byId('kept-formula').textContent = saved.settings.formula;
  byId('kept').hidden = saved.isSample;
  if (origin) useModel(undefined);
  else if (saved.isSample) void load([]);
}

onFilesDropped(load);
onFilesPicked('pick-data', 'data-file', load);
onFilesPicked('pick-model', 'model-file', ([file]) => useModel(file));
onEdit(() => useModel(undefined));
enableCompletion();
enableCopying();
enableRegression();
enableTabs();
byId('sample').addEventListener('click', () => load([]));
byId('fit-all').addEventListener('click', () => afterFitAll());
byId('encode').addEventListener('click', () => encodeAll(client, fitAll));
byId('save-matrix').addEventListener('click', () => saveMatrix(client, fitAll));
byId('save-predictions').addEventListener('click', () => savePredictions(client));
byId('save-model').addEventListener('click', () =>
  afterFitAll(async (task) => download('model.json', await client.call('saveModel', undefined, task))),
);
onSubmit('regression', () => regress(client, settings().formula, origin));
onSubmit('training', () => train(client));
onSubmit('reading', () => load(lastFiles));
addEventListener('hashchange', restore);
restore();
