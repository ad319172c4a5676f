// Converts numbers, booleans and dates to the texts of levels, for functions such as `factor(x)`.
import { rNumberText } from '../formula/r-text.js';
import type { Dialect } from '../formula/resolver.js';
import type { Constant } from '../formula/tree.js';
import type { Arguments } from './arguments.js';
import { daysOf, readingsOf, readingText } from './dates/values.js';
import { buffered, type SingleValue, type TextValue } from './values.js';

const MAX_CACHED_TEXTS = 2 ** 16;
/** Integers from here up keep all their digits. R would round them, and so merge two ids into one level. */
const MIN_LONG_INTEGER = 1e15;

/** Returns the text of a value as a level, in the dialect's spelling. */
export function levelText(value: Exclude<Constant, null>, dialect: Dialect): string {
  if (dialect === 'spark' || typeof value === 'string') return String(value);
  if (typeof value === 'boolean') return String(value).toUpperCase();
  return Number.isInteger(value) && Math.abs(value) >= MIN_LONG_INTEGER && Math.abs(value) <= 2 ** 64
    ? BigInt(value).toString()
    : rNumberText(value);
}

/** Sorts the texts of numbers by value. */
export function byValue(texts: readonly string[]): string[] {
  const numberOf = (text: string): number => Number(text.replace(/Inf$/, 'Infinity'));
  return texts.toSorted((a, b) => numberOf(a) - numberOf(b));
}

/** Compiles an argument of any type as text. In dialect `r`, the levels of numbers are sorted by value. */
export function asTexts(call: Arguments, param: string, dialect = call.context.dialect): TextValue {
  return textsOf(call.single(param), dialect);
}

/** Returns the cells of a value as the texts of levels. A date gives its day, and with `keepsTime` its time too. */
export function textsOf(given: SingleValue, dialect: Dialect, keepsTime = false): TextValue {
  if (given.type === 'string') return given;
  const dates = given.type === 'date' ? given : undefined;
  const value = given.type === 'date' ? readingsOf(keepsTime ? given : daysOf(given)) : given;
  const isNumbers = given.type === 'number';
  const read = buffered(value);
  const cache = new Map<number, string | null>();
  const textOf = (number: number): string | null => {
    if (cache.size >= MAX_CACHED_TEXTS) cache.clear();
    const text = dates ? readingText(number) : levelText(value.type === 'boolean' ? number !== 0 : number, dialect);
    cache.set(number, text);
    return text;
  };
  return {
    type: 'string',
    isNumbers,
    dates,
    ...(dialect === 'r' && isNumbers && { arrange: byValue }),
    read(window) {
      const cells = read(window);
      const texts = new Array<string | null>(cells.length);
      for (let row = 0; row < cells.length; row++) {
        const number = cells[row];
        // A double cannot tell large 64-bit integers apart, but their column can.
        const exact =
          Math.abs(number) > Number.MAX_SAFE_INTEGER && value.column !== undefined && window.valueAt(value.column, row);
        texts[row] =
          typeof exact === 'bigint'
            ? String(exact)
            : Number.isNaN(number)
              ? null
              : (cache.get(number) ?? textOf(number));
      }
      return texts;
    },
  };
}
