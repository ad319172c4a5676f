// The standard normal distribution, to nearly the last digit: for the probit link, and for Wald tests and intervals.

export const LOG_SQRT_TWO_PI = 0.9189385332046728;
/** Nearer to 0 than this the series converges quickly, and further out the continued fraction does. */
const SERIES_LIMIT = 2.5;
const QUANTILE_STEPS = 3;

/** R's `dnorm`. */
export function normalDensity(x: number): number {
  return Math.exp(-0.5 * x * x - LOG_SQRT_TWO_PI);
}

/** R's `pnorm`: the probability of a value below `x`. A small result keeps its relative precision. */
export function normalProbability(x: number): number {
  const distance = Math.abs(x);
  if (distance < SERIES_LIMIT) {
    let sum = x;
    for (let term = x, odd = 3; Math.abs(term) > 1e-17 * distance; odd += 2) {
      term *= (x * x) / odd;
      sum += term;
    }
    return 0.5 + sum * normalDensity(x);
  }
  // Laplace's continued fraction, x + 1/(x + 2/(x + ...)), evaluated from its far end.
  let fraction = distance;
  for (let depth = Math.ceil(14 + 450 / (x * x)); depth > 0; depth--) fraction = distance + depth / fraction;
  const tail = normalDensity(x) / fraction;
  return x < 0 ? tail : 1 - tail;
}

/** R's `qnorm`: the value below which lies the probability `p`. */
export function normalQuantile(p: number): number {
  if (p > 0.5) return -normalQuantile(1 - p);
  if (p === 0.5) return 0;
  if (p === 0) return -Infinity;
  // A rough start (Abramowitz and Stegun, 26.2.22), and then Halley's steps, each of which triples the right digits.
  const t = Math.sqrt(-2 * Math.log(p));
  let x = (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t)) - t;
  for (let step = 0; step < QUANTILE_STEPS; step++) {
    const error = (normalProbability(x) - p) / normalDensity(x);
    x -= error / (1 + 0.5 * x * error);
  }
  return x;
}
