// Converts splines to one polynomial for each interval between knots, so that one kernel loop can evaluate any of them.
import type { Piecewise } from '../kernel/math.js';

/** Coefficients of the powers of `x - origin`, from the constant up. */
type Polynomial = number[];

/**
 * The polynomial of each basis function, from `origin` up to the next segment's origin. The first segment also covers
 * everything below its origin.
 */
export interface Segment {
  readonly origin: number;
  readonly functions: readonly Polynomial[];
}

/**
 * Returns the B-splines of a degree on ascending knots, of which the first and the last are the boundary. As in R, the
 * outermost polynomials continue beyond the boundary. The first segment is the one below the boundary, and the last is
 * the one above it.
 */
export function bSplineSegments(knots: readonly number[], degree: number): Segment[] {
  const [low, high] = [knots[0], knots[knots.length - 1]];
  const padded = [...new Array(degree).fill(low), ...knots, ...new Array(degree).fill(high)];
  const intervals = [...padded.keys()].filter((at) => padded[at] < padded[at + 1]);
  const segments = intervals.map((at) => segmentOf(padded, degree, at, padded[at]));
  return [segments[0], ...segments, segmentOf(padded, degree, intervals[intervals.length - 1], high)];
}

/** Computes one segment by the Cox-de Boor recursion, applied to polynomials instead of numbers. */
function segmentOf(knots: readonly number[], degree: number, interval: number, origin: number): Segment {
  const zero: Polynomial = new Array(degree + 1).fill(0);
  const ramp = (lower: Polynomial | undefined, from: number, to: number): Polynomial =>
    lower?.map((coefficient, power) => (coefficient * (origin - from) + (lower[power - 1] ?? 0)) / (to - from)) ?? zero;
  let nonZero = [zero.with(0, 1)];
  for (let order = 1; order <= degree; order++) {
    const lower = nonZero;
    nonZero = Array.from({ length: order + 1 }, (_, at) => {
      const first = interval - order + at;
      const falling = ramp(lower[at], knots[first + order + 1], knots[first + 1]);
      return ramp(lower[at - 1], knots[first], knots[first + order]).map((rising, power) => rising + falling[power]);
    });
  }
  return {
    origin,
    functions: Array.from({ length: knots.length - degree - 1 }, (_, at) => nonZero[at - interval + degree] ?? zero),
  };
}

/** Packs segments into the flat arrays that the kernel reads. */
export function flattenSegments(segments: readonly Segment[]): Piecewise {
  const [{ functions: first }] = segments;
  return {
    origins: Float64Array.from(segments, ({ origin }) => origin),
    terms: first[0].length,
    coefficients: Float64Array.from(first.flatMap((_, at) => segments.flatMap(({ functions }) => functions[at]))),
  };
}
