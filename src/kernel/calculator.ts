// A kernel for the functions of formulas. It keeps nothing from one call to the next, so all models share it.
import { Block, Kernel } from './kernel.js';

const CUBIC_TERMS = 4;

let shared: Kernel | undefined;

function emptyKernel(): Kernel {
  shared ??= new Kernel();
  shared.reset();
  return shared;
}

function copyIn(kernel: Kernel, numbers: Float64Array): Block<Float64Array> {
  const block = new Block(kernel, Float64Array, numbers.length);
  block.view.set(numbers);
  return block;
}

/** Replaces each number by its natural logarithm. One number goes to the kernel too: `Math.log` can differ in the last bit. */
export function logAll(cells: Float64Array): void {
  if (cells.length === 1) {
    cells[0] = (shared ?? emptyKernel()).exports.logOf(cells[0]);
    return;
  }
  const kernel = emptyKernel();
  const numbers = copyIn(kernel, cells);
  kernel.exports.logAll(numbers.address, cells.length);
  cells.set(numbers.view);
}

/** Functions that are a polynomial from each of some origins up to the next. */
export interface Piecewise {
  readonly origins: Float64Array;
  /** The count of coefficients of a polynomial. */
  readonly terms: number;
  /** By function, then by piece, then by the power of the distance from its origin. */
  readonly coefficients: Float64Array;
}

/** Writes each function of `cells` to its own output. */
export function evaluatePiecewise(functions: Piecewise, cells: Float64Array, outs: readonly Float64Array[]): void {
  if (cells.length === 1) {
    evaluateOne(functions, cells[0], outs);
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
  for (const [at, out] of outs.entries()) {
    evaluatePieces(table.addressOf(at * pieces * terms), terms, numbers.address, rows, starts.address, values.address);
    out.set(values.view);
  }
}

/** The kernel's arithmetic, step for step, for one number: copying the coefficients in would cost far more. */
function evaluateOne({ origins, terms, coefficients }: Piecewise, x: number, outs: readonly Float64Array[]): void {
  let piece = 0;
  for (let next = 1; next < origins.length; next++) if (x >= origins[next]) piece++;
  const distance = x - origins[piece];
  for (let at = 0; at < outs.length; at++) {
    const first = (at * origins.length + piece) * terms;
    let power = terms;
    // The kernel starts only a cubic from its highest coefficient, which shows when the distance is infinite.
    let sum = terms === CUBIC_TERMS ? coefficients[first + --power] : 0;
    while (power > 0) sum = sum * distance + coefficients[first + --power];
    outs[at][0] = sum;
  }
}
