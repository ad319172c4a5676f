// The view of the loaded table, and the controls that pick files and say how to read them.
import { TYPE_DESCRIPTIONS } from '../../columns/column.js';
import { pluralize } from '../../errors.js';
import type { ReadOptions } from '../../io/read-options.js';
import type { TableSummary } from '../worker/session.js';
import { byId, createElement } from './dom.js';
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

/** Shows the table's name, size and notes, and a button for each column that adds it to the formula. */
export function showData(name: string, { rows, columns, notes }: TableSummary): void {
  byId('layout').classList.remove('empty');
  byId('data-name').textContent = `${name}\n${pluralize(rows, 'row')}, ${pluralize(columns.length, 'column')}`;
  byId('data-notes').replaceChildren(...notes.map((note) => createElement('li', note)));
  const items = columns.slice(0, MAX_COLUMNS).map(({ name: column, holds }) => {
    const button = createElement(
      'button',
      createElement('code', column),
      createElement('span', holds.replace('values of type ', '')),
    );
    button.title = 'Add to the formula';
    button.addEventListener('click', () => addToFormula(column, holds === TYPE_DESCRIPTIONS.date));
    return createElement('li', button);
  });
  if (columns.length > MAX_COLUMNS)
    items.push(createElement('li', `and ${pluralize(columns.length - MAX_COLUMNS, 'more column')}`));
  byId('columns').replaceChildren(...items);
}
