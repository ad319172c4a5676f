// Tables of text for a terminal.
import { printable } from '../errors.js';
import { displayWidth } from '../formula/display-width.js';

const MIN_COLUMN_WIDTH = 3;
const SIGNIFICANT_DIGITS = 7;

/** Draws rows of text under a header, in a box as Spark does. Control characters are escaped, so a terminal ignores them. */
export function textTable(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [header, ...rows].map((cells) => cells.map(printable));
  const widths = header.map((_, column) =>
    lines.reduce((width, cells) => Math.max(width, displayWidth(cells[column])), MIN_COLUMN_WIDTH),
  );
  const border = `+${widths.map((width) => '-'.repeat(width)).join('+')}+`;
  const [head, ...body] = lines.map(
    (cells) => `|${cells.map((cell, column) => ' '.repeat(widths[column] - displayWidth(cell)) + cell).join('|')}|`,
  );
  return [border, head, border, ...body, border].join('\n');
}

/** Cuts text to `maxLength` characters, of which the last three are then dots. */
export function shorten(text: string, maxLength: number): string {
  // A character takes at most two UTF-16 units, so this much tells whether a long text must be cut.
  const characters = [...text.slice(0, 2 * maxLength + 1)];
  return characters.length > maxLength ? `${characters.slice(0, maxLength - '...'.length).join('')}...` : text;
}

/** A number for display: a whole one in full, and any other to seven significant digits. */
export function roundedText(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(SIGNIFICANT_DIGITS)));
}
