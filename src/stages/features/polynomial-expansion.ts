// PolynomialExpansion, which gives every product of a vector's cells up to some degree.
//
// The order is Spark's: by the power of the last cell, then by that of the one before it, and so on. So (x, y) to the
// degree 2 is x, xx, y, xy, yy. The product of no cells would come first, and is left out.
import * as v from 'valibot';
import { LIMITS } from '../../errors.js';
import { defineFeature, vectorToVector } from './define-feature.js';
import { checkType } from './input.js';
import { checkWidth, vectorOutput } from './output.js';
import type { Rows } from './rows.js';
import { oneToOne } from './saved-values.js';
import { SparseBuilder, startOf, toDense, type Vectors } from './values.js';

/** A higher power overflows for any number from 2 up. */
const MAX_DEGREE = 1024;

export const polynomialExpansion = defineFeature('PolynomialExpansion', {
  params: () => ({ ...oneToOne(), degree: v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(MAX_DEGREE)) }),
  create: (params, _, kind) => ({
    ...vectorToVector(params),
    plan([input]) {
      checkType(kind, input, ['vector']);
      const { size: cells = 0, isSparse } = input;
      const size = countProducts(cells, params.degree) - 1;
      checkWidth(size);
      const compute = (rows: Rows): Vectors => {
        const expanded = expand(rows, rows.vectors(input, cells), params.degree, size);
        return isSparse ? expanded : toDense(rows, rows.count, expanded);
      };
      return { outputs: [vectorOutput(params.outputCol, { size, isSparse }, compute)] };
    },
  }),
});

/** How many products some cells have up to a degree, with the empty one. It stops counting once there are too many. */
function countProducts(cells: number, degree: number): number {
  let count = 1;
  for (let power = 1; power <= degree && count <= LIMITS.features + 1; power++)
    count = (count * (cells + power)) / power;
  return count;
}

/**
 * Computes the products of each row's stored cells. Each power of a cell lies after all the products of the cells
 * before it that the lower powers have, so `countProducts` gives the distance to its place.
 */
function expand(rows: Rows, vectors: Vectors, degree: number, size: number): Vectors {
  const { values, indices } = vectors;
  let capacity = 0;
  for (let row = 0; row < rows.count; row++)
    capacity += countProducts(startOf(vectors, row + 1) - startOf(vectors, row), degree) - 1;
  const out = new SparseBuilder(rows, rows.count, size, capacity);
  let start = 0;
  // Writes `product`, which belongs at `place`, times each product of the stored cells before `end`, up to the degree `left`.
  const write = (end: number, left: number, product: number, place: number): void => {
    for (let at = start; at < end; at++) {
      const cell = indices ? indices[at] : at - start;
      let next = product;
      for (let power = 1, to = place; power <= left; power++) {
        to += countProducts(cell, left - power + 1);
        next *= values[at];
        // As in Spark, a product of 0 stays so, even beside NaN or infinity.
        if (next === 0) break;
        out.push(to, next);
        if (power < left) write(at, left - power, next, to);
      }
    }
  };
  for (let row = 0; row < rows.count; row++) {
    start = startOf(vectors, row);
    write(startOf(vectors, row + 1), degree, 1, -1);
    out.endRow();
  }
  return out.finish();
}
