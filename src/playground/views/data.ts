// The view of the loaded table, and the controls that pick files and say how to read them.
import { TYPE_DESCRIPTIONS } from '../../columns/column.js';
import { formatCount, pluralize } from '../../errors.js';
import type { ReadOptions } from '../../io/read-options.js';
import type { TableSummary } from '../worker/table-summary.js';
import { byId, createElement, showList, showTable, typeText } from './dom.js';
import { addToFormula } from './editor.js';

const MAX_COLUMNS = 1000;

/** Makes a button open a file input, and calls `listener` with the chosen files. */
export function onFilesPicked(buttonId: string, inputId: string, listener: (files: File[]) => void): void {
  const input = byId<HTMLInputElement>(inputId);
  byId(buttonId).addEventListener('click', () => input.click());
  input.addEventListener('change', () => {
    const files = [...(input.files ?? [])];
    // Otherwise the same file could not be picked twice.
    input.value = '';
    if (files.length > 0) listener(files);
  });
}

/** Calls `listener` with files that are dropped anywhere on the page. */
export function onFilesDropped(listener: (files: File[]) => void): void {
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      document.body.classList.toggle('dragging', type === 'dragover');
      if (type === 'drop' && event.dataTransfer.files.length > 0) listener([...event.dataTransfer.files]);
    });
  }
}

/** The read options that the page has fields for. */
export type PageReadOptions = Pick<ReadOptions, 'decimal' | 'nullValues' | 'types'>;

/**
 * Returns the read options from the form. Users type them as JSON, which is how the readers' notes suggest them. Text
 * that is not JSON is passed on as a string, for the reader to check.
 */
export function readOptions(): PageReadOptions {
  const parsed = (text: string): unknown => {
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  };
  const given = [...new FormData(byId<HTMLFormElement>('reading'))].filter(([, text]) => text !== '');
  return Object.fromEntries(given.map(([name, text]) => [name, parsed(text as string)]));
}

/** Shows the table's name, size, notes and first rows, and a button for each column that adds it to the formula. */
export function showData(name: string, { rows, heldRows, columns, cells, notes }: TableSummary): void {
  byId('layout').classList.remove('empty');
  const size = rows === undefined ? `Over ${pluralize(heldRows, 'row')}` : pluralize(rows, 'row');
  byId('data-name').textContent = `${name}\n${size}, ${pluralize(columns.length, 'column')}`;
  const streamed = 'This table is too large to hold in memory, so each job on all its rows reads it again.';
  showList('data-notes', heldRows === rows ? notes : [streamed, ...notes]);
  byId('training-limit').textContent =
    heldRows === rows ? '' : `The rows are drawn from the first ${formatCount(heldRows)} of this table.`;
  const buttons = columns.slice(0, MAX_COLUMNS).map((column) => {
    const button = createElement('button', createElement('code', column.name), createElement('span', typeText(column)));
    button.title = 'Add to the formula';
    button.addEventListener('click', () => addToFormula(column.name, column.holds === TYPE_DESCRIPTIONS.date));
    return button;
  });
  const more = (shown: number): string[] =>
    columns.length > shown ? [`and ${pluralize(columns.length - shown, 'more column')}`] : [];
  showList('columns', [...buttons, ...more(MAX_COLUMNS)]);
  const names = columns.slice(0, cells[0].length).map((column) => column.name);
  showTable(
    'input-rows',
    ['Row', ...names, ...more(names.length)],
    cells.map((row, at) => [String(at), ...row]),
  );
}
