// PCAModel, which projects vectors on their principal components. As in Spark, they are not centred first.
import * as v from 'valibot';
import { matrixSchema, vectorOf } from '../../spark/linalg.js';
import { checkSaved, defineFeature, vectorToVector } from './define-feature.js';
import { checkSize, checkType } from './input.js';
import { vectorOutput } from './output.js';
import type { Rows } from './rows.js';
import { doubles, oneToOne } from './saved-values.js';
import { listText } from './summary-text.js';
import { startOf, type Vectors } from './values.js';

export const pca = defineFeature('PCAModel', {
  params: oneToOne,
  // `pc` has a row for each cell of the input, with its weight in each component.
  data: () => ({ pc: v.array(doubles()), explainedVariance: doubles() }),
  readData: (folder) => folder.data({ pc: matrixSchema, explainedVariance: vectorOf(doubles()) }),
  create(params, { pc, explainedVariance }, kind) {
    const size = pc[0]?.length;
    checkSaved(size > 0 && pc.every(({ length }) => length === size), 'the rows of pc are empty, or differ in length');
    const weights = Float64Array.from(pc.flat());
    return {
      ...vectorToVector(params, pc.length),
      describe: () => `share of the variance by component: ${listText(explainedVariance)}`,
      plan([input]) {
        checkType(kind, input, ['vector']);
        checkSize(kind, input, pc.length);
        const compute = (rows: Rows): Vectors => project(rows, rows.vectors(input, pc.length), weights, size);
        return { outputs: [vectorOutput(params.outputCol, { size, isSparse: false }, compute)] };
      },
    };
  },
});

function project(rows: Rows, vectors: Vectors, weights: Float64Array, size: number): Vectors {
  const { values, indices } = vectors;
  const out = rows.doubles(rows.count * size);
  for (let row = 0; row < rows.count; row++) {
    const start = startOf(vectors, row);
    const end = startOf(vectors, row + 1);
    for (let component = 0; component < size; component++) {
      let sum = 0;
      for (let at = start; at < end; at++)
        sum += values[at] * weights[(indices ? indices[at] : at - start) * size + component];
      out[row * size + component] = sum;
    }
  }
  return { size, values: out };
}
