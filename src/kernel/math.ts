// Runs `log`, the calendar and piecewise polynomials in the kernel, for the functions of formulas. Nothing is kept from
// one call to the next, so all models share one kernel.
import { Block, Kernel } from './kernel.js';

const CUBIC_TERMS = 4;

let sharedKernel: Kernel | undefined;

/** Returns the shared kernel, with all its memory free. */
function emptyKernel(): Kernel {
  sharedKernel ??= new Kernel();
  sharedKernel.reset();
  return sharedKernel;
}

function copyIn(kernel: Kernel, numbers: Float64Array): Block<Float64Array> {
  const block = new Block(kernel, Float64Array, numbers.length);
  block.view.set(numbers);
  return block;
}

/**
 * Replaces each number by its natural logarithm. Even a single number goes to the kernel, because `Math.log` can differ
 * from it in the last bit.
 */
export function logAll(cells: Float64Array): void {
  if (cells.length === 1) {
    cells[0] = (sharedKernel ?? emptyKernel()).exports.logOf(cells[0]);
    return;
  }
  const kernel = emptyKernel();
  const numbers = copyIn(kernel, cells);
  kernel.exports.logAll(numbers.address, cells.length);
  cells.set(numbers.view);
}

/** Replaces each reading of a clock, in seconds since 1970, by one of the parts that date-layout.ts lists. */
export function takeDatePart(cells: Float64Array, part: number): void {
  if (cells.length === 1) {
    cells[0] = (sharedKernel ?? emptyKernel()).exports.datePartOf(cells[0], part);
    return;
  }
  const kernel = emptyKernel();
  const numbers = copyIn(kernel, cells);
  kernel.exports.dateParts(numbers.address, cells.length, part);
  cells.set(numbers.view);
}

/** Returns the days from 1970 to the first of a month, which is counted from 1 and may run on into later years. */
export function daysBefore(year: number, month: number): number {
  return (sharedKernel ?? emptyKernel()).exports.daysBefore(year, month);
}

/** Several piecewise polynomials with the same breakpoints, such as the basis functions of a spline. */
export interface Piecewise {
  /** Where each piece starts, in ascending order. The first piece also covers all numbers below its origin. */
  readonly origins: Float64Array;
  /** The number of coefficients in each polynomial: its degree plus one. */
  readonly terms: number;
  /** Ordered by function, then by piece, then by the power of the distance from the piece's origin. */
  readonly coefficients: Float64Array;
}

/** Evaluates each of the functions at every number in `cells`, and writes the results to that function's output. */
export function evaluatePiecewise(functions: Piecewise, cells: Float64Array, outputs: readonly Float64Array[]): void {
  if (cells.length === 1) {
    evaluateOne(functions, cells[0], outputs);
    return;
  }
  const kernel = emptyKernel();
  const [origins, table, numbers] = [functions.origins, functions.coefficients, cells].map((all) =>
    copyIn(kernel, all),
  );
  const [{ terms }, pieces, rows] = [functions, origins.length, cells.length];
  const [starts, values] = [new Block(kernel, Int32Array, rows), new Block(kernel, Float64Array, rows)];
  const { locatePieces, evaluatePieces } = kernel.exports;
  locatePieces(origins.address, pieces, terms, numbers.address, rows, starts.address);
  for (const [at, out] of outputs.entries()) {
    evaluatePieces(table.addressOf(at * pieces * terms), terms, numbers.address, rows, starts.address, values.address);
    out.set(values.view);
  }
}

/**
 * Evaluates one number in JavaScript, since copying the coefficients into the kernel would cost far more. It repeats
 * the kernel's arithmetic step for step, so the bits are the same.
 */
function evaluateOne({ origins, terms, coefficients }: Piecewise, x: number, outputs: readonly Float64Array[]): void {
  let piece = 0;
  for (let next = 1; next < origins.length; next++) if (x >= origins[next]) piece++;
  const distance = x - origins[piece];
  for (let at = 0; at < outputs.length; at++) {
    const first = (at * origins.length + piece) * terms;
    let power = terms;
    // The kernel starts a cubic from its highest coefficient, and others from 0. That matters at an infinite distance.
    let sum = terms === CUBIC_TERMS ? coefficients[first + --power] : 0;
    while (power > 0) sum = sum * distance + coefficients[first + --power];
    outputs[at][0] = sum;
  }
}
