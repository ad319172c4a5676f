// The numbers that a function collects from a column during fit, and their range.
import { allocate } from '../errors.js';

/** Extends `range` in place to cover the cells. NaN is ignored. */
export function extendRange(range: number[], cells: Float64Array): void {
  let min = range[0];
  let max = range[1];
  for (let row = 0; row < cells.length; row++) {
    if (cells[row] < min) min = cells[row];
    if (cells[row] > max) max = cells[row];
  }
  range[0] = min;
  range[1] = max;
}

/** Returns `[min, max]`, which is `[Infinity, -Infinity]` if there are no numbers. */
export function rangeOf(parts: readonly Float64Array[]): number[] {
  const range = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const cells of parts) extendRange(range, cells);
  return range;
}

/** Returns the range that covers all the ranges that are not empty. */
export function joinRanges(ranges: readonly (readonly number[])[]): number[] {
  return rangeOf([Float64Array.from(ranges.filter(([low, high]) => low <= high).flat())]);
}

/** The numbers of a column that are not missing, in no particular order. */
export interface CollectedValues {
  readonly parts: readonly Float64Array[];
  readonly count: number;
  /** The minimum and the maximum. */
  readonly range: readonly number[];
}

/** Wraps arrays without copying them. It scans them for their range unless that is given. */
export function valuesIn(parts: readonly Float64Array[], range = rangeOf(parts)): CollectedValues {
  return { parts, count: parts.reduce((sum, part) => sum + part.length, 0), range };
}

/** Copies all the values into one new array. */
export function joinValues({ parts, count }: CollectedValues): Float64Array {
  const all = allocate('the values of a column', () => new Float64Array(count));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}
