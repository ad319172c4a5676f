// The formula and its params.
import type { ColumnInfo } from '../../columns/column.js';
import type { Span } from '../../errors.js';
import type { RFormulaParams } from '../../stages/rformula/params.js';
import { byId, make } from './dom.js';
import { withoutCarets } from './job.js';

const CHOICES = ['dialect', 'handleInvalid', 'stringIndexerOrderType'] as const;
export type Settings = Pick<RFormulaParams, 'formula' | 'forceIndexLabel' | (typeof CHOICES)[number]>;

const text = byId<HTMLTextAreaElement>('formula');
const form = byId<HTMLFormElement>('params');

export function onEdit(listener: () => void): void {
  for (const button of byId('remedies').querySelectorAll('button')) {
    button.addEventListener('click', () => {
      form.handleInvalid.value = button.value;
      form.dispatchEvent(new Event('input'));
      text.focus();
    });
  }
  for (const element of [text, form]) {
    element.addEventListener('input', () => {
      showFault(undefined);
      listener();
    });
  }
}

export function settings(): Settings {
  const choices = Object.fromEntries(CHOICES.map((name) => [name, form[name].value]));
  return { formula: text.value, ...choices, forceIndexLabel: form.forceIndexLabel.checked } as Settings;
}

export function showSettings(shown: Partial<Settings>): void {
  const all = { ...settings(), ...shown };
  text.value = all.formula;
  for (const name of CHOICES) form[name].value = all[name];
  form.forceIndexLabel.checked = all.forceIndexLabel;
  showFault(undefined);
}

export function showFault(error: { message: string; code?: string; span?: Span } | undefined): void {
  // The space gives an error at the very end something to underline.
  const formula = `${text.value} `;
  const { start = 0, end = 0 } = error?.span ?? {};
  const last = error?.span ? Math.max(end, start + 1) : 0;
  byId('formula-marks').replaceChildren(
    formula.slice(0, start),
    make('mark', formula.slice(start, last)),
    formula.slice(last),
  );
  byId('formula-error').textContent = error ? withoutCarets(error) : '';
  byId('remedies').hidden = error?.code !== 'MISSING_VALUE' || form.handleInvalid.value !== 'error';
  text.ariaInvalid = String(error !== undefined);
}

const spelled = (name: string): string =>
  /^[a-z][\w.]*$/i.test(name) ? name : `\`${name.replace(/[`\\]/g, '\\$&')}\``;

export function addToFormula(name: string): void {
  const before = text.value.trimEnd();
  text.value = `${before}${/[-+*:~(]$|^$/.test(before) ? '' : ' +'} ${spelled(name)}`.trimStart();
  text.dispatchEvent(new Event('input'));
}

/** A guess that shows something at once. */
export function firstFormula(columns: readonly ColumnInfo[]): string {
  const response =
    columns.find(({ name }) => /^(y|label|target|class)$/i.test(name)) ?? columns.find(({ type }) => type === 'number');
  return `${response && columns.length > 1 ? `${spelled(response.name)} ` : ''}~ .`;
}
