// Normalizer, which scales each vector to a p-norm of 1. One whose norm is 0 stays as it is.
import * as v from 'valibot';
import { cellForCell, defineFeature } from './define-feature.js';
import { checkType } from './input.js';
import { vectorOutput } from './output.js';
import type { Rows } from './rows.js';
import { double, oneToOne } from './saved-values.js';
import { startOf, type Vectors, withValues } from './values.js';

export const normalizer = defineFeature('Normalizer', {
  params: () => ({ ...oneToOne(), p: v.pipe(double(), v.number(), v.minValue(1)) }),
  create: (params, _, kind) => ({
    ...cellForCell(params),
    plan([input]) {
      checkType(kind, input, ['vector']);
      const { size = 0, isSparse } = input;
      const compute = (rows: Rows): Vectors => normalized(rows, rows.vectors(input, size), params.p);
      return { outputs: [vectorOutput(params.outputCol, { size, isSparse }, compute)] };
    },
  }),
});

function normalized(rows: Rows, vectors: Vectors, p: number): Vectors {
  const { values } = vectors;
  const out = rows.doubles(startOf(vectors, rows.count));
  for (let row = 0; row < rows.count; row++) {
    const start = startOf(vectors, row);
    const end = startOf(vectors, row + 1);
    const norm = normOf(values, start, end, p);
    for (let at = start; at < end; at++) out[at] = norm === 0 ? values[at] : values[at] / norm;
  }
  return withValues(vectors, out);
}

function normOf(values: Float64Array, start: number, end: number, p: number): number {
  let total = 0;
  if (p === Number.POSITIVE_INFINITY) {
    // As in Spark, a NaN is never the largest.
    for (let at = start; at < end; at++) if (Math.abs(values[at]) > total) total = Math.abs(values[at]);
    return total;
  }
  for (let at = start; at < end; at++) {
    const size = Math.abs(values[at]);
    total += p === 2 ? size * size : p === 1 ? size : size ** p;
  }
  return p === 2 ? Math.sqrt(total) : p === 1 ? total : total ** (1 / p);
}
