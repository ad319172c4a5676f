// The weights of a linear model, and how they score rows.
import { RFormulaError } from '../errors.js';
import type { FeatureRows } from './feature-rows.js';
import { savedNumber } from './saved.js';

/** One or more linear functions of the same features. A multinomial model has one for each class, and any other has one. */
export interface Weights {
  /** For each function, a coefficient for each feature. */
  readonly coefficients: readonly (readonly number[])[];
  /** An intercept for each function. Spark gives an infinite one to a class that had no rows, or all of them. */
  readonly intercepts: readonly number[];
}

/** The weights as they are saved. */
export function savedWeights({ coefficients, intercepts }: Weights): object {
  return {
    coefficients: coefficients.map((own) => [...own]),
    intercepts: intercepts.map(savedNumber),
  };
}

/** Freezes the weights in place, so that a model can hand its arrays out. */
export function frozenWeights(weights: Weights): Weights {
  for (const array of [weights.intercepts, weights.coefficients, ...weights.coefficients]) Object.freeze(array);
  return weights;
}

const UNBOXED = new WeakMap<Weights, readonly Float64Array[]>();

/** The coefficients as typed arrays, made once. A frozen array holds each number apart, which makes scoring slow. */
function unboxedCoefficients(weights: Weights): readonly Float64Array[] {
  const known = UNBOXED.get(weights);
  if (known) return known;
  const made = weights.coefficients.map((own) => new Float64Array(own));
  UNBOXED.set(weights, made);
  return made;
}

/** The margins, row after row. A margin is the value of one of the functions for one row. */
export function marginsOf(weights: Weights, rows: FeatureRows): Float64Array {
  const coefficients = unboxedCoefficients(weights);
  const { intercepts } = weights;
  const { numRows, indptr, indices, values } = rows;
  const count = intercepts.length;
  const margins = new Float64Array(numRows * count);
  for (let at = 0; at < count; at++) {
    const own = coefficients[at];
    for (let row = 0; row < numRows; row++) {
      let sum = 0;
      for (let cell = indptr[row]; cell < indptr[row + 1]; cell++) sum += values[cell] * own[indices[cell]];
      if (!Number.isFinite(sum)) throw overflowError(row);
      margins[row * count + at] = sum + intercepts[at];
    }
  }
  return margins;
}

export function overflowError(row: number): RFormulaError {
  return new RFormulaError('DIVERGED', `Row ${row}: its score overflows.`, { row });
}
