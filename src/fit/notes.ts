// What a fit notices: things that are legal, but almost surely mistakes. Each note names its remedy. All but the missing
// labels follow from what the fit has learned anyway, so no note costs a pass over the data.
import { setOption } from '../advice.js';
import { type ColumnInfo, TYPE_DESCRIPTIONS } from '../columns/column.js';
import { orderLevels } from '../columns/tally.js';
import { formatCount, quote } from '../errors.js';
import { rName } from '../formula/r-text.js';
import type { Reference } from '../formula/reference.js';
import { namesIn } from '../formula/tree.js';
import { dateAdvice } from '../functions/dates/advice.js';
import type { TextValue } from '../functions/values.js';
import { isInDot } from './known-columns.js';
import { countOfLevels, firstLevels } from './packed-levels.js';
import type { Factor, Spec, StringFactor } from './spec.js';
import type { Variables } from './variables.js';

/** Gives the notes of a fit. They are worked out only if someone asks for them, so that they cost the fit nothing. */
export type FindNotes = () => readonly string[];

/** What a fit saw, beyond what the Spec holds. */
export interface FitFacts {
  readonly variables: Variables;
  readonly rows: number;
  readonly keepsMissingLabel: boolean;
  /** The entries of each dictionary column, in their declared order. */
  readonly entries: ReadonlyMap<string, Iterable<string>>;
}

/** The words by which a note about a column that `.` leaves out is known. File readers use them too. */
export const LEFT_OUT = 'so "." leaves it out';
/** A decimal number. One with a leading zero, such as a postal code, is taken for a code. */
const NUMBER = /^[-+]?(?!0\d)(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** Most text is no number, which this many levels show without making a string of every level. */
const SAMPLED_LEVELS = 20;
/** A column is taken for an id if it has this many levels and they are over this share of its rows. */
const ID_LIMITS = [
  [20, 0.9],
  [100, 0.5],
];

/** Lists the notes of a finished fit. */
export function fitNotes({ factors, label }: Spec, facts: FitFacts): string[] {
  const { variables } = facts;
  const { response } = variables.resolved;
  // The classes of a response are judged as the levels of a factor are.
  const labelFactor = label && ({ ...label, levels: label.classes ?? [] } as Factor);
  const fitted = variables.factors.map((reference, at): [Reference, Factor] => [reference, factors[at]]);
  if (response && labelFactor) fitted.push([response, labelFactor]);
  const notes = [
    ...leftOutColumns(variables).map(leftOutNote),
    ...fitted.flatMap((pair) => [levelsNote(...pair, facts), dictionaryNote(...pair, facts)]),
    label && facts.keepsMissingLabel && missingLabelNote(label.column),
  ];
  return [...new Set(notes)].filter((note) => typeof note === 'string');
}

/** Lists the columns that `.` cannot stand for, and that the formula does not mention. */
function leftOutColumns({ formula, known, finder }: Variables): ColumnInfo[] {
  const { names, hasDot } = namesIn(formula);
  const mentioned = new Set(names.map((name) => finder.find(name)));
  return known.list().filter((info) => hasDot && !isInDot(info) && !mentioned.has(info.name));
}

/** The note about a column that `.` leaves out. */
export function leftOutNote({ name, type, holds, isRowLabels }: ColumnInfo): string {
  if (isRowLabels) return rowLabelsNote(name);
  const remedy =
    holds === TYPE_DESCRIPTIONS.date
      ? dateAdvice(rName(name))
      : `${type === 'null' ? 'Fill it' : 'Convert it to numbers or strings'}, or write "- ${rName(name)}".`;
  return `Column ${quote(name)} holds ${holds}, ${LEFT_OUT}. ${remedy}`;
}

/** The note about the labels of the rows, such as the index of pandas. */
export function rowLabelsNote(name: string): string {
  return `Column ${quote(name)} holds the row labels, ${LEFT_OUT}. To use it, write "+ ${rName(name)}".`;
}

/** The note about a response whose missing values reach the output. */
export function missingLabelNote(column: string): string {
  return `The response ${quote(column)} has missing values, and their rows are kept. Drop them before you train a model.`;
}

/** Notes text that is all numbers, or else a level for nearly every row. */
function levelsNote(reference: Reference, factor: Factor, { variables, rows }: FitFacts): string | undefined {
  if (factor.type !== 'string' || variables.declaresLevels(reference)) return undefined;
  const count = countOfLevels(factor);
  const [column, name] = [quote(factor.column), rName(reference.name)];
  if (!variables.valueOf(reference) && isNumbers(factor))
    return `Column ${column} holds numbers as text, so they became ${formatCount(count)} levels. Write as.numeric(${name}) if they are numbers, or factor(${name}) if they are codes.`;
  if (ID_LIMITS.some(([least, share]) => count >= least && count > share * rows))
    return `Column ${column} has ${formatCount(count)} levels in ${formatCount(rows)} rows. If it is an id or free text, leave it out of the formula.`;
  return undefined;
}

/** Whether all the levels are numbers. Two whole numbers, such as "0" and "1", are more likely codes. */
function isNumbers(factor: StringFactor): boolean {
  const isNumber = (text: string): boolean => NUMBER.test(text);
  const sample = firstLevels(factor, SAMPLED_LEVELS);
  return sample.every(isNumber) && (sample.length > 2 || sample.join().includes('.')) && factor.levels.every(isNumber);
}

/** Notes a dictionary that R would have coded otherwise. */
function dictionaryNote(reference: Reference, factor: Factor, { variables, entries }: FitFacts): string | undefined {
  const value = variables.valueOf(reference) as TextValue | undefined;
  // Of the calls, only those that pass a column's levels on, such as factor(g), would follow its dictionary.
  const column = value ? value.isFactor && !value.levels && value.column : reference.column;
  const declared = column && variables.dictionaries.get(column);
  if (!declared || variables.rules.dictionaryAsFactor || (declared.isOrdered && value?.isOrdered)) return undefined;
  // R would agree if the dictionary's order is the alphabetical one that was used. That does not hold for an ordered
  // dictionary with default contrasts, to which R gives polynomial ones.
  if (factor.type === 'string' && !(declared.isOrdered && !factor.contrast)) {
    const levels = new Set(factor.levels);
    const used = [...(entries.get(column) ?? [])].filter((entry) => levels.has(entry));
    if (orderLevels({ values: used, counts: [] }, 'alphabetAsc').every((level, at) => level === used[at]))
      return undefined;
  }
  return `Column ${quote(column)} declares ${declared.isOrdered ? 'ordered ' : ''}levels, which R would code otherwise. To follow them, ${setOption('dictionaryAsFactor')}.`;
}
