// `scale(x)`, which centers a column and divides it by its standard deviation, as in R.
import type { Arguments, FunctionDefinition } from './arguments.js';
import { areFinite, checkLearnable } from './numeric-transforms.js';
import type { StatefulTransform } from './stateful-transform.js';
import { buffered, mapInPlace, type NumberValue } from './values.js';
import { WideSum } from './wide-sum.js';

/**
 * The sum and the sum of squares of the differences from `origin`, which is the first value. Squaring the values
 * themselves could lose a small spread to rounding.
 */
interface Moments {
  count: number;
  origin: number;
  readonly sum: WideSum;
  readonly squares: WideSum;
}

/** `scale(x, center, scale)`. Each setting is a number, FALSE to skip that step, or TRUE (the default) to learn it. */
export const scale: FunctionDefinition = {
  params: ['x', 'center', 'scale'],
  make(call) {
    const x = call.numbers('x');
    const [center, spread] = ['center', 'scale'].map((param) => {
      const expected = 'TRUE, FALSE or a number';
      const given = call.constants(
        param,
        expected,
        ({ length, 0: first }) => length === 1 && (typeof first === 'boolean' || Number.isFinite(first)),
      );
      const value = given?.[0] ?? true;
      return value === true ? undefined : value === false ? Number(param === 'scale') : Number(value);
    });
    const [shift, divisor] =
      center !== undefined && spread !== undefined
        ? [center, spread]
        : (call.learn(scaleTransform(call, x, center, spread)) ?? [0, 1]);
    return mapInPlace(x, (cells) => standardize(cells, shift, divisor));
  },
};

function standardize(cells: Float64Array, shift: number, divisor: number): void {
  for (let row = 0; row < cells.length; row++) cells[row] = (cells[row] - shift) / divisor;
}

/** Learns `[shift, divisor]`. A `center` or a `spread` that is given is used as it is. */
function scaleTransform(
  call: Arguments,
  x: NumberValue,
  center?: number,
  spread?: number,
): StatefulTransform<Moments, readonly number[]> {
  return {
    createAccumulator() {
      const read = buffered(x);
      const moments = { count: 0, origin: 0, sum: new WideSum(), squares: new WideSum() };
      return { add: (window) => accumulate(moments, read(window)), finish: () => moments };
    },
    finalize(samples) {
      const count = samples.reduce((sum, sample) => sum + sample.count, 0);
      const total = new WideSum();
      for (const { count: own, origin, sum } of samples) {
        total.addProduct(own, origin);
        total.add(sum.high);
        total.add(sum.low);
      }
      const shift = center ?? total.dividedBy(count);
      const divisor = spread ?? Math.sqrt(squaresAbout(shift, samples).dividedBy(Math.max(1, count - 1)));
      checkLearnable(call, count, Number.isFinite(shift + divisor));
      if (spread === undefined && divisor === 0)
        throw call.error(
          'has one value in all the rows, so there is no spread to divide by. Leave it out.',
          'TOO_FEW_LEVELS',
        );
      return [shift, divisor];
    },
    isValid: (learned) => areFinite(learned, 2),
  };
}

function accumulate(moments: Moments, cells: Float64Array): void {
  if (moments.count === 0) moments.origin = cells.find((value) => !Number.isNaN(value)) ?? 0;
  const { origin, sum, squares } = moments;
  let count = 0;
  for (let row = 0; row < cells.length; row++) {
    const value = cells[row];
    if (Number.isNaN(value)) continue;
    const difference = value - origin;
    // Recover the rounding error of the subtraction, with Knuth's two-sum.
    const rounded = difference - value;
    const error = value - (difference - rounded) - (origin + rounded);
    sum.add(difference);
    sum.low += error;
    squares.addProduct(difference, difference);
    squares.low += 2 * difference * error;
    count++;
  }
  moments.count += count;
}

/**
 * Returns the sum of squared differences from `center`. If `d` is a sample's origin minus the center, that sample adds
 * `squares + 2 d sum + count d^2`.
 */
function squaresAbout(center: number, samples: readonly Moments[]): WideSum {
  const total = new WideSum();
  for (const { count, origin, sum, squares } of samples) {
    const distance = new WideSum();
    distance.add(origin);
    distance.add(-center);
    const factor = new WideSum();
    for (const part of [distance.high, distance.low]) factor.addProduct(count, part);
    for (const part of [sum.high, sum.low]) factor.add(2 * part);
    for (const a of [distance.high, distance.low]) for (const b of [factor.high, factor.low]) total.addProduct(a, b);
    for (const part of [squares.high, squares.low]) total.add(part);
  }
  return total;
}
