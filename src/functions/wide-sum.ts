/** Dekker's constant, which splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

/**
 * A sum in double-double arithmetic, which has twice the digits of a double. It keeps the order of the rows, and their
 * division into batches, from showing in the result.
 */
export class WideSum {
  /** The plain floating-point sum. */
  high = 0;
  /** The rounding errors that `high` has lost. */
  low = 0;

  get value(): number {
    return this.high + this.low;
  }

  add(term: number): void {
    const sum = this.high + term;
    const rounded = sum - this.high;
    this.low += this.high - (sum - rounded) + (term - rounded);
    this.high = sum;
  }

  /** Adds `a * b`, including the rounding error of the product. */
  addProduct(a: number, b: number): void {
    const product = a * b;
    const upperA = a * SPLITTER - (a * SPLITTER - a);
    const upperB = b * SPLITTER - (b * SPLITTER - b);
    const lowerA = a - upperA;
    const lowerB = b - upperB;
    this.add(product);
    this.low += upperA * upperB - product + upperA * lowerB + lowerA * upperB + lowerA * lowerB;
  }

  /** Returns the sum divided by `count`, rounded only once. */
  dividedBy(count: number): number {
    const estimate = this.value / count;
    const remainder = Object.assign(new WideSum(), this);
    remainder.addProduct(-estimate, count);
    return estimate + remainder.value / count;
  }
}
