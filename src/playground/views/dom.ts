// Small DOM helpers. They insert strings only as text nodes, so text from a file is never parsed as HTML.
import type { ColumnInfo } from '../../columns/column.js';

/** The content of an element: text or a node. */
export type Cell = string | Node;

/** Returns an element of index.html, which must exist. */
export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Creates an element with the given children. */
export function createElement<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  ...children: Cell[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

/** Replaces the content of the element `id` with a table. */
export function showTable(id: string, header: readonly Cell[], rows: readonly (readonly Cell[])[]): void {
  const line = (tag: 'th' | 'td', cells: readonly Cell[]): Node =>
    createElement('tr', ...cells.map((cell) => createElement(tag, cell)));
  byId(id).replaceChildren(
    createElement(
      'table',
      createElement('thead', line('th', header)),
      createElement('tbody', ...rows.map((cells) => line('td', cells))),
    ),
  );
}

/** Replaces the items of the list `id`. */
export function showList(id: string, items: readonly Cell[]): void {
  byId(id).replaceChildren(...items.map((item) => createElement('li', item)));
}

/** Calls `listener` when the form `id` is submitted, in place of leaving the page. */
export function onSubmit(id: string, listener: () => unknown): void {
  byId(id).addEventListener('submit', (event) => {
    event.preventDefault();
    listener();
  });
}

/** What a column holds, in a word or two. */
export function typeText({ holds }: ColumnInfo): string {
  return holds.replace('values of type ', '');
}

/** How long a download's URL stays valid, which gives the browser time to start it. */
const DOWNLOAD_START_MS = 60_000;

/** Has the browser save the contents as a file. */
export function download(name: string, contents: Blob | string): void {
  const href = URL.createObjectURL(new Blob([contents], { type: 'application/octet-stream' }));
  Object.assign(createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_START_MS);
}

/** Clears a canvas and sets its size in pixels. Callers pass more than is ever shown, so it stays sharp on resize. */
export function clearedCanvas(id: string, width: number, height: number): CanvasRenderingContext2D {
  return Object.assign(byId<HTMLCanvasElement>(id), { width, height }).getContext('2d') as CanvasRenderingContext2D;
}
