// The t, F and chi-squared distributions, for tests and intervals. Small tail probabilities keep their precision.
import { LOG_SQRT_TWO_PI, normalProbability, normalQuantile } from '../../ml/normal.js';

/** From here up, five terms of Stirling's series give every digit. */
const STIRLING_FROM = 15;
/** Keeps a continued fraction from dividing by 0. */
const TINY = 1e-300;
const MAX_TERMS = 1e6;
const BISECTIONS = 64;

/** What Stirling's formula leaves out of log Γ(x). */
function stirlingError(x: number): number {
  const s = 1 / (x * x);
  return (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))) / x;
}

/** R's `lgamma`, for x above 0. */
function logGamma(x: number): number {
  let [shifted, product] = [x, 1];
  while (shifted < STIRLING_FROM) product *= shifted++;
  return (shifted - 0.5) * Math.log(shifted) - shifted + LOG_SQRT_TWO_PI + stirlingError(shifted) - Math.log(product);
}

/** log(x^x e^-x / Γ(x)), in a form where no large terms cancel. */
export function logGammaDensityAtMean(x: number): number {
  return x < STIRLING_FROM ? x * Math.log(x) - x - logGamma(x) : 0.5 * Math.log(x) - LOG_SQRT_TWO_PI - stirlingError(x);
}

/** R's `lbeta`. With millions of degrees of freedom, a difference of two `logGamma` would lose half its digits. */
export function logBeta(a: number, b: number): number {
  const [small, large, sum] = [Math.min(a, b), Math.max(a, b), a + b];
  if (large < STIRLING_FROM) return logGamma(a) + logGamma(b) - logGamma(sum);
  const ratio = small - small * Math.log(sum) + (large - 0.5) * Math.log1p(-small / sum);
  return logGamma(small) + ratio + stirlingError(large) - stirlingError(sum);
}

/** Evaluates `first + a1 / (b1 + a2 / (b2 + ...))` by Lentz's method. `termAt(n)` gives an and bn. */
function continuedFraction(first: number, termAt: (n: number) => readonly [number, number]): number {
  let value = first || TINY;
  let [upper, lower] = [value, 0];
  for (let n = 1; n < MAX_TERMS; n++) {
    const [a, b] = termAt(n);
    upper = b + a / upper || TINY;
    lower = 1 / (b + a * lower || TINY);
    value *= upper * lower;
    if (Math.abs(upper * lower - 1) <= Number.EPSILON) break;
  }
  return value;
}

/** The regularized incomplete beta function at x. `y` is 1 - x, which the caller knows to more digits. */
function incompleteBeta(x: number, y: number, a: number, b: number): number {
  if (x === 0) return 0;
  if (x > (a + 1) / (a + b + 2) && y <= (b + 1) / (a + b + 2)) return 1 - betaFraction(y, x, b, a);
  return betaFraction(x, y, a, b);
}

/** `incompleteBeta` below the distribution's bulk, where its continued fraction converges quickly. */
function betaFraction(x: number, y: number, a: number, b: number): number {
  const [logX, logY] = x < y ? [Math.log(x), Math.log1p(-x)] : [Math.log1p(-y), Math.log(y)];
  const fraction = continuedFraction(1, (n) => {
    const m = Math.floor(n / 2);
    return [(x * (n % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m))) / ((a + n - 1) * (a + n)), 1];
  });
  return Math.exp(a * logX + b * logY - logBeta(a, b)) / (a * fraction);
}

/** The probability of an F value above this one: R's `pf(value, df1, df2, lower.tail = FALSE)`. */
export function fTail(value: number, df1: number, df2: number): number {
  if (!(value >= 0 && df1 > 0 && df2 > 0)) return Number.NaN;
  const scaled = df1 * value;
  return scaled === Infinity ? 0 : incompleteBeta(df2 / (df2 + scaled), scaled / (df2 + scaled), df2 / 2, df1 / 2);
}

/** The probability of a chi-squared value above this one. */
export function chiSquaredTail(value: number, df: number): number {
  if (!(value > 0)) return value === 0 ? 1 : Number.NaN;
  const [a, x] = [df / 2, value / 2];
  const front = Math.exp(a * Math.log(x) - x - logGamma(a));
  if (x > a + 1) return front / continuedFraction(x + 1 - a, (n) => [n * (a - n), x + 1 - a + 2 * n]);
  let sum = 0;
  for (let term = 1 / a, n = 1; term > Number.EPSILON * sum; term *= x / (a + n++)) sum += term;
  return 1 - front * sum;
}

/** The probability of a t value further from 0 than this one. With infinite `df` it is the normal distribution's. */
export function twoSidedTail(value: number, df: number): number {
  if (df < Infinity) return fTail(value * value, 1, df);
  return Math.abs(value) === Infinity ? 0 : 2 * normalProbability(-Math.abs(value));
}

/** How many standard errors an interval at this level reaches to each side. */
export function criticalValue(level: number, df: number): number {
  let low = -normalQuantile((1 - level) / 2);
  if (df === Infinity) return low;
  if (!(df > 0)) return Number.NaN;
  let high = 2 * low + 1;
  while (twoSidedTail(high, df) > 1 - level) [low, high] = [high, 2 * high];
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    if (twoSidedTail(middle, df) > 1 - level) low = middle;
    else high = middle;
  }
  return high;
}
