// Completes the names of columns and functions in the formula. The focus stays in the editor, and a screen reader
// follows the list through `aria-activedescendant` and a status line.
import { pluralize } from '../../errors.js';
import { quoteName } from '../quote-name.js';
import type { TableSummary } from '../worker/table-summary.js';
import { byId, createElement, typeText } from './dom.js';

interface Suggestion {
  readonly name: string;
  readonly detail: string;
  /** The text to insert. */
  readonly text: string;
}

const MAX_SHOWN = 100;
/** Matches quoted text, a name in backticks, or a plain word. The closing quote may not have been typed yet. */
const WORDS = /"(?:\\.|[^"\\])*"?|'(?:\\.|[^'\\])*'?|`(?:\\.|[^`\\])*(`)?|[\p{L}\p{M}\p{N}_.]+/gu;

const editor = byId<HTMLTextAreaElement>('formula');
const list = byId('suggestions');
let all: readonly Suggestion[] = [];
let shown: readonly Suggestion[] = [];
let active = 0;

/** Sets the names to complete: the table's columns, and then the functions. */
export function completeFrom({ columns, functions }: TableSummary): void {
  all = [
    ...columns.map((column) => ({ name: column.name, detail: typeText(column), text: quoteName(column.name) })),
    ...functions
      .map(({ name, params, isROnly }) => ({
        name,
        detail: `(${params.join(', ')})${isROnly ? ' in dialect r' : ''}`,
        text: `${name}(`,
      }))
      .sort((a, b) => a.name.localeCompare(b.name)),
  ];
}

/** Opens the list as the user types a name, or on Ctrl+Space. */
export function enableCompletion(): void {
  // The page's own edits send a plain Event.
  editor.addEventListener('input', (event) => show(event instanceof InputEvent ? matches(false) : []));
  for (const type of ['blur', 'pointerdown']) editor.addEventListener(type, () => show([]));
  // This keeps the focus in the editor.
  list.addEventListener('mousedown', (event) => event.preventDefault());
  editor.addEventListener('keydown', (event) => {
    const { key, ctrlKey, shiftKey, isComposing } = event;
    if (isComposing) return;
    if (ctrlKey && key === ' ') show(matches(true));
    else if (shown.length === 0) return;
    else if (key === 'ArrowDown' || key === 'ArrowUp') activate(active + (key === 'ArrowUp' ? shown.length - 1 : 1));
    else if (key === 'Enter' || (key === 'Tab' && !shiftKey)) accept(shown[active]);
    else if (key === 'Escape') show([]);
    else return /^(Arrow|Home|End)/.test(key) ? show([]) : undefined;
    event.preventDefault();
  });
}

/** The span of the name at the caret, with the part of it that is before the caret. Undefined where no name can be. */
function nameAtCaret(): { start: number; end: number; typed: string } | undefined {
  const caret = editor.selectionStart;
  const word = [...editor.value.matchAll(WORDS)].find(
    ({ 0: text, index }) => index < caret && caret <= index + text.length,
  );
  if (!word) return { start: caret, end: caret, typed: '' };
  const { 0: text, 1: closingBacktick, index: start } = word;
  const [end, typed] = [start + text.length, text.slice(0, caret - start)];
  if (/^["'\d.]/.test(text) || (closingBacktick && caret === end)) return undefined;
  // A backtick that is still open has taken in the rest of the formula, which must stay.
  return { start, end: text.startsWith('`') && !closingBacktick ? caret : end, typed };
}

/** The names that start with what was typed, and then those that contain it. */
function matches(isAskedFor: boolean): Suggestion[] {
  const typed = nameAtCaret()?.typed;
  if (typed === undefined) return [];
  if (!isAskedFor && (typed === '' || all.some(({ text }) => text === typed))) return [];
  const wanted = typed.replace(/^`/, '').toLowerCase();
  const names = typed.startsWith('`') ? all.filter(({ text }) => !text.endsWith('(')) : all;
  const place = ({ name }: Suggestion): number => name.toLowerCase().indexOf(wanted);
  const inside = wanted.length > 1 ? names.filter((name) => place(name) > 0) : [];
  return [...names.filter((name) => place(name) === 0), ...inside].slice(0, MAX_SHOWN);
}

function show(suggestions: readonly Suggestion[]): void {
  shown = suggestions;
  const items = shown.map((suggestion, at) => {
    const item = createElement(
      'div',
      createElement('code', suggestion.name),
      ' ',
      createElement('span', suggestion.detail),
    );
    return Object.assign(item, { id: `suggestion-${at}`, role: 'option', onclick: () => accept(suggestion) });
  });
  list.replaceChildren(...items);
  byId('suggestions-status').textContent = shown.length > 0 ? pluralize(shown.length, 'suggestion') : '';
  // A half-typed name is no error yet.
  byId('formula-problem').classList.toggle('waiting', shown.length > 0);
  if (shown.length > 0) activate(0);
  else editor.removeAttribute('aria-activedescendant');
}

function activate(index: number): void {
  active = index % shown.length;
  for (const [at, item] of [...list.children].entries()) item.ariaSelected = String(at === active);
  editor.setAttribute('aria-activedescendant', list.children[active].id);
  list.children[active].scrollIntoView({ block: 'nearest' });
}

function accept({ text }: Suggestion): void {
  const { start = editor.selectionStart, end = start } = nameAtCaret() ?? {};
  const hasBracket = text.endsWith('(') && editor.value[end] === '(';
  editor.setRangeText(text, start, end + Number(hasBracket), 'end');
  editor.dispatchEvent(new Event('input'));
}
