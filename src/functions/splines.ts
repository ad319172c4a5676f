// The spline bases `bs` and `ns`, as in R's package splines.
import { evaluatePiecewise } from '../kernel/math.js';
import type { Arguments, FunctionDefinition } from './arguments.js';
import { valuesIn } from './collected-values.js';
import { allValuesTransform, rangeTransform } from './numeric-transforms.js';
import { bSplineSegments, flattenSegments, type Segment } from './piecewise.js';
import { quantiles } from './quantiles.js';
import { type BasisValue, basisOf, type NumberValue, unlearnedBasis } from './values.js';

const MAX_KNOTS = 500;
const MAX_DEGREE = 15;
const CUBIC = 3;

/** `bs(x, ...)`: a B-spline basis, cubic by default. */
export const bs: FunctionDefinition = {
  params: ['x', 'df', 'knots', 'degree', 'intercept', 'Boundary.knots'],
  make(call) {
    const degree = call.count('degree', 1, MAX_DEGREE) ?? CUBIC;
    return spline(call, degree, degree, (segments) => segments);
  },
};

/** `ns(x, ...)`: a natural cubic spline basis, which is linear beyond the boundary knots. */
export const ns: FunctionDefinition = {
  params: ['x', 'df', 'knots', 'intercept', 'Boundary.knots'],
  make: (call) => spline(call, CUBIC, 1, natural),
};

/**
 * Compiles a call of `bs` or `ns`.
 *
 * @param minColumns The number of columns with no inner knot and no intercept.
 * @param shape Turns the B-splines into the basis that is wanted.
 */
function spline(
  call: Arguments,
  degree: number,
  minColumns: number,
  shape: (segments: Segment[]) => Segment[],
): BasisValue {
  const x = call.numbers('x');
  const hasIntercept = call.flag('intercept', false);
  const innerCount = Math.max(0, (call.count('df', 1, MAX_KNOTS) ?? 0) - minColumns - Number(hasIntercept));
  const knots = knotsOf(call, x, innerCount);
  if (!knots) return unlearnedBasis(x);
  if (!(knots[0] < knots[knots.length - 1]))
    throw call.error('has a range of one value. Leave it out, or give wider Boundary.knots.', 'TOO_FEW_LEVELS');
  if (knots.some((knot, at) => knot < knots[at - 1])) {
    const range = `${knots[0]} to ${knots[knots.length - 1]}`;
    throw call.error(
      `has knots outside its range, ${range}. Move them, or give wider Boundary.knots.`,
      'INVALID_PARAM',
    );
  }
  const segments = shape(
    bSplineSegments(knots, degree).map(({ origin, functions }) => ({
      origin,
      functions: functions.slice(Number(!hasIntercept)),
    })),
  );
  const functions = flattenSegments(segments);
  return basisOf(x, segments[0].functions.length, (cells, outs) => evaluatePiecewise(functions, cells, outs));
}

/** Returns the lower boundary, the inner knots and the upper boundary, or undefined until they are learned. */
function knotsOf(call: Arguments, x: NumberValue, innerCount: number): readonly number[] | undefined {
  const sorted = (param: string, expected: string, min: number, max: number): number[] | undefined =>
    call
      .constants(
        param,
        expected,
        (values) => values.length >= min && values.length <= max && values.every(Number.isFinite),
      )
      ?.map(Number)
      .sort((a, b) => a - b);
  const boundary = sorted('Boundary.knots', 'two numbers, such as c(0, 10)', 2, 2);
  const inner =
    sorted('knots', `up to ${MAX_KNOTS} numbers, such as c(3, 6)`, 0, MAX_KNOTS) ?? (innerCount === 0 ? [] : undefined);
  if (inner && boundary) return [boundary[0], ...inner, boundary[1]];
  if (inner) return call.learn(rangeTransform(call, x, inner.length + 2, (min, max) => [min, ...inner, max]));
  const probabilities = Array.from({ length: innerCount }, (_, at) => (at + 1) * (1 / (innerCount + 1)));
  return call.learn(
    allValuesTransform(call, x, innerCount + 2, (values) => {
      const [low, high] = boundary ?? values.range;
      const inside = boundary
        ? valuesIn(values.parts.map((part) => part.filter((value) => value >= low && value <= high)))
        : values;
      if (inside.count === 0) throw call.error('has no value between its Boundary.knots.', 'TOO_FEW_LEVELS');
      return [low, ...quantiles(inside, probabilities), high];
    }),
  );
}

/**
 * Combines cubic B-splines into natural splines, which have no curvature at the boundary and are straight beyond it.
 * Many bases span that space; R's is the one that two Householder reflections leave.
 */
function natural(segments: Segment[]): Segment[] {
  const ends = [segments[0], segments[segments.length - 1]];
  const [lower, upper] = ends.map(({ functions }) => functions.map((polynomial) => polynomial[2]));
  const first = reflection(lower);
  const second = reflection(first(upper).slice(1));
  return segments.map(({ origin, functions }, at) => {
    const isOutside = at === 0 || at === segments.length - 1;
    const byPower = Array.from({ length: CUBIC + 1 }, (_, power) => {
      const coefficients = functions.map((polynomial) => (isOutside && power > 1 ? 0 : polynomial[power]));
      return second(first(coefficients).slice(1)).slice(1);
    });
    return { origin, functions: byPower[0].map((_, column) => byPower.map((coefficients) => coefficients[column])) };
  });
}

/** Returns the Householder reflection that maps a vector onto the first axis, with LINPACK's choice of sign. */
function reflection(vector: readonly number[]): (other: readonly number[]) => number[] {
  const length = Math.hypot(...vector) * (vector[0] < 0 ? -1 : 1);
  const normal = vector.map((value, at) => value / length + Number(at === 0));
  return (other) => {
    if (length === 0) return [...other];
    const weight = other.reduce((sum, value, at) => sum + value * normal[at], 0) / normal[0];
    return other.map((value, at) => value - weight * normal[at]);
  };
}
