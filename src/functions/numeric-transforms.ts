// Stateful transforms for functions that learn from one numeric column: from its range, or from all its values.
import { allocate } from '../errors.js';
import type { Arguments } from './arguments.js';
import { type CollectedValues, extendRange, joinRanges, rangeOf, valuesIn } from './collected-values.js';
import type { LearnedState, StatefulTransform } from './stateful-transform.js';
import { buffered, type NumberValue } from './values.js';

/** Whether the learned state is exactly `length` finite numbers. */
export function areFinite(learned: LearnedState, length: number): boolean {
  return learned.length === length && learned.every(Number.isFinite);
}

/** Throws if the data has no number to learn from, or an infinite one. */
export function checkLearnable(call: Arguments, count: number, isBounded: boolean): void {
  if (count === 0) throw call.error('has no value to learn from. Leave it out.', 'TOO_FEW_LEVELS');
  if (!isBounded)
    throw call.error(
      'cannot learn from a number that is infinite, or too large. Drop or change such rows.',
      'MISSING_VALUE',
    );
}

/** Creates a transform that learns `length` numbers from the minimum and the maximum of `x`. */
export function rangeTransform(
  call: Arguments,
  x: NumberValue,
  length: number,
  compute: (min: number, max: number) => number[],
): StatefulTransform<number[], readonly number[]> {
  return {
    createAccumulator() {
      const read = buffered(x);
      const range = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
      return { add: (window) => extendRange(range, read(window)), finish: () => range };
    },
    finalize(samples) {
      const [min, max] = joinRanges(samples);
      checkLearnable(call, Number(min <= max), Number.isFinite(max - min));
      return compute(min, max);
    },
    isValid: (learned) => areFinite(learned, length),
  };
}

const INITIAL_CAPACITY = 2 ** 12;
const MAX_CAPACITY = 2 ** 20;

/** Creates a transform that learns `length` numbers from all the non-missing values of `x`, held in memory. */
export function allValuesTransform(
  call: Arguments,
  x: NumberValue,
  length: number,
  compute: (values: CollectedValues) => number[],
): StatefulTransform<CollectedValues, readonly number[]> {
  const allocateBuffer = (size: number): Float64Array =>
    allocate(`the values of ${call.call.name}()`, () => new Float64Array(size));
  return {
    createAccumulator() {
      const full: Float64Array[] = [];
      let buffer = allocateBuffer(INITIAL_CAPACITY);
      let used = 0;
      const range = rangeOf([]);
      return {
        add(window) {
          if (used + window.rows > buffer.length) {
            full.push(buffer.subarray(0, used));
            buffer = allocateBuffer(Math.min(4 * buffer.length, MAX_CAPACITY));
            used = 0;
          }
          const cells = buffer.subarray(used, used + window.rows);
          x.read(window, cells);
          extendRange(range, cells);
          used += dropMissing(cells);
        },
        finish: () => valuesIn([...full, buffer.subarray(0, used)], range),
      };
    },
    finalize(samples) {
      const values = valuesIn(
        samples.flatMap(({ parts }) => parts),
        joinRanges(samples.map(({ range }) => range)),
      );
      checkLearnable(call, values.count, Number.isFinite(values.range[1] - values.range[0]));
      return compute(values);
    },
    isValid: (learned) => areFinite(learned, length),
  };
}

/** Moves the numbers that are not NaN to the front, and returns their count. */
function dropMissing(cells: Float64Array): number {
  let kept = 0;
  while (kept < cells.length && !Number.isNaN(cells[kept])) kept++;
  for (let row = kept; row < cells.length; row++) if (!Number.isNaN(cells[row])) cells[kept++] = cells[row];
  return kept;
}
