// Arithmetic on vectors of doubles, for fitting and scoring.

/** The dot product of `length` numbers of each array. With four sums, an addition need not wait for the one before. */
export function dot(a: Float64Array, b: Float64Array, length = a.length, fromA = 0, fromB = 0): number {
  let [first, second, third, fourth, at] = [0, 0, 0, 0, 0];
  for (; at + 3 < length; at += 4) {
    first += a[fromA + at] * b[fromB + at];
    second += a[fromA + at + 1] * b[fromB + at + 1];
    third += a[fromA + at + 2] * b[fromB + at + 2];
    fourth += a[fromA + at + 3] * b[fromB + at + 3];
  }
  for (; at < length; at++) first += a[fromA + at] * b[fromB + at];
  return first + second + (third + fourth);
}

/** Adds `scale` times `other`, from its place `from` on, to `target`. */
export function addScaled(target: Float64Array, scale: number, other: Float64Array, from = 0): void {
  for (let at = 0; at < target.length; at++) target[at] += scale * other[from + at];
}

export const sumOfSquares = (numbers: Float64Array): number => dot(numbers, numbers);

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}
