// R's binary operators over numbers, where NaN stands for a missing value.

type Operation = (x: number, y: number) => number;

/** R's `^`. Unlike JavaScript's `**`, it gives 1 for a base of 1, whatever the exponent. */
const power: Operation = (x, y) => (x === 1 ? 1 : x === -1 && !Number.isFinite(y) ? Number.NaN : x ** y);

/** R's `%%`. Unlike JavaScript's `%`, its result has the sign of the divisor. */
const modulo: Operation = (x, y) => {
  const rest = x % y;
  return rest !== 0 && rest < 0 !== y < 0 ? rest + y : rest;
};

/** The operators that give a number, by symbol. */
export const ARITHMETIC: ReadonlyMap<string, Operation> = new Map<string, Operation>([
  ['+', (x, y) => x + y],
  ['-', (x, y) => x - y],
  ['*', (x, y) => x * y],
  ['/', (x, y) => x / y],
  ['^', (x, y) => (y === 2 ? x * x : power(x, y))],
  ['%%', modulo],
  [
    '%/%',
    (x, y) => (Number.isFinite(x / y) && Number.isFinite(y) ? Math.round((x - modulo(x, y)) / y) : Math.floor(x / y)),
  ],
]);

/** Defines a comparison by its results for less, equal and greater. It gives NaN if either side is missing. */
const comparison =
  (less: number, equal: number, greater: number): Operation =>
  (x, y) =>
    x < y ? less : x > y ? greater : x === y ? equal : Number.NaN;

const isTrue = (x: number): boolean => x < 0 || x > 0;

/** The operators that give a boolean, by symbol. As in R, `FALSE & NA` is false and `TRUE | NA` is true. */
const LOGIC: ReadonlyMap<string, Operation> = new Map<string, Operation>([
  ['<', comparison(1, 0, 0)],
  ['<=', comparison(1, 1, 0)],
  ['==', comparison(0, 1, 0)],
  ['!=', comparison(1, 0, 1)],
  ['>=', comparison(0, 1, 1)],
  ['>', comparison(0, 0, 1)],
  ['&', (x, y) => (x === 0 || y === 0 ? 0 : isTrue(x) && isTrue(y) ? 1 : Number.NaN)],
  ['|', (x, y) => (isTrue(x) || isTrue(y) ? 1 : x === 0 && y === 0 ? 0 : Number.NaN)],
]);

/**
 * Applies an operator to each row, and stores the result in `left`. The common operators have their own loops, which
 * the engine can compile without a function call.
 */
export function combine(operator: string, left: Float64Array, right: Float64Array): void {
  const rows = left.length;
  if (operator === '+') for (let row = 0; row < rows; row++) left[row] += right[row];
  else if (operator === '-') for (let row = 0; row < rows; row++) left[row] -= right[row];
  else if (operator === '*') for (let row = 0; row < rows; row++) left[row] *= right[row];
  else if (operator === '/') for (let row = 0; row < rows; row++) left[row] /= right[row];
  else if (operator === '^')
    for (let row = 0; row < rows; row++)
      left[row] = right[row] === 2 ? left[row] * left[row] : power(left[row], right[row]);
  else {
    const apply = (ARITHMETIC.get(operator) ?? LOGIC.get(operator)) as Operation;
    for (let row = 0; row < rows; row++) left[row] = apply(left[row], right[row]);
  }
}
