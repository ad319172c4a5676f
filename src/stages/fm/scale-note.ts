// The note about features that are far from unit scale. A factorization machine takes steps of one size for all weights,
// so a large feature drowns the others, and a tiny one never comes to count.
import { pluralize, quote } from '../../errors.js';
import type { SparseRows } from '../../kernel/fm-kernel.js';

const [MIN_SIZE, MAX_SIZE] = [1e-3, 100];

/** Returns the largest absolute value of each feature. */
export function featureSizes(parts: readonly SparseRows[], numFeatures: number): Float64Array {
  const sizes = new Float64Array(numFeatures);
  for (const { numRows, indptr, indices, values } of parts) {
    for (let at = indptr[0], end = indptr[numRows]; at < end; at++) {
      const size = Math.abs(values[at]);
      if (size > sizes[indices[at]]) sizes[indices[at]] = size;
    }
  }
  return sizes;
}

/** Gives a note about the feature that is furthest from unit scale, if any is too far. */
export function scaleNotes(sizes: Float64Array, nameOf: (feature: number) => string): string[] {
  const distance = (feature: number): number => Math.abs(Math.log(sizes[feature]));
  let [worst, count] = [0, 0];
  for (let feature = 0; feature < sizes.length; feature++) {
    const size = sizes[feature];
    if (size === 0 || (size >= MIN_SIZE && size <= MAX_SIZE)) continue;
    if (count++ === 0 || distance(feature) > distance(worst)) worst = feature;
  }
  if (count === 0) return [];
  const others = count > 1 ? `, like ${pluralize(count - 1, 'other feature')}` : '';
  const size = Number(sizes[worst].toPrecision(3));
  return [
    `Feature ${quote(nameOf(worst))} is far from unit scale${others}: its largest size is ${size}. A factorization machine trains badly on that. Wrap numbers in scale() in the formula.`,
  ];
}
