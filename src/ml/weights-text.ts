// What the printed tables of weights share.

/** A table shows this many features, and this many weights of each. */
export const MAX_SHOWN_FEATURES = 40;
export const MAX_SHOWN_WEIGHTS = 8;
/** A feature's name is cut to this many characters. */
export const MAX_SHOWN_NAME = 32;

const DECIMALS = 4;

/** A weight with four decimals, or in scientific notation where those would be too few or too many digits. */
export function weightText(value: number): string {
  const size = Math.abs(value);
  return size !== 0 && (size < 10 ** -DECIMALS || size >= 10 ** DECIMALS)
    ? value.toExponential(2)
    : value.toFixed(DECIMALS);
}

/**
 * Makes `String(summary)` and Node's `console.log(summary)` give `textOf(summary)`.
 * The methods are not enumerable, so the summary still compares and serializes as plain data.
 */
export function printedAs<T extends object>(summary: T, textOf: (summary: T) => string): T {
  const method = { value: () => textOf(summary) };
  return Object.defineProperties(summary, { toString: method, [Symbol.for('nodejs.util.inspect.custom')]: method });
}
