// Short lists and tables, for the summaries of feature stages. `--json` has everything.
import { roundedText, textTable } from '../../columns/text-table.js';
import { formatCount, quote } from '../../errors.js';
import { MAX_SHOWN_FEATURES, MAX_SHOWN_WEIGHTS, weightText } from '../../ml/weights-text.js';

/** The first few items, and how many more there are. */
export function listText(items: readonly (string | number)[]): string {
  const shown = items
    .slice(0, MAX_SHOWN_WEIGHTS)
    .map((item) => (typeof item === 'string' ? quote : roundedText)(item as never));
  return `${shown.join(', ')}${items.length > shown.length ? ` and ${formatCount(items.length - shown.length)} more` : ''}`;
}

/** A line for each column, with its name and a list. */
export function listsText(
  names: readonly string[],
  noun: string,
  lists: readonly (readonly (string | number)[])[],
): string {
  return names.map((name, at) => `${noun} of ${quote(name)}: ${listText(lists[at])}`).join('\n');
}

/** A row for each cell of a vector, and a column for each list of numbers. */
export function cellTable(lists: Readonly<Record<string, readonly number[]>>): string {
  const columns = Object.values(lists);
  const { length } = columns[0];
  const rows = columns[0]
    .slice(0, MAX_SHOWN_FEATURES)
    .map((_, cell) => [`#${cell}`, ...columns.map((column) => weightText(column[cell]))]);
  const table = textTable(['cell', ...Object.keys(lists)], rows);
  return rows.length < length ? `${table}\nshowing a part; --json lists all` : table;
}
