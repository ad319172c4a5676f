import { rNumberText } from '../formula/r-text.js';
import type { Dialect } from '../formula/resolver.js';
import type { Constant } from '../formula/tree.js';
import type { Arguments } from './arguments.js';
import { buffered, type Texts } from './values.js';

const MOST_REMEMBERED = 2 ** 16;
/** R would round a longer integer, and so take two ids for one level. */
const LEAST_LONG_INTEGER = 1e15;

export function levelText(value: Exclude<Constant, null>, dialect: Dialect): string {
  if (dialect === 'spark' || typeof value === 'string') return String(value);
  if (typeof value === 'boolean') return String(value).toUpperCase();
  return Number.isInteger(value) && Math.abs(value) >= LEAST_LONG_INTEGER && Math.abs(value) <= 2 ** 64
    ? BigInt(value).toString()
    : rNumberText(value);
}

/** An argument of any type as text. In dialect `r`, the levels of numbers are in the order of their values. */
export function asTexts(call: Arguments, param: string, dialect = call.context.dialect): Texts {
  const value = call.value(param);
  if (value.type === 'string') return value;
  if (value.type === 'basis') throw call.refuse('takes one column, not several.', 'COLUMN_TYPE');
  const read = buffered(value);
  const known = new Map<number, string>();
  const textOf = (number: number): string => {
    if (known.size >= MOST_REMEMBERED) known.clear();
    const text = levelText(value.type === 'boolean' ? number !== 0 : number, dialect);
    known.set(number, text);
    return text;
  };
  const numberOf = (text: string): number => Number(text.replace('Inf', 'Infinity'));
  return {
    type: 'string',
    ...(dialect === 'r' &&
      value.type === 'number' && { arrange: (seen) => seen.toSorted((a, b) => numberOf(a) - numberOf(b)) }),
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
              : (known.get(number) ?? textOf(number));
      }
      return texts;
    },
  };
}
