// The weights of a linear model, and how they score rows.
import type { Frame } from '../../columns/frame.js';
import { toFrame } from '../../columns/to-frame.js';
import { RFormulaError } from '../../errors.js';
import { type FeatureRows, readFeatureRows } from '../../ml/feature-rows.js';

/** One or more linear functions of the same features. A multinomial model has one for each class, and any other has one. */
export interface Weights {
  /** For each function, a coefficient for each feature. */
  readonly coefficients: readonly (readonly number[])[];
  /** An intercept for each function. Spark gives an infinite one to a class that had no rows, or all of them. */
  readonly intercepts: readonly number[];
}

/** The weights as they are saved. JSON has no infinity, so such an intercept becomes text. */
export function savedWeights({ coefficients, intercepts }: Weights): object {
  return {
    coefficients: coefficients.map((own) => [...own]),
    intercepts: intercepts.map((value) => (Number.isFinite(value) ? value : String(value))),
  };
}

/** The margins of a table, row after row. A margin is the value of one of the functions for one row. */
export function marginsOf({ coefficients, intercepts }: Weights, frame: Frame, featuresCol: string): Float64Array {
  const margins = new Float64Array(frame.numRows * intercepts.length);
  // With no rows there may be no vector to tell the width from.
  if (frame.numRows === 0) return margins;
  const rows = readFeatureRows(frame, featuresCol, coefficients[0].length);
  for (const [at, own] of coefficients.entries())
    writeMargins(rows, own, intercepts[at], margins.subarray(at), intercepts.length);
  return margins;
}

export function marginsOfVector(weights: Weights, features: ArrayLike<number>, featuresCol: string): Float64Array {
  return marginsOf(weights, toFrame({ [featuresCol]: [features] }), featuresCol);
}

/** Writes one function's margins to every `step`th cell of `out`. */
function writeMargins(
  rows: FeatureRows,
  coefficients: readonly number[],
  intercept: number,
  out: Float64Array,
  step: number,
): void {
  const { numRows, indptr, indices, values } = rows;
  for (let row = 0; row < numRows; row++) {
    let sum = 0;
    for (let cell = indptr[row]; cell < indptr[row + 1]; cell++) sum += values[cell] * coefficients[indices[cell]];
    if (!Number.isFinite(sum)) throw new RFormulaError('DIVERGED', `Row ${row}: its score overflows.`, { row });
    out[row * step] = sum + intercept;
  }
}
