// The stages that shift and scale each cell of a vector by numbers of its own: the four scalers, and ElementwiseProduct.
import * as v from 'valibot';
import type { SparkFolder } from '../../spark/folder.js';
import { vectorOf } from '../../spark/linalg.js';
import { cellForCell, checkSaved, defineFeature } from './define-feature.js';
import type { Feature } from './feature-model.js';
import { checkSize, checkType } from './input.js';
import { vectorOutput } from './output.js';
import type { Rows } from './rows.js';
import { double, doubles, oneToOne } from './saved-values.js';
import { cellTable } from './summary-text.js';
import { startOf, toDense, type Vectors, withValues } from './values.js';

/** A cell becomes `(value - shift) * scale + offset`. */
interface Scaling {
  readonly scales: readonly number[];
  readonly shifts?: readonly number[];
  /** With offsets, a cell whose scale is 0 becomes its offset even if it is infinite. */
  readonly offsets?: readonly number[];
}

/** The parts of a stage whose data is some vectors, of these names. */
function learnedVectors<Name extends string>(...names: Name[]) {
  const each = <T>(schema: T) => Object.fromEntries(names.map((name) => [name, schema])) as Record<Name, T>;
  return { data: () => each(doubles()), readData: (folder: SparkFolder) => folder.data(each(vectorOf(doubles()))) };
}

/** A cell that did not vary at fit becomes 0. */
const inverseOrZero = (spread: number): number => (spread === 0 ? 0 : 1 / spread);

export const standardScaler = defineFeature('StandardScalerModel', {
  params: () => ({ ...oneToOne(), withMean: v.boolean(), withStd: v.boolean() }),
  ...learnedVectors('mean', 'std'),
  create: (params, data, kind) =>
    scaler(kind, params, data, {
      shifts: params.withMean ? data.mean : undefined,
      scales: data.std.map(params.withStd ? inverseOrZero : () => 1),
    }),
});

export const robustScaler = defineFeature('RobustScalerModel', {
  params: () => ({ ...oneToOne(), withCentering: v.boolean(), withScaling: v.boolean() }),
  ...learnedVectors('median', 'range'),
  create: (params, data, kind) =>
    scaler(kind, params, data, {
      shifts: params.withCentering ? data.median : undefined,
      scales: data.range.map(params.withScaling ? inverseOrZero : () => 1),
    }),
});

export const maxAbsScaler = defineFeature('MaxAbsScalerModel', {
  params: oneToOne,
  ...learnedVectors('maxAbs'),
  create: (params, data, kind) =>
    scaler(kind, params, data, { scales: data.maxAbs.map((largest) => (largest === 0 ? 1 : 1 / largest)) }),
});

export const minMaxScaler = defineFeature('MinMaxScalerModel', {
  params: () => ({ ...oneToOne(), min: double(), max: double() }),
  ...learnedVectors('originalMin', 'originalMax'),
  create(params, data, kind) {
    const { min, max } = params;
    const ranges = data.originalMin.map((least, cell) => data.originalMax[cell] - least);
    const scales = ranges.map((range) => (range === 0 ? 0 : (max - min) / range));
    const offsets = scales.map((scale) => (scale === 0 ? (min + max) / 2 : min));
    return scaler(kind, params, data, { shifts: data.originalMin, scales, offsets });
  },
});

export const elementwiseProduct = defineFeature('ElementwiseProduct', {
  params: oneToOne,
  data: () => ({ scalingVec: doubles() }),
  readData: async (folder) => folder.params({ scalingVec: vectorOf(doubles()) }),
  create: (params, data, kind) => scaler(kind, params, data, { scales: data.scalingVec }),
});

function scaler(
  kind: string,
  params: { inputCol: string; outputCol: string },
  learned: Readonly<Record<string, readonly number[]>>,
  { scales, shifts, offsets }: Scaling,
): Feature {
  const size = scales.length;
  checkSaved(
    Object.values(learned).every(({ length }) => length === size),
    'its vectors differ in length',
  );
  const [scale, shift, offset] = [scales, shifts, offsets].map((list) =>
    Float64Array.from(list ?? scales.map(() => 0)),
  );
  const movesZero = offset.some((value, cell) => value !== 0 || shift[cell] !== 0);
  return {
    ...cellForCell(params, size),
    describe: () => cellTable(learned),
    plan([input]) {
      checkType(kind, input, ['vector']);
      checkSize(kind, input, size);
      const isSparse = input.isSparse && !movesZero;
      const compute = (rows: Rows): Vectors => {
        const given = rows.vectors(input, size);
        const vectors = isSparse ? given : toDense(rows, rows.count, given);
        return withValues(vectors, scaled(rows, vectors, scale, shift, offsets && offset));
      };
      return { outputs: [vectorOutput(params.outputCol, { size, isSparse }, compute)] };
    },
  };
}

function scaled(
  rows: Rows,
  vectors: Vectors,
  scale: Float64Array,
  shift: Float64Array,
  offset?: Float64Array,
): Float64Array {
  const { values, indices, size } = vectors;
  const out = rows.doubles(startOf(vectors, rows.count));
  for (let at = 0, next = 0; at < out.length; at++, next = next + 1 === size ? 0 : next + 1) {
    const cell = indices ? indices[at] : next;
    const value = (values[at] - shift[cell]) * scale[cell];
    if (!offset) out[at] = value;
    else out[at] = scale[cell] === 0 && !Number.isNaN(values[at]) ? offset[cell] : value + offset[cell];
  }
  return out;
}
