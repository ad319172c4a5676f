import { printable } from '../errors.js';
import { displayWidth } from '../formula/display-width.js';

const NARROWEST = 3;
const DIGITS = 7;

/** Rows of text under a header, in a box as Spark draws it. Control characters are shown, never obeyed. */
export function textTable(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [header, ...rows].map((cells) => cells.map(printable));
  const widths = header.map((_, column) =>
    lines.reduce((width, cells) => Math.max(width, displayWidth(cells[column])), NARROWEST),
  );
  const border = `+${widths.map((width) => '-'.repeat(width)).join('+')}+`;
  const [head, ...body] = lines.map(
    (cells) => `|${cells.map((cell, column) => ' '.repeat(widths[column] - displayWidth(cell)) + cell).join('|')}|`,
  );
  return [border, head, border, ...body, border].join('\n');
}

export function shorten(text: string, longest: number): string {
  const characters = [...text.slice(0, 2 * longest + 1)];
  return characters.length > longest ? `${characters.slice(0, longest - '...'.length).join('')}...` : text;
}

export function roundedText(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(DIGITS)));
}
