// `cut(x, breaks)`, which bins numbers into intervals and names them as R does.
import { withExponent } from '../formula/r-text.js';
import type { Arguments, FunctionDefinition } from './arguments.js';
import { constantsOf } from './constants.js';
import { POLYNOMIAL } from './contrasts.js';
import { readLevelTexts, readOrderedFlag } from './factors.js';
import { rangeTransform } from './numeric-transforms.js';
import { buffered, mapInPlace, type NumberValue } from './values.js';

const MAX_INTERVALS = 100_000;
const MAX_LABEL_DIGITS = 12;
/** When `breaks` is a count of intervals, the outer breaks move outward by the range divided by this. */
const MARGIN_DIVISOR = 1000;

/** `cut(x, breaks, ...)`. It gives a factor, or the numbers of the intervals with `labels = FALSE`. */
export const cut: FunctionDefinition = {
  params: ['x', 'breaks', 'labels', 'include.lowest', 'right', 'dig.lab', 'ordered_result'],
  make(call) {
    const x = call.numbers('x');
    const [isClosed, right] = [call.flag('include.lowest', false), call.flag('right', true)];
    const learned = breaksOf(call, x);
    // Until the range is known, it only matters which rows are missing.
    const breaks = learned ?? [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
    const numbers = mapInPlace(x, (cells) => {
      for (let row = 0; row < cells.length; row++) cells[row] = intervalOf(cells[row], breaks, right, isClosed);
    });
    const given = call.find('labels');
    if (given && constantsOf(given)?.[0] === false) return numbers;
    const labels =
      readLevelTexts(call, 'labels') ?? intervalNames(breaks, call.count('dig.lab', 1, 17) ?? 3, right, isClosed);
    if (learned && labels.length !== breaks.length - 1)
      throw call.error(`has ${breaks.length - 1} intervals but ${labels.length} labels.`);
    const read = buffered(numbers);
    return {
      type: 'string',
      isFactor: true,
      levels: [...new Set(labels)],
      contrast: readOrderedFlag(call, 'ordered_result') ? POLYNOMIAL : undefined,
      read(window) {
        const cells = read(window);
        const texts = new Array<string | null>(cells.length);
        for (let row = 0; row < cells.length; row++) texts[row] = cells[row] > 0 ? labels[cells[row] - 1] : null;
        return texts;
      },
    };
  },
};

/** Returns the breaks in ascending order. For a count of intervals, it is undefined until the range is learned. */
function breaksOf(call: Arguments, x: NumberValue): readonly number[] | undefined {
  call.node('breaks');
  const expected = 'a count of intervals, or distinct numbers such as c(0, 10, Inf)';
  const given = call.constants(
    'breaks',
    expected,
    (values) =>
      values.every((value) => typeof value === 'number' && !Number.isNaN(value)) &&
      new Set(values).size === values.length,
  );
  if (given && given.length > 1) return given.map(Number).sort((a, b) => a - b);
  const count = call.requiredCount('breaks', 2, MAX_INTERVALS);
  const evenly = (from: number, to: number): number[] =>
    Array.from({ length: count + 1 }, (_, at) => from + at * ((to - from) / count)).with(-1, to);
  return call.learn(
    rangeTransform(call, x, count + 1, (min, max) => {
      const margin = (max - min || Math.abs(min) || 1) / MARGIN_DIVISOR;
      return min === max
        ? evenly(min - margin, max + margin)
        : evenly(min, max)
            .with(0, min - margin)
            .with(-1, max + margin);
    }),
  );
}

/** Finds the interval that holds a value, counted from 1. Returns NaN for a value outside the breaks. */
function intervalOf(value: number, breaks: readonly number[], right: boolean, isClosed: boolean): number {
  let low = 0;
  let high = breaks.length - 1;
  if (!(value >= breaks[0] && value <= breaks[high]) || (!isClosed && value === breaks[right ? 0 : high]))
    return Number.NaN;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (value > breaks[middle] || (!right && value === breaks[middle])) low = middle;
    else high = middle;
  }
  return high;
}

/** Names the intervals, as in `(0,10]`. It uses more than `digits` digits if the breaks would look the same. */
function intervalNames(breaks: readonly number[], digits: number, right: boolean, isClosed: boolean): string[] {
  const texts = breaks.map((value) => breakText(value, digits));
  // R pads the infinities to one width.
  if (texts[0] === '-Inf' && texts.at(-1) === 'Inf') texts[texts.length - 1] = ' Inf';
  if (texts.some((text, at) => text === texts[at - 1])) {
    return digits < MAX_LABEL_DIGITS
      ? intervalNames(breaks, digits + 1, right, isClosed)
      : texts.slice(1).map((_, at) => `Range_${at + 1}`);
  }
  return texts.slice(1).map((upper, at) => {
    const opening = !right || (isClosed && at === 0) ? '[' : '(';
    const closing = right || (isClosed && at === texts.length - 2) ? ']' : ')';
    return `${opening}${texts[at]},${upper}${closing}`;
  });
}

/** Formats a break as C's `%g` does, which rounds an exact half to the even digit. */
function breakText(value: number, digits: number): string {
  if (!Number.isFinite(value)) return value < 0 ? '-Inf' : 'Inf';
  const [exact, exponent] = value.toExponential(100).split('e');
  const [, kept] = new RegExp(`^(-?(?:\\d\\.?){${digits - 1}}[02468]\\.?)50*$`).exec(exact) ?? [];
  const rounded = Number(kept ? `${kept}e${exponent}` : value.toPrecision(digits));
  const [mantissa, power] = rounded.toExponential().split('e');
  return Number(power) < -4 || Number(power) >= digits ? withExponent(mantissa, Number(power)) : String(rounded);
}
