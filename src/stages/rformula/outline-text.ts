// A fitted formula, described for a terminal.
import { counted, formatCount, printable, quote } from '../../errors.js';
import type { Outline } from './outline.js';
import type { TermInfo } from './model.js';
import { shorten, textTable } from '../../columns/text-table.js';

const MOST_LINES = 40;
const MOST_LEVELS = 6;
const LONGEST_NAME = 40;
const LONGEST_LEVEL = 20;

function listed(values: readonly unknown[]): string {
  const shown = values
    .slice(0, MOST_LEVELS)
    .map((value) => quote(typeof value === 'string' ? shorten(value, LONGEST_LEVEL) : value));
  return shown.join(', ') + (values.length > MOST_LEVELS ? ', …' : '');
}

function andMore(total: number, noun: string): string[] {
  return total > MOST_LINES ? [`and ${counted(total - MOST_LINES, `more ${noun}`)}; --json lists all`] : [];
}

export function outlineText({ formula, dialect, hasIntercept, response, terms, factors }: Outline): string {
  const range = ({ start, end }: TermInfo): string =>
    end - start > 1 ? `${start}-${end - 1}` : end > start ? `${start}` : '';
  const lines = terms
    .slice(0, MOST_LINES)
    .map((term) => [
      shorten(term.name, LONGEST_NAME),
      formatCount(term.end - term.start),
      range(term),
      shorten(term.droppedLevel ?? '', LONGEST_NAME),
    ]);
  const intercept = dialect === 'r' && hasIntercept ? [['(Intercept)', '1', '0', '']] : [];
  const strings = factors.flatMap(({ name, levels }) =>
    levels ? [`${quote(name)} has ${counted(levels.length, 'level')}: ${listed(levels)}`] : [],
  );
  const classes = response?.labels ? `, indexed from 0 as ${listed(response.labels)}` : '';
  return [
    printable(shorten(formula, 4 * LONGEST_NAME)),
    textTable(['term', 'width', 'columns', 'dropped level'], [...intercept, ...lines]),
    ...andMore(terms.length, 'term'),
    ...strings.slice(0, MOST_LINES),
    ...andMore(strings.length, 'factor'),
    response ? `The label is ${quote(response.column)}${classes}.` : 'There is no label.',
  ].join('\n');
}
