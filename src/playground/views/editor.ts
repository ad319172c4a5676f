// The editor of the formula and its params.
import type { Span } from '../../errors.js';
import type { RFormulaParams } from '../../stages/rformula/params.js';
import { quoteName } from '../quote-name.js';
import type { Example } from '../worker/examples.js';
import { byId, createElement } from './dom.js';
import { withoutCarets } from './status-line.js';

/** The params that are chosen from a list. */
const CHOICES = ['dialect', 'handleInvalid', 'stringIndexerOrderType'] as const;
/** The params that are turned on with a checkbox. */
const SWITCHES = ['forceIndexLabel', 'dictionaryAsFactor'] as const;
/** The params of `RFormula` that the editor has controls for. */
export type Settings = Pick<RFormulaParams, 'formula' | (typeof CHOICES | typeof SWITCHES)[number]>;

/** The library's defaults. */
export const DEFAULT_SETTINGS: Omit<Settings, 'formula'> = {
  dialect: 'spark',
  handleInvalid: 'error',
  stringIndexerOrderType: 'frequencyDesc',
  forceIndexLabel: false,
  dictionaryAsFactor: false,
};

const text = byId<HTMLTextAreaElement>('formula');
const form = byId<HTMLFormElement>('params');

/** Calls `listener` when the formula or a param changes, also through the buttons offered under an error. */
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
      showError(undefined);
      listener();
    });
  }
}

/** Returns the editor's current values. */
export function settings(): Settings {
  const choices = Object.fromEntries(CHOICES.map((name) => [name, form[name].value]));
  const switches = Object.fromEntries(SWITCHES.map((name) => [name, form[name].checked]));
  return { formula: text.value, ...choices, ...switches } as Settings;
}

/** The formula, and the params that differ from their defaults. */
export function changedSettings(all: Settings): [name: string, value: string | boolean][] {
  return Object.entries(all).filter(([name, value]) => value !== (DEFAULT_SETTINGS as Record<string, unknown>)[name]);
}

/** Sets the given controls, and clears any error. It does not count as an edit. */
export function showSettings(shown: Partial<Settings>): void {
  const all = { ...settings(), ...shown };
  text.value = all.formula;
  for (const name of CHOICES) {
    form[name].value = all[name];
    // A URL can name a choice that does not exist.
    form[name].value ||= DEFAULT_SETTINGS[name];
  }
  for (const name of SWITCHES) form[name].checked = all[name];
  showError(undefined);
}

/** Shows an error and underlines its span in the formula, or with undefined clears both. */
export function showError(error: { message: string; code?: string; span?: Span } | undefined): void {
  // The space gives an error at the very end something to underline.
  const formula = `${text.value} `;
  const { start = 0, end = 0 } = error?.span ?? {};
  const last = error?.span ? Math.max(end, start + 1) : 0;
  byId('formula-marks').replaceChildren(
    formula.slice(0, start),
    createElement('mark', formula.slice(start, last)),
    formula.slice(last),
  );
  byId('formula-error').textContent = error ? withoutCarets(error) : '';
  byId('remedies').hidden = error?.code !== 'MISSING_VALUE' || form.handleInvalid.value !== 'error';
  text.ariaInvalid = String(error !== undefined);
}

/** Appends a column to the formula, with a `+` if one is needed. Dates come as their day of the week, unless in a call. */
export function addToFormula(name: string, isDates: boolean): void {
  const before = text.value.trimEnd();
  const term = isDates && !/\w\($/.test(before) ? `factor(wday(${quoteName(name)}))` : quoteName(name);
  enter(`${before}${/[-+*:~(]$|^$/.test(before) ? '' : ' +'} ${term}`.trimStart());
}

/** Offers a button for each example, which puts it in the editor. */
export function showExamples(examples: readonly Example[]): void {
  const buttons = examples.map(({ title, formula }) =>
    Object.assign(createElement('button', title), { title: formula, onclick: () => enter(formula) }),
  );
  byId('examples').replaceChildren('Examples', ...buttons);
}

/** Replaces the formula, as an edit. */
function enter(formula: string): void {
  text.value = formula;
  text.dispatchEvent(new Event('input'));
}
