// Formats the outline of a fitted formula for a terminal, for `explain` and `summary`.

import { shorten, textTable } from '../../columns/text-table.js';
import { formatCount, pluralize, printable, quote } from '../../errors.js';
import type { TermInfo } from './model.js';
import type { Outline } from './outline.js';

const MAX_LINES = 40;
const MAX_LEVELS = 6;
const MAX_NAME_LENGTH = 40;
const MAX_LEVEL_LENGTH = 20;

/** Lists the first few values in quotes, with an ellipsis if there are more. */
function listText(values: readonly unknown[]): string {
  const shown = values
    .slice(0, MAX_LEVELS)
    .map((value) => quote(typeof value === 'string' ? shorten(value, MAX_LEVEL_LENGTH) : value));
  return shown.join(', ') + (values.length > MAX_LEVELS ? ', …' : '');
}

/** Returns a line that counts the items beyond MAX_LINES, or no line if all were shown. */
function overflowLine(total: number, noun: string): string[] {
  return total > MAX_LINES ? [`and ${pluralize(total - MAX_LINES, `more ${noun}`)}; --json lists all`] : [];
}

/** Returns the formula, a table of its terms, the levels of its string columns, and its label. */
export function outlineText({ formula, dialect, hasIntercept, response, terms, factors }: Outline): string {
  const range = ({ start, end }: TermInfo): string =>
    end - start > 1 ? `${start}-${end - 1}` : end > start ? `${start}` : '';
  const lines = terms
    .slice(0, MAX_LINES)
    .map((term) => [
      shorten(term.name, MAX_NAME_LENGTH),
      formatCount(term.end - term.start),
      range(term),
      shorten(term.droppedLevel ?? '', MAX_NAME_LENGTH),
    ]);
  const intercept = dialect === 'r' && hasIntercept ? [['(Intercept)', '1', '0', '']] : [];
  const strings = factors.flatMap(({ name, levels }) =>
    levels ? [`${quote(name)} has ${pluralize(levels.length, 'level')}: ${listText(levels)}`] : [],
  );
  const classes = response?.labels ? `, indexed from 0 as ${listText(response.labels)}` : '';
  return [
    printable(shorten(formula, 4 * MAX_NAME_LENGTH)),
    textTable(['term', 'width', 'columns', 'dropped level'], [...intercept, ...lines]),
    ...overflowLine(terms.length, 'term'),
    ...strings.slice(0, MAX_LINES),
    ...overflowLine(strings.length, 'factor'),
    response ? `The label is ${quote(response.column)}${classes}.` : 'There is no label.',
  ].join('\n');
}
