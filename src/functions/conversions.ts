// The functions that change a value's type, as R's do: `as.numeric`, `as.integer`, `as.character`, `unclass` and `is.na`.
import { orderLevels } from '../columns/tally.js';
import { LIMITS } from '../errors.js';
import type { Arguments, FunctionDefinition } from './arguments.js';
import { byValue, textsOf } from './as-texts.js';
import { withoutDates } from './dates/values.js';
import { mostFrequent } from './many-levels.js';
import { levelsOf, mapInPlace, mapTexts, type NumberValue, type TextValue } from './values.js';

const MAX_INTEGER = 2 ** 31 - 1;
/** The numbers that R reads from text: a sign, and then a decimal, a hexadecimal integer, or infinity. */
const NUMBER_TEXT = /^\s*([+-]?)(?:((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|0x[\da-f]+)|inf(?:inity)?)\s*$/i;

/** Reads a number from text, and gives NaN for any other text. `Number` alone would take "" for 0 and "0b11" for 3. */
function parseNumber(text: string): number {
  const match = NUMBER_TEXT.exec(text);
  return match ? (match[1] === '-' ? -1 : 1) * Number(match[2] ?? Number.POSITIVE_INFINITY) : Number.NaN;
}

/** Returns each row's position among a factor's levels, from 1. Levels that the call does not list are learned. */
function codesOf(call: Arguments, x: TextValue): NumberValue {
  const counter = mostFrequent(x, LIMITS.levels, call.call.name);
  const levels =
    x.levels ??
    call.learn({
      ...counter,
      finalize(samples) {
        const seen = orderLevels({ values: counter.finalize(samples), counts: [] }, 'alphabetAsc');
        return levelsOf(x, x.isNumbers ? byValue(seen) : seen);
      },
    });
  const codes = new Map(levels?.map((level, at) => [level, at + 1]));
  // Until the levels are learned, the value only has to be missing in the right rows.
  return { ...mapTexts(x, (text) => (levels ? (codes.get(text) ?? Number.NaN) : 1)), codedLevels: levels };
}

/** Compiles the argument `x` as numbers: a factor gives its codes, and other text the number that it spells. */
function asNumbers(call: Arguments): NumberValue {
  const x = withoutDates(call.single('x'));
  if (x.type === 'string') return x.isFactor ? codesOf(call, x) : mapTexts(x, parseNumber);
  return mapInPlace(x, () => {});
}

/** `as.numeric(x)`. Text that is no number becomes missing. */
export const asNumeric: FunctionDefinition = { params: ['x'], make: (call) => asNumbers(call) };

/** `as.integer(x)`, which drops the fraction. As in R, a number beyond 32 bits becomes missing. */
export const asInteger: FunctionDefinition = {
  params: ['x'],
  make: (call) =>
    mapInPlace(asNumbers(call), (cells) => {
      for (let row = 0; row < cells.length; row++)
        cells[row] = Math.abs(cells[row]) < MAX_INTEGER + 1 ? cells[row] | 0 : Number.NaN;
    }),
};

/** `as.character(x)`. The result is plain text, so its levels sort as text whatever they were made from. */
export const asCharacter: FunctionDefinition = {
  params: ['x'],
  make(call) {
    const { column, read } = textsOf(call.single('x'), call.context.dialect, true);
    return { type: 'string', column, read };
  },
};

/** `unclass(x)`, which gives the codes of a factor and the numbers of dates, and leaves other values as they are. */
export const unclass: FunctionDefinition = {
  params: ['x'],
  make(call) {
    const x = withoutDates(call.single('x'));
    return x.type === 'string' && x.isFactor ? codesOf(call, x) : x;
  },
};

/** `is.na(x)`, which is true for null and NaN, and is never missing itself. */
export const isNa: FunctionDefinition = {
  params: ['x'],
  make(call) {
    const x = withoutDates(call.single('x'));
    if (x.type === 'string' && x.column !== undefined) call.context.allowDates(x.column, false);
    const markMissing = (cells: Float64Array): void => {
      for (let row = 0; row < cells.length; row++) cells[row] = Number(Number.isNaN(cells[row]));
    };
    return mapInPlace(x.type === 'string' ? mapTexts(x, () => 0) : x, markMissing, 'boolean');
  },
};
