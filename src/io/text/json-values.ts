// Parses JSON text into values. Beyond the standard, it takes NaN and Infinity, and keeps the digits of long integers.

/**
 * A number that is held as its text: an integer too large for a double to hold exactly, or in a kept column any number
 * that would be written otherwise, such as 1.10.
 */
export class NumberLiteral {
  constructor(readonly digits: string) {}

  /** Whether it is written as an integer, and so is a long one. */
  get isInteger(): boolean {
    return /^-?\d+$/.test(this.digits);
  }

  toJSON(): string {
    return this.digits;
  }
}

/** An array or an object that is neither a list of numbers nor a vector, of which only the text was kept. */
export class NestedText {
  constructor(readonly text: string) {}
}

const MAY_HAVE_LONG_INTEGER = /[:,[]\s*-?\d{16}/;
/** Matches a string, so as to skip it, or captures a number that `JSON.parse` would reject or may round. */
const STRING_OR_SPECIAL_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\w.+-])(-?Infinity|NaN|-?[1-9]\d{15,})(?![\w.])/g;
/**
 * A key that real data does not have. Such a number is wrapped in an object with this key to get through `JSON.parse`.
 */
const MARK = '\0number';
const ESCAPED_MARK = '\\u0000';

/** Parses one record. It throws the error of `JSON.parse` if the text is invalid. */
export function parseRecord(text: string): Record<string, unknown> {
  try {
    if (!MAY_HAVE_LONG_INTEGER.test(text)) return JSON.parse(text);
  } catch {
    // It may hold NaN or Infinity, as Python writes them.
  }
  return parseLeniently(text);
}

/**
 * Parses a string, an array or an object within a record. It returns undefined if the whole record must be parsed
 * instead, because the text is invalid or may contain `MARK`.
 */
export function parseCell(text: string): unknown {
  try {
    return text.includes(ESCAPED_MARK) ? undefined : parseRecord(text);
  } catch {
    return undefined;
  }
}

function parseLeniently(text: string): Record<string, unknown> {
  const marked = text.replace(STRING_OR_SPECIAL_NUMBER, (token, number) =>
    number && !Number.isSafeInteger(Number(number)) ? JSON.stringify({ [MARK]: number }) : token,
  );
  if (marked.length === text.length) return JSON.parse(text);
  return JSON.parse(marked, (_, value) => {
    const digits = value?.[MARK];
    return typeof digits !== 'string' ? value : /^-?\d+$/.test(digits) ? new NumberLiteral(digits) : Number(digits);
  });
}
