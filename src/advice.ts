// Words the advice in errors and notes. A caller of the library sets options, and a user of the command adds flags:
//
//     setOption('header', false)     set header to false     add --no-header
//     optionName('stepSize')         stepSize                --step-size
//
// A message gets these words as it is built. Nothing rewrites it later, so the user's own names stay as they are.
import { quote } from './errors.js';

/** The value of an option: a scalar, the one item of a list, or the one entry of an object. */
export type OptionValue = string | number | boolean | readonly [item: string] | readonly [key: string, value: string];

/** How one kind of user is told to change a setting. */
export interface Wording {
  optionName(option: string): string;
  setOption(option: string, value?: OptionValue): string;
  askForColumn(column: string): string;
  askForTraining(kind: 'classifier' | 'regressor'): string;
}

let wording: Wording | undefined;

/** Replaces the library's wording on this thread. Only the command calls it, and it has its own copy of the library. */
export function useWording(other: Wording): void {
  wording = other;
}

/** The name by which the user knows an option or a param. */
export function optionName(option: string): string {
  return wording?.optionName(option) ?? option;
}

/** Advises a value for an option, as a clause in lower case. Without a value, the option is one that is turned on. */
export function setOption(option: string, value?: OptionValue): string {
  if (wording) return wording.setOption(option, value);
  if (typeof value !== 'object') return `set ${option}${value === undefined ? '' : ` to ${quote(value)}`}`;
  const items = value.map(quote).join(': ');
  return `set ${option} to ${value.length === 1 ? `[${items}]` : `{${items}}`}`;
}

/** A sentence, without its full stop, that says how to get a column that is left out by default. */
export function askForColumn(column: string): string {
  return wording?.askForColumn(column) ?? `To read it, ask for ${quote(column)}`;
}

/** Advises training the other kind of factorization machine, as a clause in lower case. */
export function askForTraining(kind: 'classifier' | 'regressor'): string {
  return wording?.askForTraining(kind) ?? `use ${kind === 'classifier' ? 'fmClassifier' : 'fmRegressor'}`;
}
