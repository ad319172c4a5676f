// The library's error type, its size limits, and helpers that format names and counts for error messages.
/**
 * Identifies the kind of an {@link RFormulaError}. Branch on this rather than on the message.
 *
 * - `FORMULA_SYNTAX`: the formula cannot be parsed, or has an unknown function or argument.
 * - `COLUMN_NOT_FOUND`: a column is not in the data.
 * - `COLUMN_TYPE`: a column has a wrong or mixed type, or columns differ in length.
 * - `COLUMN_EXISTS`: a name occurs twice, or is taken where `transform` would add it.
 * - `UNSEEN_LEVEL`: a level was not seen during fit.
 * - `MISSING_VALUE`: a value is missing or otherwise invalid.
 * - `TOO_FEW_LEVELS`: a string column gives no feature, or a function has too little to learn from.
 * - `VECTOR_LENGTH`: vectors differ in length, or a sparse one has a bad index.
 * - `INVALID_PARAM`: a param, option or argument is wrong or unknown.
 * - `INVALID_LABEL`: the labels cannot be used for training.
 * - `DIVERGED`: training or scoring overflowed.
 * - `LIMIT`: a size limit was exceeded, or memory ran out.
 * - `BAD_FILE`: a file, a saved model or Arrow data is damaged or absent.
 * - `FILE_EXISTS`: saving would replace a file.
 * - `UNSUPPORTED`: the host or this release cannot do what was asked.
 */
export type RFormulaErrorCode =
  | 'FORMULA_SYNTAX'
  | 'COLUMN_NOT_FOUND'
  | 'COLUMN_TYPE'
  | 'COLUMN_EXISTS'
  | 'UNSEEN_LEVEL'
  | 'MISSING_VALUE'
  | 'TOO_FEW_LEVELS'
  | 'VECTOR_LENGTH'
  | 'INVALID_PARAM'
  | 'INVALID_LABEL'
  | 'DIVERGED'
  | 'LIMIT'
  | 'BAD_FILE'
  | 'FILE_EXISTS'
  | 'UNSUPPORTED';

/** A range of the formula's text: `formula.slice(start, end)`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The optional fields of an `RFormulaError`. */
export interface ErrorDetails {
  column?: string;
  row?: number;
  span?: Span;
  cause?: unknown;
}

/**
 * The error that this library throws when it rejects a formula, data, a param or a file. The message says what was
 * found and what to do about it.
 *
 * @example
 * try {
 *   new RFormula({ formula: 'y ~ contry' }).fit({ y: [1], country: ['FR'] });
 * } catch (error) {
 *   if (error instanceof RFormulaError) console.log(error.code, error.column); // COLUMN_NOT_FOUND contry
 * }
 */
export class RFormulaError extends Error {
  override readonly name = 'RFormulaError';
  /** The kind of error. */
  readonly code: RFormulaErrorCode;
  /** The column that caused the error, if there is one. */
  declare readonly column?: string;
  /** The row that caused the error, if there is one. Rows are counted from 0, across all batches. */
  declare readonly row?: number;
  /** The part of the formula that caused the error, if there is one. */
  declare readonly span?: Span;

  constructor(code: RFormulaErrorCode, message: string, details: ErrorDetails = {}) {
    const { column, row, span, cause } = details;
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    if (column !== undefined) this.column = column;
    if (row !== undefined) this.row = row;
    if (span !== undefined) this.span = { start: span.start, end: span.end };
  }
}

/** Size limits. Exceeding one throws an error with the code `LIMIT`. */
export const LIMITS = {
  formulaBytes: 2 ** 20,
  /** The depth of parentheses, calls and signs in a formula. */
  nesting: 200,
  terms: 100_000,
  features: 2 ** 31 - 1,
  /** The values stored in one sparse matrix. */
  storedValues: 2 ** 31 - 1,
  rows: 2 ** 32 - 1,
  /** The size of one dense matrix. */
  denseBytes: 2 ** 32,
  /** The distinct values of one column. */
  levels: 10_000_000,
  /** The features whose names can be listed at once. */
  featureNames: 10_000_000,
} as const;

/** Runs an allocation, and turns the engine's `RangeError` into a `LIMIT` error that mentions `what`. */
export function allocate<T>(what: string, make: () => T): T {
  try {
    return make();
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new RFormulaError('LIMIT', `There is not enough memory for ${what}.`, { cause });
  }
}

// Control characters, and the marks that reorder text on screen.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const MAX_QUOTE_LENGTH = 80;

/** Escapes the unprintable characters of text from the data, since a terminal would obey an escape sequence in it. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (character) => SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Formats a name or a value for a message. Strings are quoted and truncated, and objects are only described. */
export function quote(value: unknown): string {
  if (typeof value === 'string') {
    return `"${printable(value.length > MAX_QUOTE_LENGTH ? `${value.slice(0, MAX_QUOTE_LENGTH)}…` : value)}"`;
  }
  if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Date) return value.toJSON() ?? 'an invalid date';
  return Array.isArray(value) || ArrayBuffer.isView(value) ? 'an array' : 'an object';
}

/** Formats a whole number with thousands separators. `toLocaleString` would load ICU data, which takes 20 ms. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Formats a count with its noun in the singular or plural, such as "1 row" and "2,000 rows". */
export function pluralize(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}
