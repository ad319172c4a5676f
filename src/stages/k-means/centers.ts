// Finds the nearest of some centres for sparse rows.
import { quote, RFormulaError } from '../../errors.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { overflowError } from '../../ml/linear-weights.js';

export const DISTANCE_MEASURES = ['euclidean', 'cosine'] as const;

/** How k-means measures the distance from a row to a centre. */
export type DistanceMeasure = (typeof DISTANCE_MEASURES)[number];

/** Far more than the rounding error of a squared distance that comes from products, as a share of the squared lengths. */
const PRODUCT_ERROR = 1e-9;

export class Centers {
  private readonly squaredLengths: readonly number[];
  /** For one row, its distance to each centre. */
  private readonly distances: Float64Array;

  constructor(
    readonly vectors: readonly (readonly number[])[],
    readonly distanceMeasure: DistanceMeasure,
  ) {
    this.squaredLengths = vectors.map((vector) => vector.reduce((sum, value) => sum + value * value, 0));
    this.distances = new Float64Array(vectors.length);
  }

  /** The place of each row's nearest centre. The first of equals wins. `column` is what an error calls the rows. */
  nearest(rows: FeatureRows, column: string): Float64Array {
    const { numRows, indptr, indices, values } = rows;
    const { vectors, squaredLengths, distances } = this;
    const isCosine = this.distanceMeasure === 'cosine';
    const places = new Float64Array(numRows);
    for (let row = 0; row < numRows; row++) {
      let squares = 0;
      for (let cell = indptr[row]; cell < indptr[row + 1]; cell++) squares += values[cell] * values[cell];
      if (isCosine && squares === 0) {
        const message = `Row ${row}: the vector in column ${quote(column)} is all zeros, so it has no cosine distance to any cluster.`;
        throw new RFormulaError('MISSING_VALUE', message, { column, row });
      }
      let best = 0;
      for (let at = 0; at < vectors.length; at++) {
        const vector = vectors[at];
        let product = 0;
        for (let cell = indptr[row]; cell < indptr[row + 1]; cell++) product += values[cell] * vector[indices[cell]];
        distances[at] = isCosine
          ? 1 - product / Math.sqrt(squaredLengths[at]) / Math.sqrt(squares)
          : squares + squaredLengths[at] - 2 * product;
        if (distances[at] < distances[best]) best = at;
      }
      if (!Number.isFinite(squares + distances[best])) throw overflowError(row);
      places[row] = isCosine ? best : this.nearestOfClose(rows, row, squares, best);
    }
    return places;
  }

  /**
   * Products visit only a row's stored cells, but lose digits where the values are large and close together, as times
   * are. So any centre that comes close to the best is measured again, by differences.
   */
  private nearestOfClose(rows: FeatureRows, row: number, squares: number, best: number): number {
    const { vectors, squaredLengths, distances } = this;
    let nearest = best;
    let least: number | undefined;
    for (let at = 0; at < vectors.length; at++) {
      const error = PRODUCT_ERROR * (squares + squaredLengths[at] + squaredLengths[best]);
      if (at === best || distances[at] > distances[best] + error) continue;
      least ??= squaredDistance(rows, row, vectors[best]);
      const distance = squaredDistance(rows, row, vectors[at]);
      if (distance < least || (distance === least && at < nearest)) [nearest, least] = [at, distance];
    }
    return nearest;
  }
}

function squaredDistance({ indptr, indices, values }: FeatureRows, row: number, center: readonly number[]): number {
  let sum = 0;
  for (let feature = 0, cell = indptr[row]; feature < center.length; feature++) {
    const value = cell < indptr[row + 1] && indices[cell] === feature ? values[cell++] : 0;
    sum += (value - center[feature]) ** 2;
  }
  return sum;
}
