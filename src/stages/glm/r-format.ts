// Formats numbers as R prints them, so that a summary can be laid beside R's.
import { withExponent } from '../../formula/r-text.js';

/** R gives up on rounding to more decimals than this, and so does `toFixed`. */
const MAX_DECIMALS = 100;
/** Smaller p-values print as "< 2e-16". */
const MIN_P_VALUE = Number.EPSILON;

/** R's `round`, for numbers that are about to be printed. */
export function roundTo(value: number, decimals: number): number {
  return decimals > MAX_DECIMALS ? value : Number(value.toFixed(Math.max(decimals, 0)));
}

/** A number in scientific notation, with at least two digits in its exponent. */
function scientific(value: number, decimals: number): string {
  const [digits, power] = value.toExponential(decimals).split('e');
  return withExponent(digits, Number(power));
}

/** A number's power of ten, and how many of its first `digits` digits remain without trailing zeros. */
function digitsOf(value: number, digits: number): { power: number; needed: number } {
  const [mantissa, power] = Math.abs(value)
    .toExponential(digits - 1)
    .split('e');
  return { power: Number(power), needed: Math.max(mantissa.replace('.', '').replace(/0+$/, '').length, 1) };
}

/**
 * R's `format`: all the numbers get one width and one notation, in which each shows at least `digits` significant digits
 * if it has that many. The notation is fixed unless scientific is narrower.
 */
export function formatNumbers(values: readonly number[], digits: number): string[] {
  let [decimals, mantissa, fixedWidth, sign, exponent] = [0, 0, 1, 0, 'e+00'.length];
  for (const value of values.filter(Number.isFinite)) {
    const { power, needed } = digitsOf(value, digits);
    decimals = Math.max(decimals, needed - power - 1);
    mantissa = Math.max(mantissa, needed - 1);
    fixedWidth = Math.max(fixedWidth, Math.max(power + 1, 1) + Number(value < 0));
    if (value < 0) sign = 1;
    if (Math.abs(power) >= 100) exponent = 'e+100'.length;
  }
  const withPoint = (count: number): number => (count > 0 ? count + 1 : 0);
  const isFixed = fixedWidth + withPoint(decimals) <= sign + 1 + withPoint(mantissa) + exponent;
  const texts = values.map((value) => {
    if (!Number.isFinite(value)) return String(value).replace('Infinity', 'Inf');
    return isFixed ? value.toFixed(decimals) : scientific(value, mantissa);
  });
  return padded(texts);
}

export const formatNumber = (value: number, digits: number): string => formatNumbers([value], digits)[0];

/** R's `formatC`, which is C's `%g`, padded to one more than the digits. */
export function formatGeneral(value: number, digits: number): string {
  if (!Number.isFinite(value)) return formatNumber(value, digits).padStart(digits + 1);
  const { power, needed } = digitsOf(value, digits);
  const isFixed = power >= -4 && power < digits;
  return (isFixed ? value.toFixed(Math.max(needed - power - 1, 0)) : scientific(value, needed - 1)).padStart(
    digits + 1,
  );
}

/** R's `format.pval`. Large and small values are formatted as two groups, and the tiniest only as a bound. */
export function formatPValues(values: readonly number[], digits: number): string[] {
  const texts = values.map(String);
  for (const isInGroup of [(p: number) => p >= 1e-4, (p: number) => p >= MIN_P_VALUE && p < 1e-4]) {
    const places = [...values.keys()].filter((at) => isInGroup(values[at]));
    const formatted = formatNumbers(
      places.map((at) => values[at]),
      digits,
    );
    for (const [index, at] of places.entries()) texts[at] = formatted[index];
  }
  const width = widthOf(texts.filter((_, at) => values[at] >= MIN_P_VALUE));
  // R's own arithmetic: it drops digits of the bound, and then the space after "<", to fit the width of the other values.
  const boundDigits = Math.max(width > 0 && digits + 4 > width ? width - 7 : digits - 2, 1);
  const bound = `<${boundDigits === 1 && width <= 6 ? '' : ' '}${formatNumber(MIN_P_VALUE, boundDigits)}`;
  return texts.map((text, at) => (values[at] < MIN_P_VALUE ? bound : text));
}

export function widthOf(texts: readonly string[]): number {
  return texts.reduce((widest, { length }) => Math.max(widest, length), 0);
}

/** Aligns texts to the right. */
export function padded(texts: readonly string[]): string[] {
  const width = widthOf(texts);
  return texts.map((text) => text.padStart(width));
}
