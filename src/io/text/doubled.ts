import { allocate } from '../../errors.js';

/** Returns a copy of the array with twice its length, padded with zeros. */
export function doubled<T extends Int32Array | Float64Array>(array: T, Type: new (length: number) => T): T {
  const larger = allocate('the rows of the file', () => new Type(2 * array.length));
  larger.set(array);
  return larger;
}
