// Builds errors that show the formula and point at the part that is wrong.
import { printable, RFormulaError, type RFormulaErrorCode, type Span } from '../errors.js';
import { displayWidth } from './display-width.js';

/** The most characters shown of the span, and on each side of it. A formula can be a megabyte long. */
const CONTEXT_LENGTH = 60;

/** Where in a formula something was written, and the column that it concerns. */
export interface FormulaLocation {
  /** The whole formula. */
  readonly text: string;
  readonly span: Span | undefined;
  readonly column?: string;
}

/** Creates an error whose message ends with the formula and carets under the span, if there is a span. */
export function formulaError(code: RFormulaErrorCode, message: string, location: FormulaLocation): RFormulaError {
  const { text, span, column } = location;
  return new RFormulaError(code, span ? `${message}\n${underline(text, span)}` : message, { span, column });
}

function underline(text: string, span: Span): string {
  const end = Math.min(span.end, span.start + CONTEXT_LENGTH);
  const from = Math.max(0, span.start - CONTEXT_LENGTH);
  const before = (from > 0 ? '…' : '') + oneLine(text.slice(from, span.start));
  const marked = oneLine(text.slice(span.start, end));
  const after = oneLine(text.slice(end, end + CONTEXT_LENGTH)) + (end + CONTEXT_LENGTH < text.length ? '…' : '');
  const carets = '^'.repeat(Math.max(1, displayWidth(marked)));
  return `  ${before}${marked}${after}\n  ${' '.repeat(displayWidth(before))}${carets}`;
}

function oneLine(text: string): string {
  return printable(text.replace(/[\t\n\r]/g, ' '));
}
