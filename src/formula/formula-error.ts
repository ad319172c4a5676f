import { printable, RFormulaError, type RFormulaErrorCode, type Span } from '../errors.js';
import { displayWidth } from './display-width.js';

/** Characters shown on each side of the span, and of the span itself: a formula can be a megabyte long. */
const CONTEXT = 60;

/** Where in a formula something was written. */
export interface Place {
  readonly text: string;
  readonly span: Span | undefined;
  readonly column?: string;
}

/** An error whose message ends with the formula, and carets under the span. */
export function formulaError(code: RFormulaErrorCode, message: string, place: Place): RFormulaError {
  const { text, span, column } = place;
  return new RFormulaError(code, span ? `${message}\n${underline(text, span)}` : message, { span, column });
}

function underline(text: string, span: Span): string {
  const end = Math.min(span.end, span.start + CONTEXT);
  const from = Math.max(0, span.start - CONTEXT);
  const before = (from > 0 ? '…' : '') + oneLine(text.slice(from, span.start));
  const marked = oneLine(text.slice(span.start, end));
  const after = oneLine(text.slice(end, end + CONTEXT)) + (end + CONTEXT < text.length ? '…' : '');
  const carets = '^'.repeat(Math.max(1, displayWidth(marked)));
  return `  ${before}${marked}${after}\n  ${' '.repeat(displayWidth(before))}${carets}`;
}

function oneLine(text: string): string {
  return printable(text.replace(/[\t\n\r]/g, ' '));
}
