// Parses JSON text into values. Beyond the standard, it takes NaN and Infinity, and keeps the digits of long integers.

/** An integer that a double may not hold. It keeps its digits. */
export class LongInteger {
  constructor(readonly digits: string) {}

  toJSON(): string {
    return this.digits;
  }
}

/** An array or an object that is neither a list of numbers nor a vector, of which only the text was kept. */
export class NestedText {
  constructor(readonly text: string) {}
}

const MAY_HAVE_LONG_INTEGER = /[:,[]\s*-?\d{16}/;
const BEYOND_JSON = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\w.+-])(-?Infinity|NaN|-?[1-9]\d{15,})(?![\w.])/g;
/** No data holds this key, so an object with it stands for a value that was rewritten. */
const MARK = '\0number';
const ESCAPED_MARK = '\\u0000';

/** Throws the engine's own error for text that is not JSON. */
export function parseRecord(text: string): Record<string, unknown> {
  try {
    if (!MAY_HAVE_LONG_INTEGER.test(text)) return JSON.parse(text);
  } catch {
    // It may hold NaN or Infinity, as Python writes them.
  }
  return parseLeniently(text);
}

/** Parses a string, an array or an object within a record. Undefined where only `parseRecord` can tell what it is. */
export function parseCell(text: string): unknown {
  try {
    return text.includes(ESCAPED_MARK) ? undefined : parseRecord(text);
  } catch {
    return undefined;
  }
}

function parseLeniently(text: string): Record<string, unknown> {
  const marked = text.replace(BEYOND_JSON, (token, number) =>
    number && !Number.isSafeInteger(Number(number)) ? JSON.stringify({ [MARK]: number }) : token,
  );
  if (marked.length === text.length) return JSON.parse(text);
  return JSON.parse(marked, (_, value) => {
    const digits = value?.[MARK];
    return typeof digits !== 'string' ? value : /^-?\d+$/.test(digits) ? new LongInteger(digits) : Number(digits);
  });
}
